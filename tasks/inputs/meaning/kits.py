"""Components that are planned products. They are filled, and go into kits."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import polars as pl

from tasks.inputs.findings import all_quoted, quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.schema.marks import IS_PLANNED, LEFT_OUT
from tasks.inputs.schema.reasons import Reason

_MOST_CIRCLES = 10
_OWN_CODE = "If a bulk only shares a product's code, give it a code of its own in all tables."


def report_parts(rows: pl.DataFrame, reading: Reading) -> None:
    if reading.table.name == "bill_of_materials":
        _report_circles(rows, reading)
    elif "component" in reading.table.by_name:
        _report_purchases(rows.filter(pl.col(LEFT_OUT) == Reason.FILLED), reading)


def _report_purchases(rows: pl.DataFrame, reading: Reading) -> None:
    unused = "these deliveries are not counted"
    remedy = "Give jars that are on their way in inventory, with a sellable_from."
    if reading.table.is_master:  # To list a part, and say nothing of buying it, is harmless.
        terms = pl.col("stock", "safety_stock", "lead_time_weeks", "min_order")
        rows = rows.filter(pl.any_horizontal(terms > 0, pl.col("supplier").is_not_null()))
        unused = "the stock, supplier and terms given here are not used"
        remedy = "Give the stock in inventory, and remove these rows."
    parts = all_quoted(rows["component"].unique(maintain_order=True), 5)
    problem = f"planned products are filled and never bought, so {unused}: {parts}."
    remedy += f" To buy one, set its planned to false. {_OWN_CODE}"
    reading.note("parts_not_bought", rows, reading.header_of("component"), problem, remedy)


def _report_circles(rows: pl.DataFrame, reading: Reading) -> None:
    kit, part, header = pl.col("sku"), pl.col("component"), reading.header_of("component")
    is_part = part.is_in(list(reading.masters.planned))
    rows = rows.filter(IS_PLANNED, is_part, pl.col("per_jar") > 0)

    def report(found: pl.DataFrame, circle: str) -> None:
        problem = f"{circle}. A component that is a planned product must be filled first."
        reading.note("kits_form_no_circle", found, header, problem, f"Correct the row. {_OWN_CODE}")

    own = rows.filter(kit == part)
    report(own, f"a product is among its own components: {all_quoted(own['sku'], 5)}")
    kits_of = defaultdict(list)
    for sku, component in rows.filter(kit != part).select(kit, part).rows():
        kits_of[component].append(sku)
    for _ in range(_MOST_CIRCLES):
        try:
            TopologicalSorter(kits_of).prepare()
            return
        except CycleError as error:
            circle = error.args[1]  # Each takes the next, and the last is the first again.
        steps = pl.DataFrame({"sku": circle[:-1], "component": circle[1:]})
        first, *others = map(quoted, circle)
        found = rows.join(steps, steps.columns, "semi")
        report(found, f"these form a circle: {first} takes {', which takes '.join(others)}")
        kits_of[circle[1]] = [sku for sku in kits_of[circle[1]] if sku != circle[0]]
