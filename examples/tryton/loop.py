"""Three weeks of planning against Tryton: python loop.py [FILLPLAN [FOLDER]]. See README.md."""

import datetime as dt
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from erp import Tryton, find, read, write

# Tryton books no stock in the future, so the plant's weeks lie in the past.
MONDAY = dt.date(2025, 9, 1)
SALES = 100  # of each product, each week
LOT = 300
# These run out after the first week, and EARLY after the second.
STOCK = {"FULL": 100, "SHORT": 100, "MISSED": 100, "EARLY": 200, "JAR": 0, "LID": 1200}
PRODUCTS = ["FULL", "SHORT", "MISSED", "EARLY"]
SETTINGS = """\
horizon_weeks = 8
tail_weeks = 2
frozen_weeks = 1
buffer_weeks = 0
smoothing_cost = 0
setup_cost = 2
target_gap = 0.001
"""


def day(week: int, weekday: int = 0) -> dt.date:
    return MONDAY + dt.timedelta(weeks=week, days=weekday)


def label(week: int) -> str:
    return f"{day(week):%G-W%V}"


class Plant:
    def __init__(self, fillplan: str, root: Path) -> None:
        self.fillplan, self.erp = fillplan, Tryton(root / "tryton")
        self.input, self.out, self.orders = root / "input", root / "out", root / "orders"
        self.erp.add_component("JAR", "Glassworks", lead_time_weeks=1)
        self.erp.add_component("LID", "Caps, Lids & Co", lead_time_weeks=3)
        for sku in PRODUCTS:
            self.erp.add_product(sku, ["JAR", "LID"])
        self.erp.count(STOCK, day(-1))

        # What Tryton does not know.
        self.input.mkdir()
        (self.input / "fillplan.toml").write_text(SETTINGS)
        write(self.input / "sites.csv", "site,hours_per_week", [("North", 40)])
        lots = [(sku, LOT, LOT, 50) for sku in PRODUCTS]
        write(self.input / "products.csv", "sku,min_lot,max_lot,jars_per_hour", lots)
        demand = [(sku, label(week), SALES) for sku in PRODUCTS for week in range(20)]
        write(self.input / "forecast.csv", "sku,week,quantity", demand)

    def plan(self, week: int) -> dict[str, str]:
        """Run fillplan on Tryton's tables. Returns the numbers of the new orders, by item."""
        self.erp.export(self.input)
        for command in (
            ["run", self.input, "--week", label(week), "--direct"],
            ["export", self.orders],
        ):
            done = subprocess.run(
                [self.fillplan, *command, "--out", self.out], capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
        rows = [*self.exported("fills"), *self.exported("purchases")]
        numbers = {row.get("sku") or row["component"]: row["order_id"] for row in rows}
        print(f"{label(week)}: orders for {', '.join(numbers) or 'nothing'}")
        return numbers

    def exported(self, name: str) -> list[dict[str, str]]:
        return read(self.orders / f"fillplan_{name}.csv")

    def import_twice(self) -> None:
        first, count = self.erp.import_orders(self.orders), len(self.references())
        assert self.erp.import_orders(self.orders) == 0
        assert len(self.references()) == len(set(self.references())) == count
        print(f"  Tryton took {first} orders, and none from a second import")

    def references(self) -> list[str]:
        return [order.reference for order in find("production") + find("purchase.purchase")]

    def sell(self, week: int) -> None:
        stock = self.erp.stock()
        self.erp.count({sku: max(0, stock[sku] - SALES) for sku in PRODUCTS}, day(week, 4))

    def ask(self, query: str) -> list[tuple]:
        with duckdb.connect(self.out / "fillplan.duckdb", read_only=True) as db:
            return db.execute(query).fetchall()

    def check_supply(self, week: int) -> None:
        """What the plan starts from and counts on is what Tryton has, no more and no less."""
        query = f"select {{}}, opening_stock from latest_{{}} where week = '{label(week)}'"
        opening = self.ask(query.format("sku", "inventory_projection"))
        opening += self.ask(query.format("component", "component_projection"))
        assert dict(opening) == self.erp.stock()

        due = [m for p in find("purchase.purchase") for m in p.moves if m.state == "draft"]
        [(receipts,)] = self.ask("select sum(receipts) from latest_component_projection")
        assert receipts == sum(move.quantity for move in due)

        waiting = [it for it in find("production", state="waiting") if it.planned_date >= day(week)]
        firm = self.ask("select order_id, quantity from latest_production_plan where is_firm")
        assert sorted(firm) == sorted((it.reference, it.quantity) for it in waiting)

        new = {row["order_id"] for row in self.exported("fills") + self.exported("purchases")}
        assert not new & set(self.references())
        print(f"  counted once: stock, open fills ({len(waiting)}) and deliveries ({len(due)})")


def loop(plant: Plant) -> None:
    erp, first = plant.erp, plant.plan(0)
    assert first.keys() == {"FULL", "SHORT", "MISSED", "JAR"}
    plant.import_twice()
    assert plant.plan(0) == {}, "A rerun must find all its orders in Tryton."
    plant.check_supply(0)
    plant.sell(0)

    second = plant.plan(1)
    assert second.keys() == {"EARLY", "JAR", "LID"}
    plant.check_supply(1)
    plant.import_twice()
    erp.receive(first["JAR"], day(1))  # The lids, and the next jars, are still on their way.
    erp.produce(first["FULL"], LOT, day(1, 1))
    erp.produce(first["SHORT"], 200, day(1, 2))
    erp.produce(second["EARLY"], LOT, day(1, 3))  # It is planned for next week.
    plant.sell(1)

    plant.plan(2)
    plant.check_supply(2)
    assert plant.ask(f"from latest_production_plan where order_id = '{second['EARLY']}'") == []
    missing = "select order_id, quantity, urgency from latest_actions where kind = 'make_up'"
    assert plant.ask(f"{missing} order by rank") == [
        (first["MISSED"], LOT, "urgent"),  # It has no stock.
        (first["SHORT"], 100, "can_wait"),  # Its 200 jars last until the next fill.
    ]
    by_hand = plant.exported("by_hand")
    assert [(row["kind"], row["order_id"]) for row in by_hand] == [
        ("make_up", first["MISSED"]),  # It is still open in Tryton, and the short one is not.
        ("expedite", second["LID"]),  # The next fills of both come sooner, and need the lids.
    ]
    for row in by_hand:
        print(f"  by hand: {row['instruction']}")
    plant.import_twice()
    print("Nothing was ordered or counted twice.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        command = sys.argv[1] if len(sys.argv) > 1 else "fillplan"
        root = Path(sys.argv[2] if len(sys.argv) > 2 else scratch).absolute()
        root.mkdir(exist_ok=True)
        loop(Plant(command, root))
