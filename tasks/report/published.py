"""One run's plan, without its tail, as the queries in sql/report give it."""

import json
from functools import cached_property
from typing import Any

from duckdb import DuckDBPyConnection

from models.core.declarations import Rule
from models.core.rules import RULES
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks
from tasks.inputs.validation import ALERTS
from tasks.report.stale import StaleData
from tasks.store.database import Row, rows


class PublishedPlan:
    def __init__(self, store: DuckDBPyConnection, run_id: str) -> None:
        self.store, self._run_id = store, run_id
        [self.run] = self._rows("run")
        self.settings: dict[str, Any] = json.loads(self.run["settings"])
        changes = self._rows("changes")
        self.changes = [change for change in changes if not change["is_rerun"]]
        self.rerun_changes = [change for change in changes if change["is_rerun"]]
        self.costs = {row["term"]: row for row in self._rows("costs")}
        self.figures = {row["figure"]: row["value"] for row in self._rows("figures")}

    def __getattr__(self, query: str) -> list[Row]:
        """Any other query is run when it is first needed: `plan.weeks` is weeks.sql."""
        setattr(self, query, found := self._rows(query))
        return found

    def _rows(self, query: str) -> list[Row]:
        return rows(self.store, read_sql(f"report/{query}.sql"), run=self._run_id)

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

    @cached_property
    def stale(self) -> StaleData:
        failed = {finding["check_name"] for finding in self.findings}
        return StaleData(failed, bool(self.settings.get("components_limit_fills")))

    @property
    def alerts(self) -> list[str]:
        """What casts doubt on the plan as a whole. Of a check, it is the first finding."""
        alerts = []
        if when := self.run["withdrawn_at"]:
            alerts.append(f"This plan was withdrawn on {when:%Y-%m-%d}. Do not work from it.")
        for name in ALERTS:
            if found := [it["message"] for it in self.findings if it["check_name"] == name]:
                alerts.append(found[0] + (" There are more like it." if found[1:] else ""))
        alerts += filter(None, [self.stale.alert(told=ALERTS)])
        return alerts + [row["message"] for row in self.exceptions if row["kind"] == "surplus"]
