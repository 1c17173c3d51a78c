"""Invents what the example grocer packs its goods in."""

import math
from collections import defaultdict
from typing import NamedTuple

from tasks.example.catalogue import Family

Rows = list[dict[str, object]]


class Packed(NamedTuple):
    sku: str
    family: Family
    weekly: float  # jars sold
    firm: int  # jars in firm orders
    least: int  # further jars that it must have in LATE_WEEKS, to lose no sale


class _Terms(NamedTuple):
    min_order: int
    order_multiple: int
    lead_time_weeks: int
    order_cost: float
    holding_cost: float
    unit_cost: float
    return_rate: float = 0
    return_lag_weeks: int = 0


class _Component(NamedTuple):
    code: str
    name: str
    per_jar: float
    terms: _Terms


_SMALL_JAR = _Component("JAR-S", "Small jar", 1, _Terms(2400, 1200, 4, 150, 0.004, 0.55, 0.85, 5))
_LARGE_JAR = _Component("JAR-L", "Large jar", 1, _Terms(1600, 800, 4, 150, 0.006, 0.8, 0.85, 5))
_SEAL = _Component("SEAL", "Rubber seal", 1, _Terms(20_000, 5000, 3, 60, 0.0005, 0.03))
_CRATE = _Component("CRATE", "Crate of twelve", 0.0833, _Terms(100, 50, 3, 80, 0.02, 4.5, 0.98, 2))
_LABEL = _Terms(5000, 1000, 2, 45, 0.0004, 0.02)
LATE_WEEKS = 6  # the lead time of the one label whose printer is behind
_RANGES = {
    "CE": "cereals",
    "GR": "grains",
    "PU": "pulses",
    "NU": "nuts",
    "FR": "fruit",
    "BA": "baking",
    "SP": "spices",
    "TE": "tea and coffee",
    "SW": "sweets",
    "SR": "spreads",
}


def packaging_tables(
    products: list[Packed], weeks: list[str], scarce: Family | None
) -> dict[str, Rows]:
    """The labels of the `scarce` family are running low."""
    users: dict[_Component, list[Packed]] = defaultdict(list)
    for product in products:
        code = product.family.code
        terms = _LABEL._replace(lead_time_weeks=LATE_WEEKS) if product.family == scarce else _LABEL
        label = _Component(f"LABEL-{code}", f"Label, {_RANGES[code]}", 1, terms)
        for component in (
            _LARGE_JAR if product.sku[-1] == "L" else _SMALL_JAR,
            _SEAL,
            _CRATE,
            label,
        ):
            users[component].append(product)
    listed = sorted(users)
    return {
        "components": [
            {"component": one.code, "name": one.name, "stock": _stock(one, users[one])}
            | one.terms._asdict()
            for one in listed
        ],
        "bill_of_materials": [
            {"sku": product.sku, "component": one.code, "per_jar": one.per_jar}
            for one in listed
            for product in users[one]
        ],
        # What was sold before the plan starts is on its way back.
        "component_receipts": [
            {"component": one.code, "week": week, "quantity": _returned_weekly(one, users[one])}
            for one in listed
            for week in weeks[: one.terms.return_lag_weeks]
        ],
    }


def _stock(component: _Component, users: list[Packed]) -> int:
    """Enough for the firm orders, and for usual weeks until a new order is there."""
    if component.terms.lead_time_weeks == LATE_WEEKS:
        return sum(one.firm + one.least for one in users) + 50  # too few for one more fill
    weeks = component.terms.lead_time_weeks * (1 - component.terms.return_rate) + 1
    return math.ceil(component.per_jar * sum(one.firm + weeks * one.weekly for one in users))


def _returned_weekly(component: _Component, users: list[Packed]) -> int:
    return round(component.terms.return_rate * component.per_jar * sum(one.weekly for one in users))
