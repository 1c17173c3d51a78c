"""The example grocer's products, invented from the ranges in catalogue.toml."""

import math
import random
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

CATALOGUE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_FORECAST_NOISE = 0.06
CRATE = 12  # jars
_JARS_PER_HOUR = {1: 300, 2: 200, 3: 120}

Rows = list[dict[str, Any]]


class Family(NamedTuple):
    code: str
    name: str
    small_jar: str
    large_jar: str
    difficulty: int
    unit_cost: float
    busiest_week: int
    goods: str
    max_cover_weeks: int | None = None


class Trend(NamedTuple):
    """The demand that is to be expected of a product: a season and slow growth."""

    level: float
    busiest_week: int

    def at(self, index: int, week: str) -> float:
        """`index` counts from the plan's first week."""
        season = 1 + 0.2 * math.cos((int(week[-2:]) - self.busiest_week) * math.tau / 52)
        return self.level * season * (1 + 0.003 * index)

    def forecast(self, index: int, week: str, rng: random.Random) -> int:
        return round(self.at(index, week) * rng.lognormvariate(0, _FORECAST_NOISE))


@dataclass(frozen=True)
class Product:
    sku: str
    name: str
    allergens: str
    family: Family
    unit_cost: float
    trend: Trend
    demand: list[int]
    cycle_share: float  # how much of its last fill is still in stock

    @property
    def weekly(self) -> float:
        return sum(self.demand[:12]) / 12

    @property
    def category(self) -> str:
        return "A" if self.weekly >= 200 else "B" if self.weekly >= 60 else "C"

    @property
    def usual_lot(self) -> int:
        """The economic order quantity at the default costs, in crates, within the shelf life."""
        weeks = min(
            math.sqrt(2 * 200 / 0.04 / self.weekly), (self.family.max_cover_weeks or 30) - 4
        )
        return CRATE * math.ceil(max(100, weeks * self.weekly) / CRATE)

    @property
    def stock(self) -> int:
        return sum(self.demand[:2]) + round(self.cycle_share * self.usual_lot)

    @property
    def cover(self) -> float:
        """The weeks that its stock lasts."""
        return self.stock / self.weekly

    def hours(self, jars: float) -> float:
        return jars / _JARS_PER_HOUR[self.family.difficulty]


def invent_products(weeks: list[str], count: int) -> list[Product]:
    rng, products = random.Random(2021), []
    for family in (Family(**family) for family in CATALOGUE["families"]):
        for number, good in enumerate(re.split(r",\s+", family.goods), start=1):
            name, _, allergens = good.rstrip(")").partition(" (")
            popularity, price = rng.lognormvariate(math.log(60), 0.8), rng.uniform(0.7, 1.4)
            for variant, label, sales, cost in [
                ("S", f"{name} {family.small_jar}", 1, 1),
                ("L", f"{name} {family.large_jar}", 0.7, 1.8),
                ("O", f"{name}, organic {family.small_jar}", 0.5, 1.35),
            ]:
                level = max(8, popularity * sales * rng.lognormvariate(0, 0.3))
                trend = Trend(level, family.busiest_week)
                products.append(
                    Product(
                        sku=f"{family.code}{number:02d}{variant}",
                        name=label,
                        allergens=allergens.replace(" ", "|"),
                        family=family,
                        unit_cost=round(family.unit_cost * price * cost, 2),
                        trend=trend,
                        demand=[trend.forecast(*week, rng) for week in enumerate(weeks)],
                        cycle_share=rng.random(),
                    )
                )
    rng.shuffle(products)
    return sorted(products[:count], key=lambda product: product.sku)
