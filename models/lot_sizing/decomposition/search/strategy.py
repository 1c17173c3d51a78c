"""Which stages the search runs, and in what order. It is decided once, from the root's prices."""

from collections.abc import Callable
from dataclasses import dataclass

from models.core import Clock
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.search.stages import Search

Stage = Callable[[Search, Clock], None]
Phase = tuple[float, list[Stage]]  # a share of the time left, and the stages that it is for


@dataclass(frozen=True)
class Strategy:
    attempts: list[list[Phase]]  # each leads from a relaxation to a valid plan
    sure_attempts: int  # are made whatever the gap
    retry_gap: float  # below which the others are made too
    finish: list[Phase]


def choose_strategy(search: Search) -> Strategy:
    is_tight, is_small = search.hours_are_dear, search.has_few_products
    target_gap = search.incumbent.budget.target_gap
    starts: list[Stage] = [Search.keep_relaxation, Search.relax_afresh, Search.relax_afresh]
    if is_tight:
        # With few products, campaigns may be what stands in the way, so one attempt does without.
        second = Search.relax_afresh if is_small else Search.relax_in_campaigns
        starts = [Search.relax_in_campaigns, second, Search.relax_in_campaigns]
    deciding: list[Stage] = [Search.reserve_hours]
    choosing: list[Stage] = [Search.round, Search.settle_in_haste, Search.exchange]
    if (is_tight or is_small) and not search.relaxation.is_grouped:
        deciding = [Search.reserve_hours, Search.dive]
        choosing = [Search.round, Search.settle_dive, Search.exchange]
    return Strategy(
        attempts=[
            [(tuning.RELAX_TIME, [start, *deciding]), (1.0, choosing), (1.0, [Search.settle_once])]
            for start in starts
        ],
        # With no target, the user has asked for the best that can be had.
        sure_attempts=(2 if is_small else 1) if target_gap else len(starts),
        retry_gap=0.0 if is_tight else tuning.RETRY_GAP * target_gap,
        finish=[(1.0, [Search.use_spare_hours])] if is_tight else [],
    )


def run_search(search: Search) -> None:
    strategy, incumbent = choose_strategy(search), search.incumbent
    for made, attempt in enumerate(strategy.attempts):
        is_late = made > 0 and (incumbent.clock.expired or incumbent.is_cut_short)
        is_wanted = made < strategy.sure_attempts or (incumbent.gap or 0.0) < strategy.retry_gap
        if incumbent.is_good_enough or is_late or not is_wanted:
            break
        _run(search, attempt)
    _run(search, strategy.finish)


def _run(search: Search, phases: list[Phase]) -> None:
    """A phase that runs out of time, or whose solver fails, ends early. The next still runs."""
    for time_share, stages in phases:
        with search.incumbent.share_of_time(time_share) as clock:
            for stage in stages:
                stage(search, clock)
