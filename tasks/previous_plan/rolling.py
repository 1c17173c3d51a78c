"""Checks that a run follows on from the previous plan, and rolls that into its staging tables."""

import datetime as dt
import logging
from dataclasses import replace

import duckdb

from models.core.starting_plan import Fill
from models.previous_plan.rolling import Rolled, roll
from tasks import inputs
from tasks.common.frames import frame
from tasks.common.weeks import add_weeks, week_at, weeks_between
from tasks.inputs.findings import Finding, listed
from tasks.inputs.schema.reasons import Reason
from tasks.previous_plan.earlier import Earlier, EarlierRun
from tasks.previous_plan.orders import stage_orders
from tasks.previous_plan.waiting import stage_waiting
from tasks.report.words import at_most
from tasks.runs.run import Run

log = logging.getLogger(__name__)

# A workbook that comes back lists only the edited fills, and a leftover table none.
_LISTS_ONLY_SOME = """
    select exists (from raw.firm_orders where left_out = ?) or exists (
        from staging.validation_results where check_name = 'firm_orders_current' and not success
    )
"""
_ORDERED = """
    select sku, week from raw.firm_orders
    where week is not null and (left_out is null or left_out in ('closed', 'cancelled'))
"""
_STAGE = """
    create table staging.carried_fills as
    from rolled anti join staging.firm_orders using (sku, week);

    merge into staging.firm_orders using rolled using (sku, week)
    when matched then update set site = rolled.site
    when not matched then insert by name
"""
# Firm orders come and go, and have checks of their own. Overrides are typed for the occasion, and
# only a backtest reads actuals. Without reports, fills are judged by the stock.
_MAY_GO = ("firm_orders", "fills_done", "forecast_overrides", "sales_overrides", "actuals")


def carry_over_plan(run: Run, earlier: Earlier) -> dict[str, list[Finding]]:
    """Stage what the previous plan hands on. Returns the findings of each check that was made."""
    settings, source = run.settings, run.sources().get("firm_orders")
    [(lists_only_some,)] = run.rows(_LISTS_ONLY_SOME, Reason.NOT_PINNED.value)
    ordered = {(sku, weeks_between(run.first_week, week)) for sku, week in run.rows(_ORDERED)}
    lists_all = bool(source) and settings.firm_orders_mode == "replace" and not lists_only_some
    left = stage_orders(run, earlier.previous, lists_all)
    findings = stage_waiting(run, earlier.previous)
    ordered |= {fill for fill, jars in left.items() if not jars}
    fills = (one._replace(quantity=left[one.sku, one.week]) for one in earlier.previous_plan.fills)
    previous = replace(earlier.previous_plan, fills=tuple(fills))
    rolled = roll(previous, inputs.load_problem(run.work_db, settings), not lists_all, ordered)
    _stage(run, rolled)
    if carried := len(rolled.carried):
        log.info("Carried %d fills of the previous plan into the frozen weeks.", carried)

    findings["first_week_near"] = _far_ahead(run, earlier.previous)
    if last := earlier.replaced or earlier.previous:
        findings["tables_kept"] = _missing_tables(run, last)
    if settings.frozen_weeks and not lists_all:
        findings["frozen_weeks_carried"] = _not_carried(run, earlier, rolled, ordered)
    plans = [one.plan for one in (earlier.previous, earlier.replaced) if one]
    if any(fill.week < settings.frozen_weeks for plan in plans for fill in plan.fills):
        # Whatever an earlier plan could still hand on was agreed, and is missing.
        again = (roll(plan, rolled.problem, cancelled=ordered) for plan in plans)
        lost = {(fill.week, fill.sku): fill for one in again for fill in one.carried}
        replaced_by = source if lists_all else None
        findings["frozen_fills_kept"] = _not_kept(run, sorted(lost.values()), replaced_by)
    return findings


def _stage(run: Run, rolled: Rolled) -> None:
    problem = rolled.problem
    skus, sites = [p.sku for p in problem.products], [site.name for site in problem.sites]
    labels = [add_weeks(run.first_week, week) for week in range(problem.weeks)]
    orders = [
        (skus[o.product], labels[o.week], o.quantity, None if o.site is None else sites[o.site])
        for o in problem.firm_orders
    ]
    with duckdb.connect(run.work_db) as db:
        db.register("rolled", frame(orders, sku=str, week=str, quantity=int, site=str))
        db.execute(_STAGE)


def _not_carried(
    run: Run, earlier: Earlier, rolled: Rolled, ordered: set[tuple[str, int]]
) -> list[Finding]:
    """Frozen weeks that have neither a plan nor an order, and fills that had to be dropped."""
    frozen, reach, doubts = set(range(run.settings.frozen_weeks)), earlier.previous_plan.weeks, []
    without_orders = frozen - {week for _, week in ordered}
    if not earlier.previous and without_orders == frozen:
        doubts.append("The frozen weeks are empty: there is no earlier plan to take them from.")
    if earlier.previous and any(week >= reach for week in without_orders):
        last = add_weeks(run.first_week, reach - 1)
        doubts.append(f"Frozen weeks after {last} are empty: the last plan ends there.")
    for fill, reason in sorted(rolled.dropped.items()):
        doubts.append(f"{fill.sku} in {add_weeks(run.first_week, fill.week)} is dropped: {reason}.")
    problem = " ".join(at_most(10, doubts, "And {} more."))
    remedy = 'To add fills to the frozen weeks, give firm_orders, with firm_orders_mode = "add".'
    return [Finding("frozen_weeks_carried", problem, remedy)] if doubts else []


def _not_kept(run: Run, lost: list[Fill], replaced_by: str | None) -> list[Finding]:
    jars = sum(fill.quantity for fill in lost)
    problem = f"{len(lost):,} agreed fill(s) of {jars:,} jars are dropped from the frozen weeks: "
    if replaced_by:
        problem += f'{replaced_by} lacks them, and firm_orders_mode is "replace".'
        remedy = 'Set it to "add" to keep them, or cancel each with a quantity of 0.'
    else:
        problem += "the last run of this week had them, and no firm order does now."
        remedy = "Order them again, or cancel each with a quantity of 0."
    for week in sorted({fill.week for fill in lost}):
        skus = [fill.sku for fill in lost if fill.week == week]
        remedy += f" In {add_weeks(run.first_week, week)}: {listed(skus, most=50)}."
    return [Finding("frozen_fills_kept", problem, remedy)] if lost else []


def _far_ahead(run: Run, previous: EarlierRun | None) -> list[Finding]:
    week, today = run.first_week, week_at(dt.datetime.now(dt.UTC), run.settings.timezone)
    ahead = weeks_between(today, week)
    # Whoever gets there a week at a time is rehearsing, and has not mistyped.
    is_next = previous is not None and weeks_between(previous.first_week, week) == 1
    problem = (
        f"The first week, {week}, is {ahead} weeks in the future: this is {today}. No plan of an "
        "earlier week will displace this one."
    )
    remedy = (
        "If the week is a slip, take the run out of use with `fillplan withdraw RUN_ID`; if not, "
        "raise max_weeks_ahead."
    )
    is_near = ahead <= run.settings.max_weeks_ahead or is_next
    return [] if is_near else [Finding("first_week_near", problem, remedy)]


def _missing_tables(run: Run, last: EarlierRun) -> list[Finding]:
    given = run.sources()
    return [
        Finding(
            "tables_kept",
            f"The {table} table is gone: the plan from {last.first_week} had it, from {source}. "
            "This one is made without it.",
            "Check that its export still runs.",
        )
        for table, source in sorted(last.sources.items())
        if table not in given and table not in _MAY_GO
    ]
