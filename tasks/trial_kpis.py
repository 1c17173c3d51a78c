"""The KPIs of a plan that is not published, from the weekly run's own SQL."""

from dataclasses import dataclass
from pathlib import Path

import duckdb

from models.evaluate import Evaluation
from models.problem import Problem
from models.scheduling import SchedulingResult
from tasks.failures import cause_of, is_rejection
from tasks.marts import build_marts
from tasks.settings import Settings
from tasks.solved import write_solved
from tasks.sql_files import read_sql
from tasks.store.database import Row, rows


@dataclass(frozen=True)
class Kpis:
    """Over the horizon."""

    totals: Row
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
    write_solved(work_db, problem, settings, evaluation, scheduled)
    build_marts(work_db, up_to="kpi_run")
    with duckdb.connect(work_db) as db:
        [totals], weeks, products, schedule = (
            rows(db, read_sql(f"marts/trial_{name}.sql"))
            for name in ("totals", "weeks", "products", "schedule")
        )
    return Kpis(totals, weeks, products, schedule)


def without_figures(error: Exception) -> Row:
    return {"status": "refused" if is_rejection(error) else "failed", "reason": cause_of(error)}
