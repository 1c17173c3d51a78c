"""One run's plan, without its tail, as the queries in sql/report give it."""

import json
from typing import Any

from duckdb import DuckDBPyConnection

from models.core.declarations import Rule
from models.core.rules import RULES
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks
from tasks.inputs.validation import ALERTS
from tasks.report.rerun import rerun_of
from tasks.store.database import Row, rows


class PublishedPlan:
    def __init__(self, store: DuckDBPyConnection, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        [self.run] = self.rows("run")
        self.settings: dict[str, Any] = json.loads(self.run["settings"])
        self.weeks = self.rows("weeks")
        self.products = self.rows("products")
        self.sites = self.rows("sites")
        self.jobs = self.rows("jobs")
        self.spells = self.rows("spells")
        changes = self.rows("changes")
        self.changes = [change for change in changes if not change["is_rerun"]]
        self.rerun_changes = [change for change in changes if change["is_rerun"]]
        self.rerun = rerun_of(store, self.run)
        self.past_weeks = self.rows("past_weeks")
        self.past_products = self.rows("past_products")
        self.components = self.rows("components")
        self.orders = self.rows("orders")
        self.requests = self.rows("requests")
        self.expiring = self.rows("expiring")
        self.costs = {row["term"]: row["cost"] for row in self.rows("costs")}
        self.figures = {row["figure"]: row["value"] for row in self.rows("figures")}
        self.checks = self.rows("checks")
        self.totals = self.rows("totals")
        self.forecasts = self.rows("forecasts")
        self.buffers = self.rows("buffers")
        self.risks = self.rows("risks")

    def rows(self, query: str) -> list[Row]:
        return rows(self._store, read_sql(f"report/{query}.sql"), run=self._run_id)

    @property
    def title(self) -> str:
        return f"Production plan from {self.run['first_week']}"

    @property
    def labels(self) -> list[str]:
        return [week["week"] for week in self.weeks]

    @property
    def rules(self) -> list[Rule]:
        """Those that its input asked for."""
        return [rule for rule in RULES if rule.figures[0].name in self.figures]

    @property
    def knows_risk(self) -> bool:
        """Whether there was enough history to learn the forecast's errors from."""
        return self.run["expected_fill_rate"] is not None

    @property
    def last_week(self) -> Row | None:
        """What happened in the week before the plan, if an earlier plan covered it."""
        week = add_weeks(self.run["first_week"], -1)
        return next((row for row in self.past_weeks if row["week"] == week), None)

    @property
    def alerts(self) -> list[str]:
        """The first finding of each check that casts doubt on the plan as a whole."""
        alerts, findings = [], self.rows("findings")
        if when := self.run["withdrawn_at"]:
            alerts.append(f"This plan was withdrawn on {when:%Y-%m-%d}. Do not work from it.")
        for name in ALERTS:
            if found := [it["message"] for it in findings if it["check_name"] == name]:
                alerts.append(found[0] + (" There are more like it." if found[1:] else ""))
        return alerts
