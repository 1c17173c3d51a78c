"""Invents what the example grocer packs its goods in."""

import math
from collections import defaultdict

from tasks.example.catalogue import CATALOGUE, CRATE, Product, Rows

_LATE_WEEKS = 6  # the lead time of the one label whose printer is behind
_MIN_LOTS = {"A": 500, "B": 200, "C": 100}


def packaging_tables(products: list[Product], orders: Rows, weeks: list[str]) -> dict[str, Rows]:
    firm = defaultdict(int, {order["sku"]: order["quantity"] for order in orders})
    # The labels of one family run low: of the product that most narrowly lasts until more come.
    wait = _LATE_WEEKS + weeks[_LATE_WEEKS].endswith("W52")
    lasting = [p for p in products if not firm[p.sku] and p.stock >= sum(p.demand[:wait])]
    scarce = [f"LABEL-{p.family.code}" for p in sorted(lasting, key=lambda p: p.cover)[:1]]
    users = defaultdict(list)
    for product in products:
        jar = "JAR-L" if product.sku.endswith("L") else "JAR-S"
        for code in (jar, "SEAL", "CRATE", f"LABEL-{product.family.code}"):
            users[code].append(product)

    components: Rows = []
    bill: Rows = []
    receipts: Rows = []
    for code, own in sorted(users.items()):
        terms = dict(CATALOGUE["components"]["LABEL" if code.startswith("LABEL") else code])
        name, per_jar = terms.pop("name"), terms.pop("per_jar")
        if code.startswith("LABEL"):
            name += f", {own[0].family.name}"
        if code in scarce:  # enough to lose no sale, and too few for one more fill
            terms["lead_time_weeks"] = _LATE_WEEKS
            stock = sum(firm[p.sku] + _least_fill(p, firm[p.sku], wait) for p in own) + 50
        else:  # enough for the firm orders, and for usual weeks until a new order is there
            cover = terms["lead_time_weeks"] * (1 - terms["return_rate"]) + 1
            stock = math.ceil(per_jar * sum(firm[p.sku] + cover * p.weekly for p in own))
        components.append({"component": code, "name": name, "stock": stock} | terms)
        bill += [{"sku": p.sku, "component": code, "per_jar": per_jar} for p in own]
        # What was sold before the plan starts is on its way back.
        returned = round(terms["return_rate"] * per_jar * sum(p.weekly for p in own))
        for week in weeks[: terms["return_lag_weeks"]]:
            receipts.append({"component": code, "week": week, "quantity": returned})
    return {"components": components, "bill_of_materials": bill, "component_receipts": receipts}


def _least_fill(product: Product, firm: int, weeks: int) -> int:
    """The further jars that it needs to lose no sale in the first weeks."""
    lacking = sum(product.demand[:weeks]) - product.stock - firm
    return CRATE * math.ceil(max(lacking, _MIN_LOTS[product.category]) / CRATE) * (lacking > 0)
