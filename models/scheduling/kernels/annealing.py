"""Simulated annealing over block moves and small rebuilds: the search behind `pack` and `auto`."""

import math
from typing import NamedTuple

from models.core import HOURS_TOLERANCE
from models.core.compiling import RngState, callee, kernel, random_int, random_share
from models.scheduling.kernels.blocks import block_in_return, random_block, whole_runs
from models.scheduling.kernels.draft import (
    Draft,
    Scratch,
    Weights,
    beats,
    copy_draft,
    copy_line,
    current_cost,
    cut,
    free_hours,
    measure,
    score_draft,
)
from models.scheduling.kernels.moves import place, price_exchange, price_shift, replace, trade
from models.scheduling.kernels.penalties import Penalties, PenaltyRange, adjusted, marginal_price
from models.scheduling.week import Score, Week

_REBUILD_ONE_IN = 16
_MOST_REBUILT_LINES = 3
_LONGEST_REBUILT_BLOCK = 5
_MOVES_PER_PENALTY = 256


class Cooling(NamedTuple):
    """A stretch of annealing. It ends early once the best schedule is faultless at `goal`."""

    moves: int
    temperature: float
    decay: float  # of the temperature, per move
    goal: float
    overtime_share: float  # an hour of overtime, as a share of an overfull hour
    unevenness: float  # its weight
    penalty_range: PenaltyRange
    peak_weight: float
    peak_share: float
    run_trades: int  # how many of the block moves between two rebuilds move whole runs


@callee
def _site_in_need(week: Week, weights: Weights, draft: Draft, rng: RngState) -> int:
    """A random site; half the time, the next one from there with too many hours, if any has."""
    sites = len(draft.size)
    site = random_int(rng, sites)
    if random_int(rng, 2):
        for _ in range(sites):
            load = draft.load[site]
            if load > free_hours(week, site) + HOURS_TOLERANCE or load > weights.target:
                break
            site = site + 1 if site + 1 < sites else 0
    return site


@callee
def _try_blocks(
    week: Week,
    weights: Weights,
    draft: Draft,
    saved: Draft,
    rng: RngState,
    site: int,
    limit: float,
    by_runs: bool,
) -> bool:
    """Shift a block in its line or trade it with another site, if that costs less than `limit`.

    Moving part of a run adds a deep clean, and on full sites a trade must be about even in hours.
    So `by_runs` moves whole runs, in return for as much as makes room.
    """
    other_site = random_int(rng, len(draft.size))
    shape = random_int(rng, 64)
    longest = draft.size[site] if shape < 16 or other_site == site else 1 + (shape >= 40)
    one = random_block(draft, rng, site, 1 + random_int(rng, 2 if by_runs else longest))
    if one.stop == one.start:
        return False
    if by_runs:
        one = whole_runs(week, draft, one)
    if other_site == site:
        change, position = price_shift(week, weights, draft, one)
        if not change < limit:
            return False
        copy_line(draft, saved, site)
        replace(week, draft, one, saved, one, position)
        return True
    if by_runs:
        other = block_in_return(week, draft, rng, one, other_site)
        if shape % 2 and other.stop > other.start:
            other = whole_runs(week, draft, other)
    else:
        length = random_int(rng, draft.size[other_site] + 1) if shape < 16 else (shape % 4 + 1) // 2
        other = random_block(draft, rng, other_site, length)
    change, position, other_position = price_exchange(week, weights, draft, one, other, limit)
    if not change < limit:
        return False
    trade(week, draft, saved, one, other, position, other_position)
    return True


@callee
def _try_rebuild(
    week: Week,
    weights: Weights,
    draft: Draft,
    scratch: Scratch,
    rng: RngState,
    site: int,
    limit: float,
) -> bool:
    """Take out a few blocks and place their jobs again, if that costs less than `limit`."""
    saved, touched, loose = scratch
    sites, count = len(draft.size), 0
    for _ in range(2 + random_int(rng, _MOST_REBUILT_LINES - 1)):
        if not touched[site]:
            touched[site] = 1
            copy_line(draft, saved, site)
        block = random_block(draft, rng, site, 1 + random_int(rng, _LONGEST_REBUILT_BLOCK))
        for position in range(block.start, block.stop):
            slot = random_int(rng, count + 1)  # shuffles as it collects
            loose[count] = loose[slot]
            loose[slot] = draft.line[site, position]
            count += 1
        cut(draft, block)
        measure(week, draft, site)
        site = random_int(rng, sites)
    for index in range(count):
        place(week, weights, draft, loose[index], saved, touched)
    change = 0.0
    for site in range(sites):
        if touched[site]:
            change += current_cost(week, weights, draft, site)
            change -= current_cost(week, weights, saved, site)
    for site in range(sites):
        if touched[site] and not change < limit:
            copy_line(saved, draft, site)
        touched[site] = 0
    return change < limit


@callee
def _has_reached(score: Score, goal: float) -> bool:
    faults = score.overfull + score.overtime + score.extra_cost + score.below_minimum
    return faults == 0 and score.objective <= goal


@kernel
def anneal(
    week: Week,
    cooling: Cooling,
    penalties: Penalties,
    draft: Draft,
    best: Draft,
    scratch: Scratch,
    rng: RngState,
) -> tuple[Penalties, bool]:
    """Make random moves on `draft`, and keep the best schedule seen in `best`.

    Returns the last penalties, and whether the goal was reached.
    """
    score, best_score = score_draft(week, draft), score_draft(week, best)
    if _has_reached(best_score, cooling.goal):
        return penalties, True
    temperature, price = cooling.temperature, 1.0
    for move in range(cooling.moves):
        if move % _MOVES_PER_PENALTY == 0:
            price = marginal_price(week, best)
            penalties = adjusted(penalties, cooling.penalty_range, score, best_score, price)
        weights = Weights(
            penalties.overfull,
            penalties.overfull * cooling.overtime_share,
            penalties.extra / price,
            penalties.below_minimum,
            cooling.peak_weight,
            best_score.objective * cooling.peak_share if week.makespan else math.inf,
            cooling.unevenness,
        )
        site = _site_in_need(week, weights, draft, rng)
        temperature *= cooling.decay
        limit = -temperature * math.log(random_share(rng))
        if move % _REBUILD_ONE_IN:
            by_runs = move % _REBUILD_ONE_IN <= cooling.run_trades
            moved = _try_blocks(week, weights, draft, scratch.saved, rng, site, limit, by_runs)
        else:
            moved = _try_rebuild(week, weights, draft, scratch, rng, site, limit)
        if moved:
            score = score_draft(week, draft)
            if beats(score, best_score):
                best_score = score
                copy_draft(draft, best)
                if _has_reached(best_score, cooling.goal):
                    return penalties, True
    return penalties, False
