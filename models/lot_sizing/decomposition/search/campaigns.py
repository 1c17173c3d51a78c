"""Campaigns: when hours are dear, rare allergens are kept to some weeks, which saves cleans."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from models.core import HOURS_TOLERANCE, Bools, Clock, Floats, Ints, Problem
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.pricing import Pricer, Prices


def in_campaigns(
    problem: Problem, pricer: Pricer, capacity: Capacity, prices: Prices, clock: Clock
) -> Capacity:
    """Bar an allergen set from each week in which it is worth less than the clean it would add."""
    access = capacity.access._replace(
        changeovers=capacity.access.changeovers.copy(), longest_job=_easy_jobs(problem, capacity)
    )
    set_of, everyone = problem.allergen_set_of, np.arange(len(problem.products))
    clean_hours = max(0.0, problem.deep_clean_hours - problem.per_product("setup_hours").mean())
    hour_price = (prices.hours * capacity.hours).sum(axis=1) / np.maximum(
        1e-9, capacity.hours.sum(axis=1)
    )
    best, values = pricer.best(access, prices, everyone)
    fills = best.fills.copy()
    for week in np.flatnonzero(hour_price * clean_hours > 0):
        clock.check()
        fillers = np.flatnonzero((fills[:, week] > 0) & ~problem.is_firm[:, week])
        changeovers = access.changeovers[:, week].copy()
        access.changeovers[:, week] = np.inf
        without, values_without = pricer.best(access, prices, fillers)
        worth = np.zeros(len(problem.conflicts))
        np.add.at(worth, set_of[fillers], values_without - values[fillers])
        worth[set_of[problem.firm_quantity[:, week] > 0]] = np.inf
        sites = int((problem.hours[:, week] > 0).sum())
        is_open = _open_sets(problem, worth, hour_price[week] * clean_hours, sites)[set_of]
        access.changeovers[is_open, week] = changeovers[is_open]
        moved = ~is_open[fillers]
        fills[fillers[moved]], values[fillers[moved]] = without.fills[moved], values_without[moved]
    return replace(capacity, access=access)


def _easy_jobs(problem: Problem, capacity: Capacity) -> Floats:
    """No longer than the average site's week, or several could each need the largest site."""
    hours = capacity.speed[:, None] * problem.hours + HOURS_TOLERANCE
    average = hours.sum(axis=0) / np.maximum(1, (problem.hours > 0).sum(axis=0))
    fastest = np.maximum(1e-9, capacity.access.rates.max(axis=1))
    needed = problem.per_product("smallest_lot") / fastest + problem.per_product("setup_hours")
    longest = capacity.access.longest_job
    needed = needed[needed <= longest.max()].max(initial=0) + HOURS_TOLERANCE
    return np.minimum(longest, np.maximum(average, needed)[:, None])


def _open_sets(problem: Problem, worth: Floats, clean_cost: float, sites: int) -> Bools:
    """Open the sets in order of worth, while each needs no more runs or pays for its clean."""
    is_open = np.zeros(len(worth), dtype=np.bool_)
    runs = sites  # each site starts the week clean
    for candidate in np.lexsort((-np.bincount(problem.allergen_set_of), -worth)):
        is_open[candidate] = True
        needed = _fewest_runs(problem.conflicts, np.flatnonzero(is_open))
        if needed > runs and worth[candidate] <= clean_cost:
            is_open[candidate] = False
        else:
            runs = max(runs, needed)
    return is_open


def _fewest_runs(conflicts: Bools, sets: Ints) -> int:
    """The fewest runs with no clean inside that cover these sets: Dilworth's chain cover."""
    may_follow = ~conflicts[np.ix_(sets, sets)] & ~np.eye(len(sets), dtype=np.bool_)
    return int((maximum_bipartite_matching(csr_array(may_follow)) < 0).sum())
