"""A solved plan as tables in the working database's schema `solved`, for sql/marts to read."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

from models.evaluate import Evaluation
from models.problem import HOURS_TOLERANCE, Problem
from models.scheduling import SchedulingResult
from models.smoothing import smoothing_band
from tasks.settings import Settings
from tasks.store.schema import identifier
from tasks.weeks import add_weeks, monday_of

FILL_PAIR_COLUMNS = {
    "sku": str,
    "week_index": int,
    "quantity": int,
    "previous_index": int,
    "previous_quantity": int,
    "is_near": bool,
}


def write_solved(
    work_db: Path,
    problem: Problem,
    settings: Settings,
    evaluation: Evaluation,
    scheduled: SchedulingResult,
    fill_pairs: pl.DataFrame | None = None,
) -> None:
    """`fill_pairs` sets the fills beside those of the previous plan, if there is one."""
    frames = {
        "weeks": _weeks(problem, settings, evaluation, scheduled),
        "product_weeks": _product_weeks(problem, evaluation, scheduled),
        "site_weeks": _site_weeks(problem, evaluation),
        "jobs": _jobs(problem, evaluation),
        "fill_pairs": pl.DataFrame(schema=FILL_PAIR_COLUMNS) if fill_pairs is None else fill_pairs,
    }
    write_frames(work_db, frames)


def write_frames(work_db: Path, frames: Mapping[str, pl.DataFrame]) -> None:
    with duckdb.connect(work_db) as db:
        db.execute("create schema if not exists solved")
        for name, frame in frames.items():
            db.register("frame", frame)
            db.execute(f"create or replace table solved.{identifier(name)} as from frame")


def _weeks(
    problem: Problem, settings: Settings, evaluation: Evaluation, scheduled: SchedulingResult
) -> pl.DataFrame:
    assert settings.first_week
    indexes = range(problem.weeks)
    labels = [add_weeks(settings.first_week, index) for index in indexes]
    band = smoothing_band(problem)
    smoothed_against = dict(zip(band.later, (labels[week] for week in band.earlier), strict=True))
    cleaned_in = np.array([job.week for job in evaluation.jobs if job.is_deep_clean], dtype=int)
    cost = evaluation.cost
    fewest, most = _band_in_jars(problem, scheduled.plan.fills.sum(axis=0))
    return pl.DataFrame(
        {
            "week_index": indexes,
            "week": labels,
            "week_start": [monday_of(label) for label in labels],
            "phase": [_phase(index, settings) for index in indexes],
            "smoothed_against": _texts(map(smoothed_against.get, indexes)),
            "band_low": pl.Series(fewest, nan_to_null=True),
            "band_high": pl.Series(most, nan_to_null=True),
            "smoothing_excess": cost.excess_jars,
            "holding_cost": cost.holding,
            "setup_cost": cost.setup,
            "stockout_cost": cost.stockout,
            "buffer_cost": cost.buffer,
            "smoothing_cost": cost.smoothing,
            "deep_clean_cost": problem.deep_clean_cost
            * np.bincount(cleaned_in, minlength=problem.weeks),
            "schedule_objective": pl.Series(scheduled.objectives, dtype=pl.Float64),
            "schedule_bound": pl.Series(scheduled.bounds, dtype=pl.Float64),
        }
    )


def _band_in_jars(problem: Problem, jars: np.ndarray) -> np.ndarray:
    """By week: the fewest and the most jars within the band, given the week before; else NaN."""
    band, limits = smoothing_band(problem), np.full((2, problem.weeks), np.nan)
    if problem.smoothing_cost:
        low = np.where(band.low > 0, band.low, np.nan)
        limits[:, band.later] = jars[band.earlier] / np.array([band.high, low])
    return limits


def _phase(index: int, settings: Settings) -> str:
    if index >= settings.horizon_weeks:
        return "tail"
    return "frozen" if index < settings.frozen_weeks else "planned"


def _product_weeks(
    problem: Problem, evaluation: Evaluation, scheduled: SchedulingResult
) -> pl.DataFrame:
    stock = evaluation.stock
    return by_week(
        "sku",
        [product.sku for product in problem.products],
        opening_stock=stock.opening,
        filled=scheduled.plan.fills,
        is_firm=problem.is_firm,
        demand=problem.demand,
        lost_sales=stock.lost_sales,
        closing_stock=stock.closing,
        buffer_target=problem.buffer,
        shortfall=stock.shortfall,
        unit_cost=np.outer(problem.per_product("unit_cost"), np.ones(problem.weeks)),
    )


def _site_weeks(problem: Problem, evaluation: Evaluation) -> pl.DataFrame:
    beyond = evaluation.hours_used - problem.hours
    return by_week(
        "site",
        [site.name for site in problem.sites],
        hours_available=problem.hours,
        overtime_hours=np.where(beyond > HOURS_TOLERANCE, beyond, 0.0),
    )


def by_week(key: str, names: list[str], **grids: np.ndarray) -> pl.DataFrame:
    """A row for each cell of arrays that have a row per name and a column per week."""
    name, week = np.indices(next(iter(grids.values())).shape)
    cells = {column: grid.ravel() for column, grid in grids.items()}
    return pl.DataFrame(
        {key: _texts(names).gather(name.ravel()), "week_index": week.ravel(), **cells}
    )


def _jobs(problem: Problem, evaluation: Evaluation) -> pl.DataFrame:
    jobs = evaluation.jobs
    copied = {
        "position": pl.Int64,
        "quantity": pl.Int64,
        "changeover_hours": pl.Float64,
        "is_deep_clean": pl.Boolean,
        "start_hour": pl.Float64,
        "end_hour": pl.Float64,
    }
    return pl.DataFrame(
        {
            "week_index": pl.Series([job.week for job in jobs], dtype=pl.Int64),
            "site": _texts(problem.sites[job.site].name for job in jobs),
            "sku": _texts(problem.products[job.product].sku for job in jobs),
            **{
                name: pl.Series([getattr(job, name) for job in jobs], dtype=kind, strict=False)
                for name, kind in copied.items()
            },
        }
    )


def _texts(values: Iterable[str | None]) -> pl.Series:
    return pl.Series(list(values), dtype=pl.String)
