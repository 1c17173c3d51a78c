"""Invents the grocer's tables. The same week and size always give the same ones."""

import math
import random
import re
from dataclasses import dataclass

from tasks.common.weeks import add_weeks
from tasks.example.catalogue import FAMILIES, WORKSHOPS, Family
from tasks.example.history import FORECAST_NOISE, Trend, history_tables
from tasks.example.packaging import Packed, packaging_tables

Rows = list[dict[str, object]]

FORECAST_WEEKS = 60
_FROZEN_WEEKS = 2
_JARS_PER_HOUR = {1: 300, 2: 200, 3: 120}
_CRATE = 12
_LOAD = 0.72


@dataclass(frozen=True)
class _Product:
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
        return _CRATE * math.ceil(max(100, weeks * self.weekly) / _CRATE)

    @property
    def stock(self) -> int:
        return sum(self.demand[:2]) + round(self.cycle_share * self.usual_lot)

    def hours(self, jars: float) -> float:
        return jars / _JARS_PER_HOUR[self.family.difficulty]


def invent_tables(first_week: str, count: int, *, history: bool = True) -> dict[str, Rows]:
    weeks = [add_weeks(first_week, index) for index in range(FORECAST_WEEKS)]
    products = _products(weeks, count)
    sites = _sites(products)
    by_urgency = sorted(products, key=lambda product: product.stock / product.weekly)
    orders = _firm_orders(by_urgency, weeks)
    # A few products wait for their bulk, so that the plan has something to explain.
    late = {product.sku for product in by_urgency[len(orders) :][: count // 130]}
    trends = {product.sku: product.trend for product in products}
    return {
        "products": [_product_row(p, weeks[6] if p.sku in late else "") for p in products],
        "forecast": [
            {"sku": product.sku, "week": week, "quantity": jars}
            for product in products
            for week, jars in zip(weeks, product.demand, strict=True)
        ],
        "inventory": [{"sku": product.sku, "quantity": product.stock} for product in products],
        "sites": sites,
        "calendar": _calendar(sites, weeks),
        "firm_orders": orders,
        **packaging_tables([_packed(product, orders) for product in products], weeks),
        **(history_tables(trends, first_week) if history else {}),
    }


def _packed(product: _Product, orders: Rows) -> Packed:
    is_ordered = any(order["sku"] == product.sku for order in orders)
    return Packed(product.sku, product.family, product.weekly, is_ordered * product.usual_lot)


def _products(weeks: list[str], count: int) -> list[_Product]:
    rng, products = random.Random(2021), []
    for family in FAMILIES:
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
                    _Product(
                        sku=f"{family.code}{number:02d}{variant}",
                        name=label,
                        allergens=allergens.replace(" ", "|"),
                        family=family,
                        unit_cost=round(family.unit_cost * price * cost, 2),
                        trend=trend,
                        demand=_demand(trend, weeks, rng),
                        cycle_share=rng.random(),
                    )
                )
    rng.shuffle(products)
    return sorted(products[:count], key=lambda product: product.sku)


def _demand(trend: Trend, weeks: list[str], rng: random.Random) -> list[int]:
    return [
        round(trend.at(index, week) * rng.lognormvariate(0, FORECAST_NOISE))
        for index, week in enumerate(weeks)
    ]


def _product_row(product: _Product, available_from: str) -> dict[str, object]:
    return {
        "sku": product.sku,
        "name": product.name,
        "category": product.category,
        "difficulty": product.family.difficulty,
        "unit_cost": f"{product.unit_cost:.2f}",
        "allergens": product.allergens,
        "lot_multiple": _CRATE,
        "max_cover_weeks": product.family.max_cover_weeks,
        "available_from": available_from,
    }


def _sites(products: list[_Product]) -> Rows:
    """Hours for a usual week with some to spare, and at each site enough for any usual lot."""
    filling = sum(product.hours(sum(product.demand) / FORECAST_WEEKS) for product in products)
    changeovers = sum(0.5 * product.weekly / product.usual_lot for product in products)
    workshops = WORKSHOPS[: max(2, math.ceil(len(products) / 80))]
    hours = (filling + changeovers) / _LOAD / sum(share for _, share, _, _ in workshops)
    in_use = {name for product in products for name in product.allergens.split("|")}
    least = max(product.hours(product.usual_lot) for product in products) + 2
    return [
        {
            "site": site,
            "hours_per_week": math.ceil(max(least, hours * share)),
            "speed": speed,
            "excluded_allergens": "|".join(name for name in excluded.split() if name in in_use),
        }
        for site, share, speed, excluded in workshops
    ]


def _calendar(sites: Rows, weeks: list[str]) -> Rows:
    """All close for Christmas and the first site for a summer week, unless that is too near."""
    return [
        {"site": site["site"], "week": week, "hours": 0}
        for week in weeks[2 * _FROZEN_WEEKS :]
        for site in {"W52": sites, "W31": sites[:1]}.get(week[-3:], [])
    ]


def _firm_orders(by_urgency: list[_Product], weeks: list[str]) -> Rows:
    """In each frozen week about a week's sales is filled, of the products that run out first."""
    weekly = sum(product.weekly for product in by_urgency)
    orders: Rows = []
    booked = 0
    for product in by_urgency:
        if booked >= _FROZEN_WEEKS * weekly:
            break
        week = weeks[int(booked // weekly)]
        orders.append({"sku": product.sku, "week": week, "quantity": product.usual_lot})
        booked += product.usual_lot
    return orders
