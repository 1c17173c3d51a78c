"""One run's plan, without its tail, as the queries in sql/report give it."""

import json
from typing import Any

from duckdb import DuckDBPyConnection

from tasks.common.sql_files import read_sql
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
        self.changes = self.rows("changes")
        self.components = self.rows("components")
        self.orders = self.rows("orders")
        self.checks = self.rows("checks")

    def rows(self, query: str) -> list[Row]:
        return rows(self._store, read_sql(f"report/{query}.sql"), run=self._run_id)

    @property
    def title(self) -> str:
        return f"Production plan from {self.run['first_week']}"

    @property
    def labels(self) -> list[str]:
        return [week["week"] for week in self.weeks]
