"""Finds lasting shifts in a product's level, as they would have been found week by week.

The last weeks are set against those before them, by a t-test on log sales. A product whose sales
wander anyway needs a larger step.
"""

import numpy as np

from models.core import Ints
from models.demand.history import History

_AFTER = np.array([3, 4, 5, 6, 8])  # the weeks at a new level that are tried
_BEFORE = 13  # the weeks that they are set against
_STANDARD_ERRORS = 5.0
_LEAST_STEP = np.log(1.25)
_FORGETTING = 0.99  # of past steps, each week
_STEP_CAP = 4  # a past step counts up to so many times the usual one, in squares


def level_starts(history: History) -> Ints:
    """By product and the week that a forecast is made in: the first week at the present level."""
    is_seen, products = history.shows_demand, np.arange(len(history.sales))[:, None]
    logs = np.log(history.sales + 3) * is_seen
    sums = np.pad(np.cumsum([is_seen, logs, logs**2], axis=2), ((0, 0), (0, 0), (1, 0)))
    starts = np.zeros(sums.shape[1:], dtype=np.int64)
    past_steps, past_weeks = np.zeros((2, len(logs), 1))
    for now in range(2 * _AFTER[0], history.weeks + 1):
        start = starts[:, now - 1 : now]
        split = np.maximum(now - _AFTER, start)
        edges = np.array([np.maximum(split - _BEFORE, start), split, np.full_like(split, now)])
        weeks, total, squares = np.diff(sums[:, products, edges], axis=1)
        before, after = means = total / weeks.clip(1)
        variance = (squares - total * means).sum(axis=0) / (weeks.sum(axis=0) - 2).clip(1)
        noise = variance * (1 / weeks.clip(1)).sum(axis=0) + 1e-4
        usual, can_tell = past_steps / past_weeks.clip(1), weeks.min(axis=0) >= _AFTER[0]
        step = (after - before) ** 2 * can_tell
        score = step / np.maximum(noise, usual * _AFTER[0] / _AFTER) * (step > _LEAST_STEP**2)
        best = score.argmax(axis=1)[:, None]
        is_shift = score[products, best] > _STANDARD_ERRORS**2
        starts[:, now : now + 1] = np.where(is_shift, split[products, best], start)
        counted = np.minimum(step, _STEP_CAP * np.maximum(noise, usual))[:, :1]
        past_steps = _FORGETTING * past_steps + counted
        past_weeks = _FORGETTING * past_weeks + can_tell[:, :1]
    return starts
