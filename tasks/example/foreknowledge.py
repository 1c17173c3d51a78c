"""Adds what the grocer's planner knows: promotions, orders, an override and a successor."""

import math
from itertools import accumulate, cycle, islice

from tasks.common.weeks import add_weeks
from tasks.example.catalogue import CRATE, Product, Rows
from tasks.example.history import SALES_WEEKS

# Weeks count from the plan's first. Whatever adds demand comes after the crews' course.
_PAST_PROMOTIONS, _PROMOTION = range(-8, -SALES_WEEKS, -15), 12
_DISCOUNT, _LIFT = 0.25, 2
_ONE_OFF, _ORDER, _EXTRA_ORDER, _OVERRIDDEN, _LAST_SALE = -13, 3, 14, range(16, 19), 20


def add_foreknowledge(
    tables: dict[str, Rows], products: list[Product], weeks: list[str], *, successor: bool
) -> None:
    """Each goes to another well-stocked best seller, as far as there are enough products."""
    first_past = add_weeks(weeks[0], -SALES_WEEKS)
    settled = {row["sku"] for row in tables["sales_history"] if row["week"] == first_past}
    ranked = sorted(products, key=lambda p: (p.sku not in settled, p.cover < 4, -p.weekly))
    given, own, ordered, overridden, odd, old = islice(cycle(ranked), 6)

    tables["events"] = _promote(tables, given, weeks, factor=_LIFT)
    if own is not given:
        tables["events"] += _promote(tables, own, weeks, factor=None)
        for name in ("forecast", "forecast_history"):
            tables[name] = [row for row in tables[name] if row["sku"] != own.sku]
    tables["customer_orders"] = [
        {"sku": ordered.sku, "week": weeks[week], "quantity": jars, "is_extra": is_extra}
        for week, jars, is_extra in [
            (_ORDER, ordered.demand[_ORDER] // 2, "false"),
            (_EXTRA_ORDER, CRATE * math.ceil(5 * ordered.weekly / CRATE), "true"),
        ]
    ]
    tables["forecast_overrides"] = [
        {"sku": overridden.sku, "week": weeks[week], "quantity": round(1.5 * overridden.weekly)}
        for week in _OVERRIDDEN
    ]
    for row in _rows(tables["sales_history"], odd, [add_weeks(weeks[0], _ONE_OFF)]):
        row |= {"quantity": round(12 * odd.weekly), "in_stock": "true"}
    if successor:
        _replace(tables, old, weeks)


def _promote(
    tables: dict[str, Rows], product: Product, weeks: list[str], factor: float | None
) -> Rows:
    """Past forecasts allowed for their promotions, so those have no factor."""
    past = [add_weeks(weeks[0], week) for week in reversed(_PAST_PROMOTIONS)]
    for row in _rows(tables["sales_history"] + tables["forecast_history"], product, past):
        row["quantity"] *= _LIFT
    event = {"sku": product.sku, "event": "promotion", "discount": _DISCOUNT, "factor": None}
    coming = {"week": weeks[_PROMOTION]} | event | {"factor": factor}
    return [*({"week": week} | event for week in past), coming]


def _replace(tables: dict[str, Rows], old: Product, weeks: list[str]) -> None:
    """The old product's forecast goes on, and so becomes its successor's."""
    jars = old.stock + sum(row["quantity"] for row in _rows(tables["firm_orders"], old))
    sold_out = sum(so_far < jars for so_far in accumulate(old.demand[:-1]))
    new = {"sku": f"{old.sku}2"}
    for row in tables["products"]:
        row |= {"last_sale_week": None, "replaces": None}
    [row] = _rows(tables["products"], old)
    successor = row | new | {"name": f"{old.name}, new recipe", "replaces": old.sku}
    tables["products"].insert(tables["products"].index(row) + 1, successor)
    row["last_sale_week"] = weeks[max(_LAST_SALE, sold_out)]
    tables["inventory"].append(new | {"quantity": 0})
    tables["bill_of_materials"] += [row | new for row in _rows(tables["bill_of_materials"], old)]


def _rows(table: Rows, product: Product, weeks: list[str] | None = None) -> Rows:
    own = (row for row in table if row["sku"] == product.sku)
    return [row for row in own if weeks is None or row["week"] in weeks]
