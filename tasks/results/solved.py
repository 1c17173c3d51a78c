"""A solved plan as the frames that sql/marts reads in the schema `solved`."""

from operator import attrgetter

import numpy as np
import polars as pl

from models.core import Problem
from models.core.cost import Cost
from models.core.evaluate import Evaluation
from models.core.rules import RULES, TERMS, overflow_jars
from models.core.smoothing import smoothing_band
from models.core.stock import expiring_fills, lacking_for_kits, released, waiting
from models.core.timetable import extra_hours_used, hours_below_minimum, overtime_hours
from models.demand.calendars import public_holidays
from models.demand.risk import Risk
from models.lot_sizing.result import LotSizingResult
from models.scheduling.result import SchedulingResult
from tasks.common.frames import frame
from tasks.common.weeks import add_weeks, monday_of
from tasks.previous_plan.changes import FILL_PAIR_COLUMNS, MISSED_FILL_COLUMNS
from tasks.results.marts import Frames
from tasks.settings import Settings

_JOB_COLUMNS: dict[str, type] = {"position": int, "quantity": int, "is_deep_clean": bool}
_JOB_COLUMNS |= dict.fromkeys(("changeover_hours", "start_hour", "end_hour"), float)
_of_a_job = attrgetter(*_JOB_COLUMNS)


def plan_frames(
    problem: Problem,
    settings: Settings,
    evaluation: Evaluation,
    scheduled: SchedulingResult,
    risk: Risk | None = None,
) -> Frames:
    """The last four are empty, as if there were no earlier plan and nothing to order."""
    problem = problem.taking(evaluation.stock.jars)
    return {
        "weeks": _weeks(problem, settings, evaluation, scheduled),
        "costs": _costs(problem, evaluation.cost, settings.horizon_weeks),
        "figures": _figures(problem, evaluation.cost, settings.horizon_weeks),
        "product_weeks": _product_weeks(problem, evaluation, scheduled, risk),
        "site_weeks": _site_weeks(problem, evaluation),
        "expiring": _expiring(problem),
        "jobs": _jobs(problem, evaluation),
        "holidays": _holidays(problem, settings),
        "fill_pairs": pl.DataFrame(schema=FILL_PAIR_COLUMNS),
        "missed_fills": pl.DataFrame(schema=MISSED_FILL_COLUMNS),
        "fill_numbers": frame([], sku=str, week_index=int, order_id=str),
        "component_weeks": frame([], component=str, week_index=int, closing_stock=float),
    }


def cost_columns(cost: Cost, lots: LotSizingResult) -> dict[str, float | None]:
    bound, steadiness = lots.lower_bound, None
    if bound is not None and lots.steadiness_cost is not None:
        # Scheduling and mending may have lowered the cost since the lots were sized.
        steadiness = max(0.0, min(lots.steadiness_cost, cost.total - bound))
    return {
        "cost": cost.total,
        "unavoidable_cost": cost.unavoidable,
        "lower_bound": bound,
        "gap": None if bound is None else cost.gap(bound),
        "steadiness_cost": steadiness,
    }


def _costs(problem: Problem, cost: Cost, horizon: int) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "term": term.name,
            "cost": cost.terms[term.name][:horizon].sum(),
            "cost_with_tail": cost.terms[term.name].sum(),
            "is_money": term.is_money or term.is_priced_as_money(problem),
            "is_always_money": term.is_money,
            "is_minimised": term.is_minimised,
        }
        for term in TERMS
    )


def _figures(problem: Problem, cost: Cost, horizon: int) -> pl.DataFrame:
    rows = [
        (rule.name, rule.is_on(problem), one.name, one.value(problem, cost.usage, slice(horizon)))
        for rule in RULES
        for one in rule.figures
    ]
    return frame(rows, rule=str, is_on=bool, figure=str, value=float)


def _weeks(
    problem: Problem, settings: Settings, evaluation: Evaluation, scheduled: SchedulingResult
) -> pl.DataFrame:
    assert settings.first_week
    indexes = range(problem.weeks)
    labels = [add_weeks(settings.first_week, index) for index in indexes]
    band = smoothing_band(problem)
    before = dict(zip(band.later, (labels[week] for week in band.earlier), strict=True))
    usage = evaluation.cost.usage
    # The fewest and the most jars within the band, given the week before.
    fewest, most = limits = np.full((2, problem.weeks), np.nan)
    if problem.smoothing_cost:
        low = np.where(band.low > 0, band.low, np.nan)
        limits[:, band.later] = usage.totals.jars[band.earlier] / np.array([band.high, low])
    return pl.DataFrame(
        {
            "week_index": indexes,
            "week": labels,
            "week_start": [monday_of(label) for label in labels],
            "phase": [_phase(index, settings) for index in indexes],
            "smoothed_against": pl.Series([before.get(at) for at in indexes], dtype=pl.String),
            "band_low": pl.Series(fewest, nan_to_null=True),
            "band_high": pl.Series(most, nan_to_null=True),
            "smoothing_excess": band.excess_by_week(usage.totals.jars),
            "max_stock": pl.Series([problem.max_stock] * problem.weeks, dtype=pl.Int64),
            "overflow_jars": overflow_jars(problem, usage).astype(int),
            "schedule_objective": pl.Series(scheduled.objectives, dtype=pl.Float64),
            "schedule_bound": pl.Series(scheduled.bounds, dtype=pl.Float64),
        }
    )


def _holidays(problem: Problem, settings: Settings) -> pl.DataFrame:
    assert settings.first_week
    year, country = monday_of(settings.first_week).year, settings.country
    days = list(public_holidays(country, year, year + problem.weeks // 52 + 1)) if country else []
    return pl.DataFrame({"day": days}, {"day": pl.Date})


def _phase(index: int, settings: Settings) -> str:
    if index >= settings.horizon_weeks:
        return "tail"
    return "frozen" if index < settings.frozen_weeks else "planned"


def _product_weeks(
    problem: Problem, evaluation: Evaluation, scheduled: SchedulingResult, risk: Risk | None
) -> pl.DataFrame:
    stock, unknown = evaluation.stock, np.full(problem.demand.shape, np.nan)
    lacking = lacking_for_kits(problem, stock)
    return by_week(
        "sku",
        [product.sku for product in problem.products],
        opening_stock=stock.opening,
        filled=scheduled.plan.fills,
        is_firm=problem.is_firm,
        demand=problem.demand,
        released=released(problem, stock.jars),
        to_kits=problem.taken - lacking,
        waiting_stock=waiting(problem, stock.jars),
        expiring=expiring_fills(problem, stock.jars),
        lost_sales=stock.lost_sales - lacking,
        closing_stock=stock.closing,
        buffer_target=problem.buffer,
        shortfall=stock.shortfall,
        unit_cost=np.outer(problem.per_product("unit_cost"), np.ones(problem.weeks)),
        stockout_probability=risk.stockout_probability if risk else unknown,
        expected_lost_sales=risk.expected_lost_sales if risk else unknown,
    )


def _site_weeks(problem: Problem, evaluation: Evaluation) -> pl.DataFrame:
    return by_week(
        "site",
        [site.name for site in problem.sites],
        hours_available=problem.hours,
        extra_hours_offered=problem.extra_hours,
        extra_hours=extra_hours_used(problem, evaluation.hours_used),
        overtime_hours=overtime_hours(problem, evaluation.hours_used),
        min_hours=problem.min_hours,
        hours_below_minimum=hours_below_minimum(problem, evaluation.jobs),
    )


def _expiring(problem: Problem) -> pl.DataFrame:
    """`batch` counts a product's batches in order of date, from 1."""
    rows = [
        (product.sku, batch, jars, jars * product.unit_cost)
        for product, unsold in zip(problem.products, problem.expiring, strict=True)
        for batch, jars in enumerate(unsold, start=1)
        if jars
    ]
    return frame(rows, sku=str, batch=int, quantity=int, value=float)


def by_week(key: str, names: list[str], **grids: np.ndarray) -> pl.DataFrame:
    """A row for each cell of arrays that have a row per name and a column per week.

    NaN becomes null.
    """
    name, week = np.indices(next(iter(grids.values())).shape)
    cells = {column: grid.ravel() for column, grid in grids.items()}
    where = {
        key: pl.Series(names, dtype=pl.String).gather(name.ravel()),
        "week_index": week.ravel(),
    }
    return pl.DataFrame(where | cells, nan_to_null=True)


def _jobs(problem: Problem, evaluation: Evaluation) -> pl.DataFrame:
    skus, sites = [p.sku for p in problem.products], [site.name for site in problem.sites]
    rows = [
        (job.week, sites[job.site], skus[job.product], *_of_a_job(job)) for job in evaluation.jobs
    ]
    return frame(rows, week_index=int, site=str, sku=str, **_JOB_COLUMNS)
