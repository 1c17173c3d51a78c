"""Chooses the plan that a run starts from, and keeps it in the staging tables for a replay."""

import json
import logging
from dataclasses import replace

import duckdb
import polars as pl

from models.core import Problem
from models.core.starting_plan import ChangeCosts, Fill, StartingPlan
from models.methods import LOT_SIZING
from models.previous_plan.rolling import PreviousPlan
from models.previous_plan.steadiness import Stability, starting_plan
from tasks.common.frames import fetch, frame, store
from tasks.common.weeks import add_weeks, weeks_between
from tasks.previous_plan.earlier import Earlier, EarlierRun
from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.settings.planning import PlanningSettings
from tasks.store import database

log = logging.getLogger(__name__)

_STAGED = "previous_fills", "previous_products"
# A rerun that changes one of these asks for another search, and not for the same plan.
_OF_THE_SEARCH = {"lot_sizing", "target_gap", "time_limit", *Stability._fields}
_OF_THE_PLAN = {*PlanningSettings.model_fields, *_OF_THE_SEARCH} - {"first_week"}
_TWIN = """
    select run_id from runs
    where status = 'published' and (version, input_hash, settings) = (?, ?, ?)
        and previous_run_id is not distinct from ?
    order by finished_at desc limit 1
"""
# A row that differs in one of these is news for its product, or else for all products.
_DATA = {
    "products": "products",
    "sites": "sites",
    **{name: f"inputs.{name}" for name in ("fill_rates", "changeovers", "calendar", "firm_orders")},
}


def stability_of(settings: Settings) -> Stability:
    is_heeded = LOT_SIZING[settings.lot_sizing].heeds_stability
    return settings.stability() if is_heeded else Stability(0, settings.stability_weeks)


def stage_start(run: Run, problem: Problem, earlier: Earlier) -> None:
    """The same input as an earlier run's gets the same start, and so the same plan."""
    tables = _of_twin(run) if earlier.replaced and not run.is_trial else None
    tables = tables or _as_frames(_start(run, problem, earlier), run.first_week)
    with duckdb.connect(run.work_db) as db:
        for name, rows in zip(_STAGED, tables, strict=True):
            store(db, f"staging.{name}", rows)


def load_start(run: Run) -> StartingPlan:
    columns = "week, sku, quantity, site"
    jobs = run.rows(f"select {columns} from staging.previous_fills where quantity > 0 order by job")
    fills = tuple(Fill(weeks_between(run.first_week, week), *rest) for week, *rest in jobs)
    columns = ", ".join(("sku", "kept_weeks", *ChangeCosts._fields))
    products = run.rows(f"select {columns} from staging.previous_products")
    costs = {sku: ChangeCosts(*own) for sku, _, *own in products}
    return StartingPlan(fills, costs, kept_weeks=products[0][1] if products else 0)


def _of_twin(run: Run) -> list[pl.DataFrame] | None:
    same = map(run.journal.row.get, ("version", "input_hash", "settings", "previous_run_id"))
    with database.reading(run.folder) as db:
        twin = db.execute(_TWIN, list(same)).fetchone()
        query = "select * exclude (run_id) from inputs.{} where run_id = ?"
        return [fetch(db, query.format(name), *twin) for name in _STAGED] if twin else None


def _start(run: Run, problem: Problem, earlier: Earlier) -> StartingPlan:
    settings, stability, replaced = run.settings, stability_of(run.settings), earlier.replaced
    if settings.stability_cost and not stability.stability_cost:
        log.warning('stability_cost has no effect with lot_sizing = "%s".', settings.lot_sizing)
    if run.is_trial:  # Its plans are compared by cost, so they are steady only on request.
        plan = _with_news(earlier.previous_plan, {None})
        return (
            starting_plan(problem, plan, stability) if settings.stability_cost else StartingPlan()
        )
    source = earlier.previous
    if replaced and not _differs(settings, replaced, _OF_THE_SEARCH):
        source, stability = replaced, stability._replace(stability_weeks=problem.weeks)
    plan = _with_news(source.plan, _news(run, source)) if source else PreviousPlan()
    if replaced:  # Its work lists are out, whichever plan the other weeks start from.
        frozen = [fill for fill in replaced.plan.fills if fill.week < problem.frozen_weeks]
        later = [fill for fill in plan.fills if fill.week >= problem.frozen_weeks]
        plan = replace(plan, fills=(*frozen, *later))
    return starting_plan(problem, plan, stability)


def _differs(settings: Settings, earlier: EarlierRun, names: set[str]) -> bool:
    now = json.loads(settings.model_dump_json())
    return any(now[name] != earlier.settings.get(name) for name in names)


def _news(run: Run, earlier: EarlierRun) -> set[str | None]:
    """The skus whose data is not what the earlier run had. None stands for all."""
    if earlier.was_cut_short or _differs(run.settings, earlier, _OF_THE_PLAN):
        return {None}
    first_free, news = add_weeks(run.first_week, run.settings.frozen_weeks), set()
    with database.reading(run.folder) as db, duckdb.connect(run.work_db) as work:
        for name, stored in _DATA.items():
            then = fetch(db, f"from {stored} where run_id = ?", earlier.run_id)
            shared = [c for c in work.table(f"staging.{name}").columns if c in then.columns]
            now = fetch(work, f"select {', '.join(shared)} from staging.{name}")
            for row in set(now.rows()) ^ set(then.select(shared).rows()):
                values = dict(zip(shared, row, strict=True))
                if values.get("week", first_free) >= first_free:
                    news.add(values.get("sku"))
    return news


def _with_news(plan: PreviousPlan, news: set[str | None]) -> PreviousPlan:
    unknown = plan.expected.keys() if None in news else plan.expected.keys() & news
    return replace(plan, expected={**plan.expected, **dict.fromkeys(unknown)})


def _as_frames(start: StartingPlan, first_week: str) -> list[pl.DataFrame]:
    jobs = [
        (job, fill.sku, add_weeks(first_week, fill.week), fill.quantity, fill.site)
        for job, fill in enumerate(start.fills)
    ]
    products = [(sku, start.kept_weeks, *costs) for sku, costs in start.costs.items()]
    return [
        frame(jobs, job=int, sku=str, week=str, quantity=int, site=str),
        frame(products, sku=str, kept_weeks=int, **ChangeCosts.__annotations__),
    ]
