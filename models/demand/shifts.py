"""Finds lasting shifts in a product's level as they would have been found, week by week."""

import numpy as np

from models.core import Ints
from models.demand.history import History

_AFTER = np.array([3, 4, 5, 6, 8])  # weeks at the new level that are tried
_BEFORE = 13  # weeks that they are set against
_STANDARD_ERRORS = 6.0
_LEAST_RATIO = 1.25
_FORGETTING = 0.98


def level_starts(history: History) -> Ints:
    """By product and the week that a forecast is made in: the first week at the present level."""
    seen, products = history.shows_demand, np.arange(len(history.sales))[:, None]
    logs = np.log(history.sales + 3) * seen
    weeks, sums, squares = (
        np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0))) for values in (seen, logs, logs**2)
    )
    starts = np.zeros(weeks.shape, dtype=np.int64)
    strays, count = np.zeros((2, len(seen), 1))
    for now in range(_AFTER[0] + 3, history.weeks + 1):
        start = starts[:, now - 1 : now]
        split = np.maximum(now - _AFTER, start)
        edges = np.maximum(split - _BEFORE, start), split, np.full_like(split, now)
        n, total, square = (
            np.diff([c[products, at] for at in edges], axis=0) for c in (weeks, sums, squares)
        )
        means = total / n.clip(1)
        within = (square - total * means).sum(axis=0) / (n.sum(axis=0) - 2).clip(1)
        step = np.abs(means[1] - means[0])
        usual = strays / count.clip(1e-9)
        variance = np.maximum(within, usual) + 1e-4
        score = step / np.sqrt(variance * (1 / n.clip(1)).sum(axis=0))
        score *= (n.min(axis=0) >= _AFTER[0]) & (step > np.log(_LEAST_RATIO))
        best = score.argmax(axis=1)[:, None]
        is_shift = score[products, best] > _STANDARD_ERRORS
        starts[:, now : now + 1] = np.where(is_shift, split[products, best], start)
        has = n.min(axis=0)[:, :1] >= 3
        strays = _FORGETTING * strays + has * within[:, :1]
        count = _FORGETTING * count + has
    return starts
