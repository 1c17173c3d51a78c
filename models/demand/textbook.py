"""The safety stock of the textbooks: normal errors, each product by itself, the same every week.

Backtests set it beside the learnt buffers.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from models.core import Floats, Ints, Problem
from models.demand.buffers import DEFAULT_SERVICE_LEVEL

_FACTORS = np.linspace(0, 5, 501)  # safety factors, or z


def safety_stock(problem: Problem, error: Floats, lot: Floats) -> Ints:
    """By product. `error` is the standard deviation of the error over the protection interval."""
    loss = np.exp(-(_FACTORS**2) / 2) / np.sqrt(2 * np.pi) - _FACTORS * ndtr(-_FACTORS)
    factors = []
    for product, sigma, jars in zip(problem.products, error, lot, strict=True):
        if product.buffer_aim == "least_cost":
            # A cycle should end short with this chance.
            saved = product.stockout_cost * product.demand(problem.weeks).mean()
            held = product.holding_cost * jars
            factors.append(-ndtri(held / (held + saved + 1e-9)))
        else:
            allowed = (1 - (product.service_level or DEFAULT_SERVICE_LEVEL)) * jars
            factors.append(np.interp(-allowed / max(sigma, 1e-9), -loss, _FACTORS))
    return (np.clip(factors, 0, _FACTORS[-1]) * error).round().astype(np.int64)
