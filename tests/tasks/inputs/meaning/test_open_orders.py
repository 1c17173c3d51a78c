"""What is still open of an order, as the exports of different ERPs say it."""

import pytest

from tasks.inputs.findings import Unreadable


def orders(headers, *cells, start=24):
    rows = (f"B,2026-08-{start + n},{cell}\n" for n, cell in enumerate(cells))
    return f"item,due date,{headers}\n{''.join(rows)}"


class TestTheNextPosting:
    @pytest.mark.parametrize(
        ("table", "headers", "cells"),
        [
            ("component_receipts", "Quantity,Qty. to Receive,Outstanding Quantity", "150,0,130"),
            ("component_receipts", "Quantity,Qty_to_Receive,Outstanding_Quantity", "150,40,130"),
            ("component_receipts", "Quantity,Qty. to Receive,Quantity Received", "150,0,20"),
            ("component_receipts", "Quantity,qtyToReceive,quantityReceived", "150,,20"),
            ("component_receipts", "Quantity,Receive now,Deliver remainder", "150,5,130"),
            ("forecast", "Quantity,Qty. to Ship,Outstanding Quantity", "150,0,130"),
            ("forecast", "Quantity,Qty. to Ship,Qty. to Invoice,Quantity Shipped", "150,7,27,20"),
            ("firm_orders", "Quantity,Quantity to Assemble,Remaining Quantity", "150,10,130"),
        ],
    )
    def test_it_is_not_what_is_open(self, read, table, headers, cells):
        found = read(orders(headers, cells), table)
        assert (found["quantity"], found.warnings) == ([130], {})

    @pytest.mark.parametrize("next_posting", [0, 40])
    @pytest.mark.parametrize(
        ("table", "header"),
        [("component_receipts", "Qty. to Receive"), ("forecast", "Qty. to Ship")],
    )
    def test_alone_it_leaves_a_doubt(self, read, table, header, next_posting):
        found = read(orders(f"Quantity,{header}", f"150,{next_posting}"), table)
        assert found["quantity"] == [150]
        assert found.warnings["quantities_agree"].startswith(f'row 2, column "{header}"')

    def test_as_erpnext_spells_it_it_is_what_is_open_with_a_warning_until_it_is_named(self, read):
        content, table = orders("Qty,Qty to Receive", "150,130", "70,0"), "component_receipts"
        found = read(content, table)
        assert found["quantity"] == [130]
        assert "90 are not planned" in found.warnings["quantities_agree"]
        found = read(
            content, table, tables={table: {"columns": {"open_quantity": "Qty to Receive"}}}
        )
        assert (found["quantity"], found.warnings) == ([130], {})


def test_two_open_quantities_that_differ_are_refused(read):
    with pytest.raises(Unreadable, match="more than one column for open_quantity"):
        read(orders("Qty,Open Qty,Remaining Qty", "150,0,130"))


class TestAStatusAgainstAnOpenQuantity:
    @pytest.mark.parametrize("start", [24, 10])  # coming, and overdue
    @pytest.mark.parametrize(
        ("table", "headers", "usual", "odd"),
        [
            ("component_receipts", "Quantity,Received Qty,state", "9,0,purchase", "50,2,done"),
            ("component_receipts", "Quantity,Open Qty,Status", "9,9,Open", "50,48,Cancelled"),
            ("component_receipts", "Open Qty,Status", "9,Open", "48,Received"),
            ("forecast", "Quantity,Delivered Qty,Status", "9,0,Open", "50,2,Shipped"),
            ("forecast", "Quantity,Open Qty,Closed", "9,9,no", "50,48,yes"),
            ("firm_orders", "Qty,Produced Qty,Status", "9,0,In Process", "50,2,Stopped"),
        ],
    )
    def test_it_gets_a_warning(self, read, table, headers, usual, odd, start):
        found = read(orders(headers, usual, odd, start=start), table)
        warning = found.warnings["statuses_clear"]
        assert warning.startswith("row 3, column")
        assert "is left out, although the quantities say that 48" in warning

    def test_the_settings_that_it_offers_decide(self, read):
        lines = "9,0,purchase", "50,2,done", "7,7,done", "30,0,cancel"
        content, table = orders("Quantity,Received Qty,state", *lines), "component_receipts"
        warning = read(content, table).warnings["statuses_clear"]
        assert 'only = { "state" = ["purchase", "done"] }' in warning
        assert 'exclude = { "state" = ["done", "cancel"] }' in warning

        def planned(**options):
            found = read(content, table, tables={table: options})
            return found["quantity"], bool(found.warnings)

        assert planned(only={"state": ["purchase", "done"]}) == ([9, 48], False)
        assert planned(exclude={"state": ["done", "cancel"]}) == ([9], False)
        assert planned(exclude={"state": ["cancel"]}) == ([9], True)

    @pytest.mark.parametrize(
        ("headers", "cells"),
        [
            ("Quantity,Delivered Qty,Status", ("9,0,Open", "50,50,done", "50,0,Cancelled")),
            ("Quantity,Delivered Qty,Open Qty,Status", ("9,0,9,Open", "50,2,0,Closed")),
        ],
    )
    def test_where_they_agree_there_is_none(self, read, headers, cells):
        found = read(orders(headers, *cells))
        assert (found["quantity"], found.warnings) == ([9], {})

    def test_done_may_mean_locked_also_where_no_quantity_tells(self, read):
        content = orders("product_qty,state", "9,open", "50,done")
        assert list(read(content, "component_receipts").warnings) == ["statuses_clear"]
        assert read(content, "firm_orders").warnings == {}

    def test_of_sales_orders_that_are_all_locked_the_open_part_is_planned(self, read):
        found = read(orders("Quantity,Delivered Qty,state", "50,2,done", "7,7,done"))
        assert (found["quantity"], list(found.warnings)) == ([48], ["orders_open"])


class TestSap:
    def test_purchase_orders(self, read):
        headers = "Order Quantity,Still to be delivered (qty),Still to be delivered (value)"
        found = read(orders(headers, "90,25,12.5", "40,0,0"), "component_receipts")
        assert (found["quantity"], found.warnings) == ([25], {})

    @pytest.mark.parametrize(
        ("header", "statuses", "planned", "is_warned"),
        [
            ("System Status", ("REL  PRC  MACM", "REL  CNF  PRC  GMPS"), [1], False),
            ("System Status", ("CRTD MANC", "TECO CNF  DLV"), [1], False),
            ("System Status", ("REL  PCNF PDLV", "REL  DLFL"), [1], True),
            ("System Status", ("Released", "Confirmed"), [1], False),
            ("Status", ("Partially Confirmed", "Confirmed"), [1], True),
            ("Status", ("Released", "Confirmed"), [1, 2], True),
            # In Odoo it comes before the work starts.
            ("State", ("confirmed", "confirmed"), [1, 2], False),
            ("Status", ("In Progress", "Confirmed"), [1, 2], False),
        ],
    )
    def test_a_confirmed_production_order(self, read, header, statuses, planned, is_warned):
        cells = f"1,{statuses[0]}", f"2,{statuses[1]}"
        found = read(orders(f"Quantity,{header}", *cells), "firm_orders")
        assert (found["quantity"], bool(found.warnings)) == (planned, is_warned)

    @pytest.mark.parametrize("table", ["forecast", "component_receipts"])
    def test_other_confirmed_orders_are_open(self, read, table):
        found = read(orders("Quantity,Confirmed Qty,Status", "5,5,Confirmed"), table)
        assert (found["quantity"], found.warnings) == ([5], {})

    @pytest.mark.parametrize(
        ("header", "is_warned"),
        [("Confirmed quantity (GMEIN)", False), ("Confirmed Yield", False), ("Confirmed", True)],
    )
    def test_the_confirmed_quantity_of_a_production_order_is_made(self, read, header, is_warned):
        found = read(orders(f"Order quantity (GMEIN),{header}", "90,90", "40,15"), "firm_orders")
        assert (found["quantity"], bool(found.warnings)) == ([25], is_warned)

    def test_beside_what_is_delivered_it_is_not_passed_over(self, read):
        found = read(orders("Quantity,Confirmed Qty,Delivered Qty", "90,90,0"), "firm_orders")
        assert (found["quantity"], list(found.warnings)) == ([90], ["quantities_agree"])
