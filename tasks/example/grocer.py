"""Invents the grocer's tables. The same week and size always give the same ones."""

import math

from tasks.common.weeks import add_weeks, monday_of
from tasks.example.catalogue import CATALOGUE, CRATE, Product, Rows, invent_products
from tasks.example.foreknowledge import add_foreknowledge
from tasks.example.history import history_tables
from tasks.example.packaging import packaging_tables

FORECAST_WEEKS = 60
_FROZEN_WEEKS = 2
_LOAD = 0.72
_STEADY_SHARE = 0.55  # of a site's share of the filling, that it wants in every week
_FILLS_TO_SHARE = 3  # a week and site: with fewer, no site can count on work in every week
_COURSE = range(5, 10)  # the weeks in which most of the crews are away for training
_LEFT_IN_COURSE = 0.35  # of the hours
_OLD_BATCH_WEEKS = (3, 5, 8, 4, 6)


def invent_tables(first_week: str, count: int, *, history: bool = True) -> dict[str, Rows]:
    weeks = [add_weeks(first_week, index) for index in range(FORECAST_WEEKS)]
    successor = history and count > 1  # is one of the count
    products = invent_products(weeks, count - successor)
    sites = _sites(products)
    by_urgency = sorted(products, key=lambda product: product.cover)
    orders = _firm_orders(by_urgency, weeks)
    # A few products wait for their bulk, so that the plan has something to explain.
    late = {product.sku for product in by_urgency[len(orders) :][: count // 130]}
    bulk_from = weeks[5 if weeks[6].endswith("W52") else 6]
    tables = {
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
        **packaging_tables(products, orders, weeks),
    }
    if history:
        tables |= history_tables(products, first_week)
        add_foreknowledge(tables, products, weeks, successor=successor)
    return tables


def room_for_stock(first_week: str, count: int) -> int:
    """In jars: a little less than it has now. With few products, whose total swings, more."""
    weeks = [add_weeks(first_week, index) for index in range(FORECAST_WEEKS)]
    products = invent_products(weeks, count)
    stock = sum(product.stock for product in products)
    gained = sum(_FROZEN_WEEKS * p.weekly - sum(p.demand[:_FROZEN_WEEKS]) for p in products)
    return 100 * math.ceil((stock + max(0, gained)) * (0.955 + 6 / count) / 100)


def _inventory(products: list[Product], first_week: str) -> Rows:
    """What has a shelf life is dated. A few also have an old batch that will not sell in time."""

    def row(product: Product, jars: int, weeks: int | None) -> dict[str, object]:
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


def _product_row(product: Product, available_from: str) -> dict[str, object]:
    return {
        "sku": product.sku,
        "name": product.name,
        "category": product.category,
        "difficulty": product.family.difficulty,
        "unit_cost": f"{product.unit_cost:.2f}",
        "allergens": product.allergens,
        "lot_multiple": CRATE,
        "max_cover_weeks": product.family.max_cover_weeks,
        "available_from": available_from,
    }


def _sites(products: list[Product]) -> Rows:
    """Hours for a usual week with some to spare, and at each site enough for any usual lot."""
    filling = sum(product.hours(sum(product.demand) / FORECAST_WEEKS) for product in products)
    fills = sum(product.weekly / product.usual_lot for product in products)
    workshops = CATALOGUE["workshops"][: max(2, math.ceil(len(products) / 80))]
    shares = sum(workshop["share"] for workshop in workshops)
    hours = (filling + 0.5 * fills) / _LOAD / shares
    each = fills / len(workshops)
    certainty = min(1, each / (2 * _FILLS_TO_SHARE)) if each >= _FILLS_TO_SHARE else 0
    steady = certainty * _STEADY_SHARE * filling / shares
    in_use = {name for product in products for name in product.allergens.split("|")}
    least = max(product.hours(product.usual_lot) for product in products) + 2
    return [
        {
            "site": workshop["site"],
            "hours_per_week": math.ceil(max(least, hours * workshop["share"])),
            "working_days": workshop.get("days", "Mon-Fri"),
            "speed": workshop["speed"],
            "excluded_allergens": "|".join(name for name in workshop["excluded"] if name in in_use),
            "min_hours_per_week": math.floor(steady * workshop["share"]),
            "extra_hours": math.ceil(hours * workshop["share"] / 5),
            "extra_hour_cost": 12,
            "extra_notice_weeks": _COURSE[0],
        }
        for workshop in workshops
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


def _firm_orders(by_urgency: list[Product], weeks: list[str]) -> Rows:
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
