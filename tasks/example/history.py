"""Invents the grocer's past: what it sold, and what it had forecast."""

import math
import random
from collections.abc import Iterator, Sequence

from tasks.common.weeks import add_weeks
from tasks.example.catalogue import Product, Rows, Trend

SALES_WEEKS = 104
_ORIGINS, _WEEKS_FORECAST = 26, 4
_LASTING_SHARE = 0.6  # of the variance of sales; the rest is new each week
_PERSISTENCE = 0.8
_EMPTY_SHELF_CHANCE = 0.008
_INTERMITTENT_CHANCE = 0.35  # of a sale in a week


def history_tables(products: list[Product], first_week: str) -> dict[str, Rows]:
    rng, trends = random.Random(2022), {product.sku: product.trend for product in products}
    weeks = {index: add_weeks(first_week, index) for index in range(-SALES_WEEKS, _WEEKS_FORECAST)}
    slowest_first = sorted(trends, key=lambda sku: trends[sku].level)
    intermittent = slowest_first[: len(trends) // 40]
    ages = _ages_of_new_products(slowest_first[len(intermittent) :], rng)
    sales: Rows = []
    forecasts: Rows = []
    for sku, trend in trends.items():
        past = range(-ages.get(sku, SALES_WEEKS), 0)
        expected = [trend.at(index, weeks[index]) for index in past]
        demand = _lumpy(expected, rng) if sku in intermittent else _noisy(expected, trend, rng)
        for index, jars in zip(past, list(demand), strict=True):
            in_stock = rng.random() > _EMPTY_SHELF_CHANCE
            sold = round(jars if in_stock else jars * rng.uniform(0, 0.6))
            flag = str(in_stock).lower()
            sales.append({"sku": sku, "week": weeks[index], "quantity": sold, "in_stock": flag})
        for origin in past[-_ORIGINS:]:
            for index in range(origin, origin + _WEEKS_FORECAST):
                jars = trend.forecast(index, weeks[index], rng)
                forecasts.append(
                    {"sku": sku, "made_in": weeks[origin], "week": weeks[index], "quantity": jars}
                )
    return {"sales_history": sales, "forecast_history": forecasts}


def _ages_of_new_products(skus: Sequence[str], rng: random.Random) -> dict[str, int]:
    """The weeks for which each has been on sale. Some are still to be launched."""
    ages = [0] * (len(skus) // 150) + [rng.randint(3, 10) for _ in range(len(skus) // 60)]
    return dict(zip(rng.sample(skus, len(ages)), ages, strict=True))


def _noisy(expected: list[float], trend: Trend, rng: random.Random) -> Iterator[float]:
    """Slow movers vary the most, and a good or bad spell lasts for weeks."""
    spread = min(0.9, 1.3 / trend.level**0.25 * rng.lognormvariate(0, 0.35))
    spell = rng.gauss(0, 1)
    for jars in expected:
        spell = _PERSISTENCE * spell + rng.gauss(0, math.sqrt(1 - _PERSISTENCE**2))
        noise = math.sqrt(_LASTING_SHARE) * spell + rng.gauss(0, math.sqrt(1 - _LASTING_SHARE))
        yield jars * math.exp(spread * noise - spread**2 / 2)


def _lumpy(expected: list[float], rng: random.Random) -> Iterator[float]:
    for jars in expected:
        is_sold = rng.random() < _INTERMITTENT_CHANCE
        yield is_sold * jars / _INTERMITTENT_CHANCE * rng.uniform(0.5, 1.5)
