"""A run's fills beside those of the earlier plans, over the weeks that both show."""

from collections import Counter

import duckdb
import polars as pl

from models.core import Ints, Problem
from models.core.evaluate import Evaluation
from models.previous_plan.changes import Slot, compare_fills
from models.previous_plan.reasons import Reasons
from tasks.common.frames import fetch, frame
from tasks.previous_plan.before import as_it_was
from tasks.previous_plan.earlier import Earlier, EarlierRun
from tasks.runs.run import Run

_SLOT = {"week_index": int, "quantity": int, "site": str, "position": int}
FILL_PAIR_COLUMNS = {
    "is_rerun": bool,  # against the last run of the same week, and not the previous plan
    "is_near": bool,
    "sku": str,
    "change": str,
    "reason": str,
    **_SLOT,
    **{f"previous_{name}": kind for name, kind in _SLOT.items()},
}
_NO_SLOT = None, 0, None, None
MISSED_FILL_COLUMNS: dict[str, type] = dict.fromkeys(("sku", "week", "order_id"), str)
MISSED_FILL_COLUMNS |= {"planned": int, "is_reported": bool, "missing": int}
# Without a report or sales, what the stock lacks is the best guess.
_MISSED = """
    select
        sku, week, order_id, planned_fill as planned, jars_reported is not null as is_reported,
        least(planned_fill, coalesce(planned_fill - jars_done, lacking)) as missing
    from (
        select *, if(
            plan_run_id = $1, projected_stock - actual_stock,
            arg_max(projected_stock - actual_stock, week) over (partition by sku)
        ) as lacking
        from plan_vs_actual
    )
    where judged_in > $2 and fill_status in ('in_part', 'not_done')
"""


def paired_fills(
    run: Run, earlier: Earlier, problem: Problem, fills: Ints, evaluation: Evaluation
) -> pl.DataFrame:
    """For each earlier plan, a row for each fill of it or of this one. A shared one counts once.

    The working database must have this run's `plan_vs_actual`, if there is a previous plan.
    """
    settings, rows = run.settings, []
    near = range(settings.frozen_weeks, settings.frozen_weeks + settings.stability_weeks)
    for other in filter(None, (earlier.previous, earlier.replaced)):
        before = as_it_was(run, other, problem, fills)
        is_rerun, weeks, now = other is earlier.replaced, before.weeks, {}
        for job in (job for job in evaluation.jobs if job.week < weeks):
            slot = Slot(job.week, job.quantity, problem.sites[job.site].name, job.position)
            now[problem.products[job.product].sku, job.week] = slot
        reasons = Reasons(problem, fills, evaluation.hours_used, before)
        placed = range(weeks if is_rerun else near.stop)
        for pair in compare_fills(_slots(other, weeks), now, placed):
            is_near = any(week in near for week in pair.weeks)
            why = pair.change and reasons.of(pair)
            slots = *(pair.new or _NO_SLOT), *(pair.old or _NO_SLOT)
            rows.append((is_rerun, is_near, pair.sku, pair.change, why, *slots))
    return frame(rows, **FILL_PAIR_COLUMNS)


def missed_fills(run: Run, earlier: Earlier) -> pl.DataFrame:
    """The fills that this run is the first to find short, from its `plan_vs_actual`."""
    assert earlier.previous
    with duckdb.connect(run.work_db) as db:
        return fetch(db, _MISSED, earlier.previous.run_id, earlier.previous.first_week)


def _slots(other: EarlierRun, weeks: int) -> dict[tuple[str, int], Slot]:
    slots, jobs = {}, Counter[tuple[int, str | None]]()
    for fill in (fill for fill in other.plan.fills if fill.week < weeks):
        assert fill.site is not None
        jobs[line := (fill.week, fill.site)] += 1
        slots[fill.sku, fill.week] = Slot(fill.week, fill.quantity, fill.site, jobs[line])
    return slots
