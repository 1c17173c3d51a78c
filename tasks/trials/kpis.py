"""The KPIs of plans that are not published, from the weekly run's own SQL."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from models.core import Problem
from models.core.evaluate import Evaluation, InvalidPlanError, evaluate
from models.core.rules import FIGURES
from models.demand.risk import Risk
from models.planning import Solution
from models.scheduling.result import SchedulingResult
from tasks.common.failures import cause_of, is_rejection
from tasks.common.sql_files import read_sql
from tasks.preparing import Prepared
from tasks.results.marts import build_marts
from tasks.results.solved import cost_columns, plan_frames
from tasks.results.uncertainty import risk_of
from tasks.settings import Settings
from tasks.store.database import Row, rows

_OF_EVERY_PLAN = "plan_costs", "plan_figures"


@dataclass(frozen=True)
class Measured:
    """The rows that a trial publishes. `results` has one for each variant that was tried."""

    key: str  # the column that names a variant: method, scenario or policy
    results: list[Row] = field(default_factory=list)
    details: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def add_plan(
        self,
        work_db: Path,
        problem: Problem,
        settings: Settings,
        evaluation: Evaluation,
        scheduled: SchedulingResult,
        risk: Risk | None = None,
    ) -> None:
        """Measure a plan over the horizon, and add its totals to the last row of `results`."""
        frames = plan_frames(problem, settings, evaluation, scheduled, risk)
        build_marts(work_db, frames, up_to="kpi_run")
        with duckdb.connect(work_db) as db:
            [totals] = rows(db, read_sql("marts/trial_totals.sql"))
            for part in ("weeks", "products", "schedule"):
                self.add_details(part, rows(db, read_sql(f"marts/trial_{part}.sql")))
            for table in _OF_EVERY_PLAN:
                self.add_details(table, rows(db, f"from {table}"), "variant")
            figures = dict(db.sql("select figure, value from plan_figures").fetchall())
        self.results[-1] |= totals | {one.name: figures.get(one.name) for one in FIGURES}
        self.results[-1]["status"] = "solved"

    def add_solution(self, prepared: Prepared, solution: Solution) -> Evaluation | None:
        """As `add_plan`, with its cost, bound and risk. None if its plan breaks a rule."""
        run, problem, row = prepared.run, prepared.problem, self.results[-1]
        try:
            evaluation = evaluate(problem, solution.scheduled.plan).require_valid()
        except InvalidPlanError as error:
            row |= without_figures(error)
            return None
        risk = risk_of(prepared, evaluation.stock)
        self.add_plan(run.work_db, problem, run.settings, evaluation, solution.scheduled, risk)
        row |= cost_columns(evaluation.cost, solution.lots)
        row["lot_sizing_status"] = solution.lots.status
        return evaluation

    def add_details(self, part: str, found: list[Row], key: str | None = None) -> None:
        self.details[part] += ({key or self.key: self.results[-1][self.key]} | r for r in found)

    @property
    def solved(self) -> list[Row]:
        return [row for row in self.results if row["status"] == "solved"]

    @property
    def unsolved(self) -> list[str]:
        return [row[self.key] for row in self.results if row["status"] != "solved"]

    @property
    def failures(self) -> list[str]:
        unsolved = (row for row in self.results if row["status"] != "solved")
        return [f"{row[self.key]}: {row['status']}. {row['reason']}" for row in unsolved]

    def tables(self, results: str, *parts: str) -> dict[str, list[Row]]:
        """The rows to publish, by table. Those of the details are named after `results`."""
        prefix = results.removesuffix("_results")
        own = {results: self.results} | {f"{prefix}_{part}": self.details[part] for part in parts}
        return own | {table: self.details[table] for table in _OF_EVERY_PLAN}


def without_figures(error: Exception) -> Row:
    return {"status": "refused" if is_rejection(error) else "failed", "reason": cause_of(error)}
