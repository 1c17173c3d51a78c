"""The KPIs of a plan that is not published, from the weekly run's own SQL."""

from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from models.core import Problem
from models.core.evaluate import Evaluation
from models.scheduling.result import SchedulingResult
from tasks.common.failures import cause_of, is_rejection
from tasks.common.sql_files import read_sql
from tasks.results.marts import build_marts
from tasks.results.solved import plan_frames
from tasks.settings import Settings
from tasks.store.database import Row, rows
from tasks.trials.plant_rules import rule_figures

_MARTS = (
    "trial_totals",
    "trial_costs",
    "method_comparison",
    "trial_weeks",
    "trial_products",
    "trial_schedule",
)


@dataclass(frozen=True)
class Kpis:
    """Over the horizon."""

    totals: Row
    costs: Row
    of_methods: Row  # the totals by which methods are compared
    weeks: list[Row]
    products: list[Row]
    schedule: list[Row]


def kpis_of(
    work_db: Path,
    problem: Problem,
    settings: Settings,
    evaluation: Evaluation,
    scheduled: SchedulingResult,
) -> Kpis:
    build_marts(work_db, plan_frames(problem, settings, evaluation, scheduled), up_to="kpi_run")
    with duckdb.connect(work_db) as db:
        [totals], [costs], [of_methods], *others = (
            rows(db, read_sql(f"marts/{name}.sql")) for name in _MARTS
        )
    rules = rule_figures(problem, totals)
    return Kpis(totals | rules, costs, of_methods | rules, *others)


def without_figures(error: Exception) -> Row:
    return {"status": "refused" if is_rejection(error) else "failed", "reason": cause_of(error)}


@dataclass(frozen=True)
class Measured:
    """The rows that a trial publishes. `results` has one for each thing tried."""

    results: list[Row] = field(default_factory=list)
    weeks: list[Row] = field(default_factory=list)
    products: list[Row] = field(default_factory=list)
    schedule: list[Row] = field(default_factory=list)
    progress: list[Row] = field(default_factory=list)

    @property
    def solved(self) -> list[Row]:
        return [row for row in self.results if row["status"] == "solved"]

    def unsolved(self, key: str) -> list[str]:
        return [row[key] for row in self.results if row["status"] != "solved"]

    def tables(self, prefix: str, *parts: str) -> dict[str, list[Row]]:
        return {f"{prefix}_{part}": getattr(self, part) for part in parts}
