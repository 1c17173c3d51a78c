"""Sales that differ from the forecast, and a forecast that learns from them."""

import numpy as np

from models.core import Floats, Ints


def invent_actuals(forecast: Ints, error: float, persistence: float, seed: int) -> Ints:
    """Demand by product and week, with the forecast as its mean.

    `error` is its standard deviation as a share of the forecast, and `persistence` the correlation
    of one week's error, on a log scale, with the next. More weeks leave the earlier ones alone.
    """
    rng, spread = np.random.default_rng(seed), np.sqrt(np.log1p(error**2))
    actuals, deviation = np.empty_like(forecast), rng.standard_normal(len(forecast))
    for week, expected in enumerate(forecast.T):
        jars = expected * np.exp(spread * deviation - spread**2 / 2)
        actuals[:, week] = jars + rng.random(len(jars))  # rounds up or down without a bias
        news = rng.standard_normal(len(jars))
        deviation = persistence * deviation + np.sqrt(1 - persistence**2) * news
    return actuals


def forecast_factors(forecast: Ints, actuals: Ints, adaptation: float) -> Floats:
    """By product: the ratio of past demand to its forecast, both smoothed exponentially.

    `actuals` holds the weeks that have passed. Before those, the forecast is taken to be right.
    """
    expected, seen = forecast.mean(axis=1), forecast.mean(axis=1)
    for week, demand in enumerate(actuals.T):
        expected += adaptation * (forecast[:, week] - expected)
        seen += adaptation * (demand - seen)
    return np.divide(seen, expected, out=np.ones_like(seen), where=expected > 0)
