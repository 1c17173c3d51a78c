"""Simulated annealing over block moves and small rebuilds: the search behind `pack` and `auto`."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.problem import HOURS_TOLERANCE
from models.scheduling.draft import (
    Block,
    Draft,
    Weights,
    beats,
    copy_line,
    current_cost,
    cut,
    measure,
    score_draft,
)
from models.scheduling.kernel import Dice, chance, inlined, kernel, roll
from models.scheduling.moves import place, price_exchange, price_shift, replace
from models.scheduling.week import Week

_REBUILD_ONE_IN = 16
_MOST_REBUILT_LINES = 3
_LONGEST_REBUILT_BLOCK = 5


class Scratch(NamedTuple):
    saved: Draft  # lines as they were before a move
    touched: Ints  # by site: whether `saved` holds its line
    loose: Ints  # the jobs that a rebuild has taken out


def new_scratch(week: Week, draft: Draft) -> Scratch:
    return Scratch(draft.copy(), np.zeros(week.sites, np.int64), np.zeros(week.jobs, np.int64))


@kernel
def _random_block(draft: Draft, dice: Dice, site: int, length: int) -> Block:
    if length > draft.size[site]:
        length = draft.size[site]
    start = 1 + roll(dice, draft.size[site] - length + 1)
    return Block(site, start, start + length)


@inlined
def _site_in_need(week: Week, weights: Weights, draft: Draft, dice: Dice) -> int:
    """A random site; half the time, the next one from there with too many hours, if any has."""
    sites = len(draft.size)
    site = roll(dice, sites)
    if roll(dice, np.int64(2)):
        for _ in range(sites):
            load = draft.load[site]
            if load > week.hours[site] + HOURS_TOLERANCE or load > weights.target:
                break
            site = site + 1 if site + 1 < sites else 0
    return site


@kernel
def _try_blocks(
    week: Week, weights: Weights, draft: Draft, saved: Draft, dice: Dice, site: int, limit: float
) -> bool:
    """Shift a block in its line or trade it with another site, if that costs less than `limit`."""
    other_site = roll(dice, len(draft.size))
    shape = roll(dice, np.int64(64))
    longest = draft.size[site] if shape < 16 or other_site == site else 1 + (shape >= 40)
    one = _random_block(draft, dice, site, 1 + roll(dice, longest))
    if one.stop == one.start:
        return False
    if other_site == site:
        change, position = price_shift(week, weights, draft, one)
        if not change < limit:
            return False
        copy_line(draft, saved, site)
        replace(week, draft, one, saved, one, position)
        return True
    length = roll(dice, draft.size[other_site] + 1) if shape < 16 else (shape % 4 + 1) // 2
    other = _random_block(draft, dice, other_site, length)
    change, position, other_position = price_exchange(week, weights, draft, one, other, limit)
    if not change < limit:
        return False
    copy_line(draft, saved, site)
    replace(week, draft, one, draft, other, position)
    replace(week, draft, other, saved, one, other_position)
    return True


@kernel
def _try_rebuild(
    week: Week,
    weights: Weights,
    draft: Draft,
    scratch: Scratch,
    dice: Dice,
    site: int,
    limit: float,
) -> bool:
    """Take out a few blocks and place their jobs again, if that costs less than `limit`."""
    saved, touched, loose = scratch
    sites, count = len(draft.size), 0
    for _ in range(2 + roll(dice, np.int64(_MOST_REBUILT_LINES - 1))):
        if not touched[site]:
            touched[site] = 1
            copy_line(draft, saved, site)
        block = _random_block(draft, dice, site, 1 + roll(dice, np.int64(_LONGEST_REBUILT_BLOCK)))
        for position in range(block.start, block.stop):
            slot = roll(dice, count + 1)  # shuffles as it collects
            loose[count] = loose[slot]
            loose[slot] = draft.line[site, position]
            count += 1
        cut(draft, block)
        measure(week, draft, site)
        site = roll(dice, sites)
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


@kernel
def anneal(
    week: Week,
    weights: Weights,
    draft: Draft,
    best: Draft,
    scratch: Scratch,
    dice: Dice,
    moves: int,
    temperature: float,
) -> int:
    """Try `moves` random moves on `draft`, keep the best schedule seen, count its improvements."""
    best_score, improvements = score_draft(week, best), 0
    for move in range(moves):
        site = _site_in_need(week, weights, draft, dice)
        limit = -temperature * math.log(chance(dice))
        if move % _REBUILD_ONE_IN:
            moved = _try_blocks(week, weights, draft, scratch.saved, dice, site, limit)
        else:
            moved = _try_rebuild(week, weights, draft, scratch, dice, site, limit)
        if moved:
            score = score_draft(week, draft)
            if beats(score, best_score):
                best_score = score
                improvements += 1
                for site in range(len(draft.size)):
                    copy_line(draft, best, site)
    return improvements
