"""A small plant in Tryton, with its import of fillplan's orders and its exports for fillplan."""

import csv
import datetime as dt
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from proteus import Model, Wizard, config

DONE = ("done", "cancelled")


def read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, header: str, rows: list[tuple]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def find(model: str, **values: object) -> list:
    return Model.get(model).find([(field, "=", value) for field, value in values.items()])


def create(model: str, /, **values: object) -> Model:
    record = Model.get(model)(**values)
    record.save()
    return record


class Tryton:
    """proteus calls trytond in this process, so there is no server and no port."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        (folder / "plant.sqlite").touch()
        (folder / "password").write_text(os.urandom(16).hex())
        os.environ.update(TRYTOND_DATABASE__URI="sqlite://", TRYTOND_DATABASE__PATH=str(folder))
        admin = [Path(sys.executable).with_name("trytond-admin"), "--database", "plant"]
        subprocess.run(
            [*admin, "--update", "production", "purchase", "--activate-dependencies"],
            env=os.environ | {"TRYTONPASSFILE": str(folder / "password")},
            input=b"\n",  # for the administrator's e-mail address
            stdout=subprocess.DEVNULL,
            check=True,
        )
        config.set_trytond("sqlite:///plant")
        euro = create("currency.currency", name="Euro", code="EUR", symbol="€")
        setup = Wizard("company.company.config")
        setup.execute("company")
        setup.form.party, setup.form.currency = create("party.party", name="Grocer"), euro
        setup.execute("add")
        self.config = config.set_trytond("sqlite:///plant")  # The user now has a company.
        [self.storage] = find("stock.location", code="STO")
        [self.unit] = find("product.uom", name="Unit")
        self.items: dict[str, Model] = {}

    def add_item(self, code: str, **flags: bool) -> Model:
        template = create(
            "product.template", name=code, code=code, type="goods", default_uom=self.unit, **flags
        )
        [self.items[code]] = template.products
        return self.items[code]

    def add_component(self, code: str, supplier: str, lead_time_weeks: int) -> None:
        item = self.add_item(code, purchasable=True)
        create(
            "purchase.product_supplier",
            template=item.template,
            party=create("party.party", name=supplier),
            lead_time=dt.timedelta(weeks=lead_time_weeks),
        )

    def add_product(self, code: str, components: list[str]) -> None:
        item, bom = self.add_item(code, producible=True), Model.get("production.bom")(name=code)
        for component in components:
            bom.inputs.new(product=self.items[component], quantity=1)
        bom.outputs.new(product=item, quantity=1)
        bom.save()

    def count(self, stock: dict[str, float], day: dt.date) -> None:
        """The plant has no sales orders, so its sales show in a count of the stock."""
        count = Model.get("stock.inventory")(location=self.storage, date=day)
        for code, quantity in stock.items():
            count.lines.new(product=self.items[code], quantity=quantity)
        count.click("confirm")

    def import_orders(self, folder: Path) -> int:
        """Our number is the reference, and an order that Tryton has is skipped. Returns the new."""
        fills, lines = (read(folder / f"fillplan_{name}.csv") for name in ("fills", "purchases"))
        known = {order.reference for order in find("production") + find("purchase.purchase")}
        for fill in (fill for fill in fills if fill["order_id"] not in known):
            order = Model.get("production")(reference=fill["order_id"])
            order.product = self.items[fill["sku"]]
            [order.bom] = find("production.bom", name=fill["sku"])
            order.quantity = float(fill["quantity"])
            order.planned_date = dt.date.fromisoformat(fill["end_date"])
            order.planned_start_date = dt.date.fromisoformat(fill["start_date"])
            order.click("wait")

        purchases = {}
        for line in (line for line in lines if line["order_id"] not in known):
            if line["order_id"] not in purchases:
                order = Model.get("purchase.purchase")(reference=line["order_id"])
                [order.party] = find("party.party", name=line["supplier"])
                order.invoice_method = "manual"  # The plant has no accounts.
                order.purchase_date = dt.date.fromisoformat(line["order_date"])
                purchases[line["order_id"]] = order
            new = purchases[line["order_id"]].lines.new(product=self.items[line["component"]])
            new.quantity, new.unit_price = float(line["quantity"]), Decimal(line["unit_cost"] or 0)
            new.delivery_date_edit = True
            new.delivery_date_store = dt.date.fromisoformat(line["due_date"])
        for order in purchases.values():
            order.click("quote")
            order.click("confirm")
        return len({row["order_id"] for row in fills + lines} - known)

    def produce(self, number: str, jars: int, day: dt.date) -> None:
        """Finish the order with this many jars, whatever it was for."""
        [order] = find("production", reference=number)
        order.click("draft")
        order.quantity = jars
        order.effective_start_date = order.effective_date = day
        for button in ("wait", "assign_force", "run", "do"):
            order.click(button)

    def receive(self, number: str, day: dt.date) -> None:
        [order] = find("purchase.purchase", reference=number)
        shipment = Model.get("stock.shipment.in")(supplier=order.party, effective_date=day)
        shipment.incoming_moves.extend(Model.get("stock.move")(move.id) for move in order.moves)
        shipment.click("receive")
        shipment.click("do")

    def stock(self) -> dict[str, float]:
        with self.config.set_context(locations=[self.storage.id]):
            return {item.code: item.quantity for item in find("product.product")}

    def export(self, folder: Path) -> None:
        """The tables go out with Tryton's own states, and our number is in the column Reference."""
        stock, fills = self.stock(), find("production")
        bom = [
            (b.name, i.product.code, i.quantity) for b in find("production.bom") for i in b.inputs
        ]
        write(folder / "bill_of_materials.csv", "sku,component,per_jar", bom)
        jars = [(code, stock[code]) for code, item in self.items.items() if item.producible]
        write(folder / "inventory.csv", "sku,quantity", jars)
        parts = [
            (it.template.code, it.party.name, stock[it.template.code], it.lead_time.days // 7)
            for it in find("purchase.product_supplier")
        ]
        write(folder / "components.csv", "component,supplier,stock,lead_time_weeks", parts)

        def rows(orders: list, date: str) -> list[tuple]:
            return [
                (it.number, it.reference, it.product.code, getattr(it, date), it.quantity, it.state)
                for it in orders
            ]

        header = "Order,Reference,Product,{},Quantity,State"
        still_open = rows([it for it in fills if it.state not in DONE], "planned_start_date")
        write(folder / "firm_orders.csv", header.format("Planned Start Date"), still_open)
        done = rows([it for it in fills if it.state == "done"], "effective_date")
        write(folder / "fills_done.csv", header.format("Date"), done)
        due = [
            (order.number, order.reference, it.product.code, it.delivery_date_store, move.quantity)
            for order in find("purchase.purchase")
            for it in order.lines
            for move in it.moves
            if move.state not in DONE
        ]
        write(folder / "component_receipts.csv", "Order,Reference,Item,Due Date,Quantity", due)
