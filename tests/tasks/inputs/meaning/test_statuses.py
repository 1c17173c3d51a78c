import pytest


def orders(header, *values):
    """Orders of 1, 2, 4 and so on, so that a sum tells which are planned."""
    rows = (f"B,2026-08-{24 + n},{2**n},{value}\n" for n, value in enumerate(values))
    return f"sku,date,quantity,{header}\n{''.join(rows)}"


def stock(header, *values):
    rows = (f"B,{n},{2**n},{value}\n" for n, value in enumerate(values))
    return f"sku,batch,quantity,{header}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("word", "reason"),
    [
        *((word, "cancelled") for word in ("cancel", "Geannuleerd", "STORNIERT", "Refunded")),
        *((word, "cancelled") for word in ("Annulée", "90 - Cancelled", "Stopped", "voided")),
        *((word, "closed") for word in ("Shipped", "To Bill", "closed", "Abgeschlossen")),
    ],
)
def test_an_order_that_is_over_is_left_out_with_a_note(read, word, reason):
    table = read(orders("Status", "Open", word, ""))
    assert table.totals == {"planned": (2, 5), reason: (1, 2)}
    assert table.warnings == {}
    tally = f'Planned: "Open" (1 jar), empty cells (4 jars). Left out: "{word}" (2 jars).'
    assert tally in table.notes["all_rows_read"]


@pytest.mark.parametrize(
    ("header", "word", "remark"),
    [
        ("Status", "Zrušeno", "is not known"),
        ("Status", "2", "is not known"),
        ("Status", "0% delivered", "is not known"),
        ("Status", "Cancelled?", "may not count"),
        ("Document Type", "Purchase Order", "may not count"),
        ("Status", "Not cancelled", "may not count"),
        ("Status", "Draft", "may not count"),
        ("Status", "Partially delivered", "is planned in full"),
        ("OrderLineStatus", "On hold", "may not count"),
        ("State", "Zrušeno", "is not known"),
        ("Document Type", "Blanket Order", "may not count"),
        ("Document Type", "ZRE", "is not known"),
        # None of these is surely the order's own status.
        ("Approval status", "Completed", "may not count"),
        ("Financial Status", "refunded", "may not count"),
        ("Stav", "cancelled", "may not count"),
        ("Tila", "Peruttu", "is not known"),
        ("Production status", "Completed", "may not count"),
        ("Remark", "cancelled by phone", "may not count"),
    ],
)
def test_a_value_that_is_not_understood_is_planned_with_a_warning(read, header, word, remark):
    table = read(orders(header, "Open", word))
    assert table["quantity"] == [1, 2]
    warning = table.warnings["statuses_clear"]
    assert warning.startswith(f'row 3, column "{header}": "{word}" {remark}')
    assert f'Planned: "Open" (1 jar), "{word}" (2 jars). Left out: none.' in warning


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("State", ("CA", "OK")),
        ("Purchase Order", ("PO-1", "PO-2")),
        ("Quotation", ("Q-1", "Q-2")),
        ("Segment", ("New", "Core")),
        ("Region", ("Stornoway", "Leeds")),
        ("Type", ("Returnable jar", "Tin")),
        ("Document Type", ("ZOR", "ZOR")),
        ("Description", ("Returned plum jam", "Test kitchen honey")),
        ("Payment status", ("authorized", "paid")),
        ("Status", ("Approved", "Final")),
        ("Is cancelled", ("no", "no")),
    ],
)
def test_a_column_that_says_nothing_against_its_rows_is_quiet(read, header, values):
    table = read(orders(header, *values))
    assert (table["quantity"], table.warnings) == ([1, 2], {})


@pytest.mark.parametrize("kind", ["Quote", "Return Order", "Credit Memo", "Angebot"])
def test_a_document_that_is_no_order_is_left_out_with_a_warning(read, kind):
    table = read(orders("Document Type", "Order", kind))
    assert table.totals == {"planned": (1, 1), "quote or return": (1, 2)}
    assert "all_columns_read" not in table.notes
    assert f'Left out: "{kind}" (2 jars)' in table.warnings["statuses_clear"]


@pytest.mark.parametrize(
    ("header", "values", "planned", "is_warned"),
    [
        ("Cancelled", ("false", "true"), [1], False),
        ("Deletion Indicator", ("", "X"), [1], False),
        ("Delivered", ("0", "1"), [1], True),
        ("Delivery Completed", ("", "X"), [1, 2], True),
        ("Reason for rejection", ("", "02"), [1, 2], True),
        ("Cancelled at", ("", "2026-08-01"), [1, 2], True),
        ("Reason for rejection", ("", "Too late"), [1, 2], True),
        ("Invoiced", ("no", "yes"), [1, 2], True),
        ("Shipped Date", ("", "2026-08-25"), [1, 2], True),
        ("On hold", ("no", "yes"), [1, 2], True),
        ("Active", ("yes", "no"), [1, 2], True),
    ],
)
def test_a_header_that_is_a_status_itself(read, header, values, planned, is_warned):
    table = read(orders(header, *values))
    assert (table["quantity"], "statuses_clear" in table.warnings) == (planned, is_warned)


@pytest.mark.parametrize("word", ["Quality Inspection", "Gesperrt", "Destroyed", "On hold"])
def test_stock_that_cannot_be_sold_is_left_out_with_a_warning(read, word):
    table = read(stock("Stock Type", "Unrestricted", word), "inventory")
    assert table.totals == {"planned": (1, 1), "not sellable": (1, 2)}
    assert f'Left out: "{word}" (2 jars)' in table.warnings["stock_is_free"]


@pytest.mark.parametrize(
    "place", ["Quarantine - C", "Goods In Transit", "Virtual Locations/Scrap", "Sperrlager"]
)
def test_a_warehouse_only_raises_a_doubt(read, place):
    table = read(stock("Warehouse", "Stores", place), "inventory")
    assert table["quantity"] == [1, 2]
    assert f'"{place}" may not count' in table.warnings["stock_is_free"]


def test_an_order_that_is_closed_but_perhaps_not_delivered_gets_a_warning(read):
    for headers, cells in [("Status", "Invoiced"), ("Delivered Qty,Status", "0,done")]:
        table = read(orders(headers, cells.replace("done", "Open").replace("Invoiced", ""), cells))
        assert (table["quantity"], list(table.warnings)) == ([1], ["statuses_clear"])


def test_one_damaged_jar_does_not_block_the_rest(read):
    table = read("sku,On hand,Damaged\nB,500,1\n0870,300,0\n", "inventory")
    assert (table["quantity"], list(table.warnings)) == ([500, 300], ["stock_is_free"])


def test_stock_of_several_types_adds_up(given):
    given.write(inventory="sku,Status,quantity\n0870,,1\nB,Available,100\nB,Reserved,20\n")
    assert '"Reserved" is not known' in given.warnings()[0]
    assert given.problem().products[1].opening_stock == 120


def test_a_closed_week_may_say_so(read):
    content = "site,week,hours,Remark\nNorth,2026-W35,{},Closed\n"
    assert read(content.format(0), "calendar").warnings == {}
    assert "statuses_clear" in read(content.format(40), "calendar").warnings


def test_only_takes_words_for_empty_as_empty_and_heeds_a_sign(read):
    content = orders("Code", "1", "-1", "N/A")
    assert read(content, tables={"forecast": {"only": {"Code": ["1", ""]}}})["quantity"] == [1, 4]


def test_a_word_means_what_it_does_for_its_table(read):
    content = orders("Status", "Shipped", "Cancelled", "Open")
    assert read(content)["quantity"] == [4]
    assert read(content, "sales_history", first_week="2026-W36")["quantity"] == [1, 4]
    assert read(content, "component_receipts")["quantity"] == [1, 4]


def test_a_return_is_netted_from_the_sales_only_if_it_is_below_zero(read):
    content = "sku,date,quantity,Document type\nB,2026-08-17,9,Invoice\nB,2026-08-18,{},Credit Memo"
    assert read(content.format(-2), "sales_history")["quantity"] == [9, -2]
    assert read(content.format(2), "sales_history")["quantity"] == [9]


def test_a_doubt_about_rows_that_are_not_planned_anyway_is_not_raised(read):
    content = "sku,week,quantity,status\nB,2026-W30,5,Zrušeno\nB,2026-W35,0,Draft\nB,2026-W36,1,\n"
    assert read(content).warnings == {}


def test_only_decides_alone_and_exclude_adds_to_the_known_words(read):
    content = orders("Status", "Open", "Shipped", "Zrušeno", "Nové", "")

    def planned(**options):
        table = read(content, tables={"forecast": options})
        assert table.warnings == {}
        return table["quantity"]

    assert planned(only={"Status": ["open", "shipped"]}) == [1, 2]
    assert planned(only={"Status": ["Nové", ""]}) == [8, 16]
    assert planned(exclude={"status": ["zruseno", "not there"]}) == [1, 8, 16]
    assert planned(ignore="Status") == [1, 2, 4, 8, 16]


def test_a_product_that_is_excluded_is_not_planned(given):
    given.write(products="sku,unit_cost,Status\n0870,1,Active\nB,2,Discontinued\n")
    [warning] = given.warnings()
    assert '"Discontinued" may not count, but is planned' in warning
    given.set(tables={"products": {"exclude": {"Status": "Discontinued"}}})
    assert given.warnings() == []
    assert [product.sku for product in given.problem().products] == ["0870"]


class TestLaterLinesOfAnOrder:
    HEADER = "Order,Status,Product,Delivery Date,Quantity\n"

    def test_blank_order_cells_are_those_of_the_line_above(self, read):
        lines = "S1,Cancelled,B,2026-08-24,40\n,,0870,,30\nS2,Open,B,2026-08-31,5\n,,0870,,6\n"
        table = read(self.HEADER + lines)
        assert table["sku", "week", "quantity"] == [("B", "2026-W36", 5), ("0870", "2026-W36", 6)]
        assert table.warnings["statuses_clear"].startswith('rows 2, 3, column "Status": later')

    def test_so_are_they_where_each_line_repeats_its_order(self, read):
        lines = "S1,Cancelled,B,2026-08-24,40\nS1,,0870,2026-08-24,30\nS2,Open,B,2026-08-24,5\n"
        assert read(self.HEADER + lines)["quantity"] == [5]

    def test_a_status_of_single_lines_is_not_passed_on(self, read):
        lines = "S1,Cancelled,B,2026-08-24,40\nS1,,0870,2026-08-24,30\nS2,,B,2026-08-24,5\n"
        assert read(self.HEADER + lines)["quantity"] == [30, 5]

    def test_the_first_column_may_name_the_order_in_any_language(self, read):
        lines = "S1,Cancelled,B,2026-08-24,40\n,,0870,2026-08-24,30\nS2,Open,B,2026-08-24,5\n"
        assert read(self.HEADER.replace("Order", "Zakázka") + lines)["quantity"] == [5]

    @pytest.mark.parametrize("table", ["firm_orders", "fills_done"])
    @pytest.mark.parametrize("last", ["comment", "status"])
    @pytest.mark.parametrize(("week", "order"), [("2026-W36", None), ("", "FP-26350001")])
    def test_a_fill_with_its_own_week_is_not_of_the_order_above(
        self, read, table, last, week, order
    ):
        status, first = ("done", "2026-W37") if table == "fills_done" else ("open", "2026-W35")
        lines = f"FP-26350001,B,2026-W35,40,{status}\n,0870,{week},30,\n"
        found = read(f"order_id,sku,week,quantity,{last}\n{lines}", table, first_week=first)
        assert found["order_id"] == ["FP-26350001", order]

    def test_lines_of_different_orders_add_up(self, given):
        first = "S{},Open,B,2026-08-3{},1\n,,0870,2026-08-24,7\n"
        given.write(forecast=self.HEADER + first.format(1, 0) + first.format(2, 1)).validate()
        assert [p.forecast for p in given.problem().products] == [(14, 0), (1, 1)]
