"""Finds lasting shifts in a product's level, as they would have been found week by week.

The last weeks are set against those before them, by a t-test on log sales. A product whose sales
wander anyway needs a larger step.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.demand.history import History

_AFTER = np.array([3, 4, 5, 6, 8])  # the weeks at a new level that are tried
_BEFORE = 13  # the weeks that they are set against
_STANDARD_ERRORS = 6.0
_LEAST_STEP = np.log(1.25)
_FORGETTING = 0.99  # of past steps, each week
_STEP_CAP = 4  # a past step counts up to so many times the usual one, in squares


class Shifts(NamedTuple):
    """As known in some week."""

    since: Ints  # by product: the first week at its present level
    to_present: Floats  # by product and week: the factor that brings its sales to that level


def shifts_by_week(history: History) -> Iterator[Shifts]:
    """As known after each week of the history."""
    is_seen, products = history.shows_demand, np.arange(len(history.sales))[:, None]
    logs = np.log(history.sales + 3) * is_seen
    sums = np.pad(np.cumsum([is_seen, logs, logs**2], axis=2), ((0, 0), (0, 0), (1, 0)))
    start, to_present = np.zeros_like(products), np.ones_like(logs)
    # A step counts as usual only once it is too old to be the start of a shift.
    steps, has_step = np.zeros((2, len(logs), history.weeks + _AFTER[-1]))
    for now in range(1, history.weeks + 1):
        split = np.maximum(now - _AFTER, start)
        edges = np.array([np.maximum(split - _BEFORE, start), split, np.full_like(split, now)])
        weeks, total, squares = np.diff(sums[:, products, edges], axis=1)
        before, after = means = total / weeks.clip(1)
        variance = (squares - total * means).sum(axis=0) / (weeks.sum(axis=0) - 2).clip(1)
        noise = variance * (1 / weeks.clip(1)).sum(axis=0) + 1e-4
        recency = _FORGETTING ** np.arange(now)[::-1, None]
        usual = steps[:, :now] @ recency / (has_step[:, :now] @ recency).clip(1)
        can_tell = weeks.min(axis=0) >= _AFTER[0]
        step = (after - before) ** 2 * can_tell
        score = step / np.maximum(noise, usual * _AFTER[0] / _AFTER) * (step > _LEAST_STEP**2)
        best = score.argmax(axis=1)[:, None]
        is_shift = score[products, best] > _STANDARD_ERRORS**2
        start, to_present = np.where(is_shift, split[products, best], start), to_present.copy()
        for at in np.flatnonzero(is_shift):
            to_present[at, : start[at, 0]] *= np.exp(after[at] - before[at])[best[at]]
        capped, later = np.minimum(step, _STEP_CAP * np.maximum(noise, usual)), now - 1 + _AFTER[-1]
        steps[:, later], has_step[:, later] = capped[:, 0], can_tell[:, 0]
        yield Shifts(start[:, 0], to_present[:, :now])
