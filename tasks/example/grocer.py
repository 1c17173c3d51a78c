"""Invents the grocer's tables. The same week and size always give the same ones."""

import math
import random
import re
from dataclasses import dataclass
from typing import Any

from tasks.common.weeks import add_weeks, monday_of
from tasks.example.catalogue import FAMILIES, WORKSHOPS, Family
from tasks.example.history import FORECAST_NOISE, Trend, history_tables
from tasks.example.packaging import LATE_WEEKS, Packed, packaging_tables

Rows = list[dict[str, Any]]

FORECAST_WEEKS = 60
_FROZEN_WEEKS = 2
_JARS_PER_HOUR = {1: 300, 2: 200, 3: 120}
_MIN_LOTS = {"A": 500, "B": 200, "C": 100}
_CRATE = 12
_LOAD = 0.72
_STEADY_SHARE = 0.55  # of a site's share of the filling, that it wants in every week
_FILLS_TO_SHARE = 3  # a week and site: with fewer, no site can count on work in every week
_COURSE = range(5, 10)  # the weeks in which most of the crews are away for training
_LEFT_IN_COURSE = 0.35  # of the hours
_OLD_BATCH_WEEKS = (3, 5, 8, 4, 6)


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
    bulk_from = weeks[5 if weeks[6].endswith("W52") else 6]
    # The labels of one family run low: of the product that most narrowly lasts until more come.
    wait = LATE_WEEKS + weeks[LATE_WEEKS].endswith("W52")
    lasting = [p for p in by_urgency[len(orders) :] if p.stock >= sum(p.demand[:wait])]
    trends = {product.sku: product.trend for product in products}
    return {
        "products": [_product_row(p, bulk_from if p.sku in late else "") for p in products],
        "forecast": [
            {"sku": product.sku, "week": week, "quantity": jars}
            for product in products
            for week, jars in zip(weeks, product.demand, strict=True)
        ],
        "inventory": _inventory(products, first_week),
        "sites": sites,
        "calendar": _calendar(sites, weeks),
        "firm_orders": orders,
        **packaging_tables(
            [_packed(product, orders, wait) for product in products],
            weeks,
            scarce=lasting[0].family if lasting else None,
        ),
        **(history_tables(trends, first_week) if history else {}),
    }


def room_for_stock(first_week: str, count: int) -> int:
    """In jars: a little less than it has now. With few products, whose total swings, more."""
    products = _products([add_weeks(first_week, week) for week in range(FORECAST_WEEKS)], count)
    stock = sum(product.stock for product in products)
    gained = sum(_FROZEN_WEEKS * p.weekly - sum(p.demand[:_FROZEN_WEEKS]) for p in products)
    return 100 * math.ceil((stock + max(0, gained)) * (0.955 + 6 / count) / 100)


def _packed(product: _Product, orders: Rows, wait: int) -> Packed:
    firm = product.usual_lot * any(order["sku"] == product.sku for order in orders)
    lacking = sum(product.demand[:wait]) - product.stock - firm
    least = _CRATE * math.ceil(max(lacking, _MIN_LOTS[product.category]) / _CRATE) * (lacking > 0)
    return Packed(product.sku, product.family, product.weekly, firm, least)


def _inventory(products: list[_Product], first_week: str) -> Rows:
    """What has a shelf life is dated. A few also have an old batch that will not sell in time."""

    def row(product: _Product, jars: int, weeks: int | None) -> dict[str, object]:
        date = weeks and monday_of(add_weeks(first_week, weeks))
        return {"sku": product.sku, "quantity": jars, "best_before": date}

    ample = [product.sku for product in products if product.stock > sum(product.demand[:9])]
    old = dict(zip(ample[::40], _OLD_BATCH_WEEKS, strict=False))
    rows = []
    for product in products:
        keeps, weeks = product.family.max_cover_weeks, old.get(product.sku, 0)
        sold = sum(product.demand[:weeks])
        if weeks:
            rows.append(row(product, sold + round(3 * product.weekly), weeks))
        rows.append(row(product, product.stock - sold, keeps and 2 * keeps))
    return rows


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
    fills = sum(product.weekly / product.usual_lot for product in products)
    workshops = WORKSHOPS[: max(2, math.ceil(len(products) / 80))]
    shares = sum(share for _, share, _, _ in workshops)
    hours = (filling + 0.5 * fills) / _LOAD / shares
    each = fills / len(workshops)
    certainty = min(1, each / (2 * _FILLS_TO_SHARE)) if each >= _FILLS_TO_SHARE else 0
    steady = certainty * _STEADY_SHARE * filling / shares
    in_use = {name for product in products for name in product.allergens.split("|")}
    least = max(product.hours(product.usual_lot) for product in products) + 2
    return [
        {
            "site": site,
            "hours_per_week": math.ceil(max(least, hours * share)),
            "speed": speed,
            "excluded_allergens": "|".join(name for name in excluded.split() if name in in_use),
            "min_hours_per_week": math.floor(steady * share),
            "extra_hours": math.ceil(hours * share / 5),
            "extra_hour_cost": 12,
            "extra_notice_weeks": _COURSE[0],
        }
        for site, share, speed, excluded in workshops
    ]


def _calendar(sites: Rows, weeks: list[str]) -> Rows:
    """All have few hours during a course, and close for Christmas unless that is too near."""
    shares = {weeks[index]: _LEFT_IN_COURSE for index in _COURSE}
    shares |= {week: 0 for week in weeks[2 * _FROZEN_WEEKS :] if week.endswith("W52")}
    return [
        {"site": row["site"], "week": week, "hours": math.ceil(share * row["hours_per_week"])}
        for week, share in sorted(shares.items())
        for row in sites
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
