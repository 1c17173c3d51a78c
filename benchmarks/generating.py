"""Writes a jar-filling grocer of any size as an input folder. A seed always gives the same one."""

import csv
import json
import math
import random
from collections import Counter
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from tasks.common.weeks import add_weeks, monday_of

Rows = list[dict[str, Any]]
Demand = list[list[float]]  # by product and week

FIRST_WEEK = "2026-W35"
_MIN_LOT = {"A": 500, "B": 200, "C": 100}
ALLERGEN_ODDS = {
    "": 40, "gluten": 16, "nuts": 10, "gluten|nuts": 5, "soy": 4, "milk": 3, "peanuts": 3,
    "sesame": 3, "milk|soy": 3, "sulphites": 3, "mustard": 2, "celery": 2, "nuts|peanuts": 2,
    "gluten|milk|soy": 2, "egg|gluten": 1, "gluten|nuts|sesame": 1,
}  # fmt: skip
# Of every five unequal sites: the share of the usual hours, the speed and the excluded allergens.
_UNEQUAL = (1.3, 1.0, ""), (1.1, 1.15, "nuts|peanuts"), (1, 0.85, ""), (0.9, 1, ""), (0.7, 1, "")


def week(index: int) -> str:
    return add_weeks(FIRST_WEEK, index)


def write_input(folder: Path, settings: Mapping[str, object], **tables: Rows) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    settings = {"first_week": FIRST_WEEK, **settings}
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    (folder / "fillplan.toml").write_text("".join(lines), encoding="utf-8")


def growing_demand(rng: random.Random, products: int, weeks: int) -> Demand:
    """Skewed and seasonal: about 75 jars a product at first, and 4% of that more each week."""
    demand = []
    for _ in range(products):
        base = rng.lognormvariate(math.log(45), 1.0)
        swing, phase = rng.uniform(0, 0.3), rng.uniform(0, 2 * math.pi)
        seasons = (1 + swing * math.sin(phase + at * math.pi / 26) for at in range(weeks))
        levels = (base * (1 + 0.04 * at) * season for at, season in enumerate(seasons))
        demand.append([level * rng.lognormvariate(0, 0.1) for level in levels])
    return demand


def grocer_tables(
    demand: Demand, rng: random.Random, load: float, rich: bool, volume: int = 1
) -> dict[str, Rows]:
    """`load` is the filling time of all demand as a share of all hours. `volume` scales the jars.

    A `rich` grocer has unequal sites, crates, cover limits, a holiday and firm orders.
    """
    tables: dict[str, Rows] = {"products": [], "forecast": [], "inventory": []}
    due, needed_hours = [], 0.0
    for number, series in enumerate(demand, start=1):
        mean = sum(series[:8]) / len(series[:8])
        cycle = min(16, math.sqrt(2 * 200 / 0.04 / max(mean, 1)))  # the economic weeks of cover
        product, cover = _product(rng, number, mean, cycle, rich, volume)
        sku, jars = product["sku"], [round(value * volume) for value in series]
        tables["products"].append(product)
        tables["inventory"].append({"sku": sku, "quantity": round(mean * volume * cover)})
        tables["forecast"] += [
            {"sku": sku, "week": week(t), "quantity": q} for t, q in enumerate(jars)
        ]
        needed_hours += sum(jars) / product["jars_per_hour"]
        if not product["available_from"]:
            due.append((cover, sku, max(product["min_lot"], round(mean * cycle) * volume)))
    weeks, count = len(demand[0]), max(2, round(5 * len(demand) / 397))
    hours = max(2, round(needed_hours / weeks / load / count))
    tables["sites"] = [{"site": f"S{at + 1}", "hours_per_week": hours} for at in range(count)]
    if rich:
        for at, site in enumerate(tables["sites"]):
            share, site["speed"], site["excluded_allergens"] = _UNEQUAL[at % 5]
            site["hours_per_week"] = round(hours * share)
        closed = {"week": week(min(17, weeks - 2)), "hours": 0}
        tables["calendar"] = [{"site": site["site"]} | closed for site in tables["sites"]]
        tables["firm_orders"] = _firm_orders(due, volume * sum(series[0] for series in demand))
    return tables


def with_plant(tables: dict[str, Rows], rng: random.Random) -> dict[str, object]:
    """Add minimum and extra hours, dated batches, lids and bulk. Returns the settings for them."""
    weekly = {row["sku"]: row["quantity"] for row in tables["forecast"] if row["week"] == week(0)}
    jars_a_week = sum(weekly.values())
    for site in tables["sites"]:
        usual = site["hours_per_week"]
        site.update(min_hours_per_week=round(0.4 * usual), extra_hours=round(usual / 4))
        site.update(extra_hour_cost=60, extra_notice_weeks=8)
    for row in list(tables["inventory"]):
        row["best_before"] = ""
        if rng.random() < 0.15:
            row["quantity"] -= (dated := row["quantity"] // 2)
            last_day = monday_of(FIRST_WEEK) + timedelta(days=rng.randint(14, 42))
            tables["inventory"].append(row | {"quantity": dated, "best_before": last_day})
    tables["components"] = [{"component": "lid", "stock": 4 * jars_a_week, "lead_time_weeks": 8}]
    tables["component_receipts"] = [
        {"component": "lid", "week": week(4), "quantity": 9 * jars_a_week // 2}
    ]
    bill = tables["bill_of_materials"] = [
        {"sku": sku, "component": "lid", "per_jar": 1} for sku in weekly
    ]
    products = tables["products"]
    for small, large in zip(products[::20], products[1::20], strict=False):
        bulk, needed = f"bulk of {small['sku']}", 0.0
        for product, kilograms in (small, 0.25), (large, 0.5):
            bill.append({"sku": product["sku"], "component": bulk, "per_jar": kilograms})
            needed += kilograms * max(product["min_lot"], 5 * weekly[product["sku"]])
        tables["components"].append(
            {"component": bulk, "stock": math.ceil(1.2 * needed), "lead_time_weeks": 6}
        )
    return {"components_limit_fills": True, "max_stock": 8 * jars_a_week}


def add_kits(tables: dict[str, Rows], rng: random.Random, count: int) -> None:
    """Make so many products kits, of one to three others, which may be kits too.

    The sites' hours grow so that the load stays as it was. Each part has in stock what the kits'
    firm orders take, and what two weeks of their demand would.
    """
    rates = {row["sku"]: row["jars_per_hour"] for row in tables["products"]}
    sold = Counter[str]()
    for row in tables["forecast"]:
        sold[row["sku"]] += row["quantity"]
    ordered = Counter({row["sku"]: row["quantity"] for row in tables["firm_orders"]})
    skus, needed = rng.sample(list(rates), len(rates)), sold.copy()
    weeks = len(tables["forecast"]) // len(rates)
    bill = tables.setdefault("bill_of_materials", [])
    stock = {row["sku"]: row for row in reversed(tables["inventory"])}  # the one without a date
    for at, kit in enumerate(skus[:count]):
        for part in rng.sample(skus[at + 1 :], rng.randint(1, 3)):
            bill.append({"sku": kit, "component": part, "per_jar": (jars := rng.choice([1, 1, 2]))})
            needed[part] += jars * needed[kit]
            stock[part]["quantity"] += jars * (ordered[kit] + 2 * needed[kit] // weeks)
    before, after = (sum(jars[sku] / rates[sku] for sku in rates) for jars in (sold, needed))
    for site in tables["sites"]:
        site["hours_per_week"] = round(site["hours_per_week"] * after / before)


def _product(
    rng: random.Random, number: int, mean: float, cycle: float, rich: bool, volume: int
) -> tuple[dict[str, Any], float]:
    """Its row, and the weeks that its stock lasts. One in 25 is low on stock and waits for bulk."""
    category = "A" if mean >= 200 else "B" if mean >= 60 else "C"
    [rate] = rng.choices([300, 200, 120], [6, 3, 1])
    is_late = rng.random() < 0.04
    cover = rng.uniform(0, 2) if is_late else 1 + rng.uniform(0, cycle)
    product = {
        "sku": f"{number:05d}",
        "name": f"Product {number}",
        "category": category,
        "jars_per_hour": rate * volume,
        "unit_cost": round(rng.uniform(0.6, 4.5), 2),
        "allergens": rng.choices(list(ALLERGEN_ODDS), list(ALLERGEN_ODDS.values()))[0],
        "min_lot": _MIN_LOT[category] * volume,
        "available_from": week(rng.randint(2, 5)) if is_late else "",
    }
    if rich:
        product["lot_multiple"] = rng.choice([1, 6, 12, 12, 24])
        product["max_cover_weeks"] = rng.choice(["", "", 26, 12]) if mean >= 30 else ""
    return product, cover


def _firm_orders(due: list[tuple[float, str, int]], jars_a_week: float) -> Rows:
    """Fill the two frozen weeks with the products that run out first."""
    orders, booked = [], 0
    for _, sku, jars in sorted(due):
        if booked < 2 * jars_a_week:
            orders.append({"sku": sku, "week": week(booked >= jars_a_week), "quantity": jars})
            booked += jars
    return orders
