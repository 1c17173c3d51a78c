"""Chooses the plan that a run starts from, and keeps it in the staging tables for a replay."""

import logging
from dataclasses import replace

import duckdb
import polars as pl

from models.core import Problem
from models.core.starting_plan import ChangeCosts, Fill, Multipliers, StartingPlan
from models.methods import LOT_SIZING
from models.previous_plan.rolling import PreviousPlan
from models.previous_plan.steadiness import Stability, starting_plan
from tasks.common.frames import fetch, frame, store
from tasks.common.weeks import add_weeks, weeks_between
from tasks.previous_plan.before import other_data
from tasks.previous_plan.earlier import Earlier, EarlierRun
from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.settings.methods import MethodSettings
from tasks.store import database

log = logging.getLogger(__name__)

_STAGED = "previous_fills", "previous_products", "previous_multipliers"
# A rerun that changes one of these asks for another search, and not for the same plan.
_OF_THE_SEARCH = {*MethodSettings.model_fields, *Stability._fields, "schedule_objective"} - {"seed"}
_TWIN = """
    select run_id from runs
    where status = 'published' and (version, input_hash, settings) = (?, ?, ?)
        and previous_run_id is not distinct from ?
    order by finished_at desc limit 1
"""
# For each product that has lost an order: its fills in the last run of this week without that.
# If there is none it gets no start, unless the order was frozen: most of those are carried fills.
_BEFORE_ORDERS = """
    with lifted as (
        from (select sku, week, quantity from inputs.firm_orders where run_id = $1 and week >= $3)
        anti join orders using (sku, week, quantity)
    ),
    without as (
        select sku, arg_max(run_id, finished_at) as run_id
        from runs cross join (select distinct sku from lifted)
        anti join (from inputs.firm_orders semi join lifted using (sku, week, quantity))
            using (run_id, sku)
        where status = 'published' and first_week = $3
        group by sku
    )
    select distinct sku, run_id is not null, fills.week, fills.quantity
    from lifted left join without using (sku)
    left join (from production_plan where week >= $2) as fills using (run_id, sku)
    where run_id is not null or lifted.week >= $2
    order by all
"""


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
    multipliers = run.rows("select (name, week_index), value from staging.previous_multipliers")
    return StartingPlan(fills, costs, products[0][1] if products else 0, dict(multipliers))


def stage_multipliers(run: Run, multipliers: Multipliers) -> None:
    """The store keeps them with the run's input, for the next run to start from."""
    with duckdb.connect(run.work_db) as db:
        store(db, "staging.multipliers", _as_frame(multipliers))


def _of_twin(run: Run) -> list[pl.DataFrame] | None:
    same = map(run.journal.row.get, ("version", "input_hash", "settings", "previous_run_id"))
    with database.reading(run.folder) as db:
        twin = db.execute(_TWIN, list(same)).fetchall()
        query = "select * exclude (run_id) from inputs.{} where run_id = ?"
        return [fetch(db, query.format(name), *twin[0]) for name in _STAGED] if twin else None


def _start(run: Run, problem: Problem, earlier: Earlier) -> StartingPlan:
    settings, stability, replaced = run.settings, stability_of(run.settings), earlier.replaced
    if settings.stability_cost and not stability.stability_cost:
        log.warning('stability_cost has no effect with lot_sizing = "%s".', settings.lot_sizing)
    if run.is_trial:  # Its plans are compared by cost, so they are steady only on request.
        plan = earlier.previous_plan if settings.stability_cost else PreviousPlan()
        return starting_plan(problem, plan.with_news(plan.expected), stability)
    source, now = earlier.previous, settings.model_dump(mode="json")
    if replaced and all(now[name] == replaced.settings.get(name) for name in _OF_THE_SEARCH):
        source, stability = replaced, stability._replace(stability_weeks=problem.weeks)
    plan = _brought_up_to_date(run, source) if source else PreviousPlan()
    if replaced:  # Its work lists are out, whichever plan the other weeks start from.
        frozen = [fill for fill in replaced.plan.fills if fill.week < problem.frozen_weeks]
        later = [fill for fill in plan.fills if fill.week >= problem.frozen_weeks]
        plan = replace(plan, fills=(*frozen, *later))
    return starting_plan(problem, plan, stability)


def _brought_up_to_date(run: Run, source: EarlierRun) -> PreviousPlan:
    """Its plan, with news for the products whose data differ, and without edits that are gone."""
    plan, frozen = source.plan, run.settings.frozen_weeks
    with database.reading(run.folder) as db, duckdb.connect(run.work_db) as work:
        skus, shared = other_data(db, work, run, source, buffers=True)
        db.register("orders", fetch(work, "from staging.firm_orders").to_arrow())
        where = [source.run_id, add_weeks(run.first_week, frozen), run.first_week]
        restored = db.execute(_BEFORE_ORDERS, where).fetchall()
    has_start = {sku: is_known for sku, is_known, *_ in restored}
    fills = [fill for fill in plan.fills if fill.sku not in has_start or fill.week < frozen]
    for sku, _, week, jars in restored:
        fills += [Fill(weeks_between(run.first_week, week), sku, jars)] if week else []
    expected = {sku: own for sku, own in plan.expected.items() if has_start.get(sku, True)}
    is_all_news = source.was_cut_short or shared - {"seed"}
    plan = replace(plan, fills=tuple(fills), expected=expected)
    return plan.with_news(expected if is_all_news else skus | has_start.keys())


def _as_frames(start: StartingPlan, first_week: str) -> list[pl.DataFrame]:
    jobs = [
        (job, fill.sku, add_weeks(first_week, fill.week), fill.quantity, fill.site)
        for job, fill in enumerate(start.fills)
    ]
    products = [(sku, start.kept_weeks, *costs) for sku, costs in start.costs.items()]
    return [
        frame(jobs, job=int, sku=str, week=str, quantity=int, site=str),
        frame(products, sku=str, kept_weeks=int, **ChangeCosts.__annotations__),
        _as_frame(start.multipliers),
    ]


def _as_frame(multipliers: Multipliers) -> pl.DataFrame:
    rows = [(*label, value) for label, value in multipliers.items()]
    return frame(rows, name=str, week_index=int, value=float)
