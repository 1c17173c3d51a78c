import pytest

BOOK = (
    "Sales Order,Status,Item,Qty,Delivery Date\nS1,{},B,900,2026-08-21\nS2,Open,B,50,2026-08-24\n"
)


class TestOverdue:
    @pytest.mark.parametrize("status", ["Overdue", "Open", "To Deliver and Bill"])
    def test_an_open_order_is_wanted_in_the_first_week(self, read, status):
        found = read(BOOK.format(status))
        assert found["week", "quantity"] == [("2026-W35", 900), ("2026-W35", 50)]
        assert '900 jars of "B" for "2026-08-21" (row 2)' in found.warnings["orders_on_time"]

    def test_one_whose_quantity_cannot_be_read_does_not_vanish(self, read):
        assert read(BOOK.format("Open").replace("900", "lots")).faults

    def test_the_rest_of_one_that_was_delivered_in_part_is_open(self, read):
        found = read("sku,date,qty,delivered\nB,2026-08-10,900,700\nB,2026-08-11,30,30\n")
        assert found["week", "quantity"] == [("2026-W35", 200)]

    def test_so_is_a_quantity_that_is_headed_as_open(self, read):
        assert read("sku,Due,Open Qty\nB,2026-08-18,900\n")["week"] == ["2026-W35"]

    def test_a_plain_forecast_that_says_released_is_not_moved(self, read):
        rows = "B,2026-08-17,100,Released\nB,2026-08-24,70,Released\n"
        assert read(f"sku,Due Date,Forecast Qty,Status\n{rows}")["quantity"] == [70]

    @pytest.mark.parametrize("status", ["", "Zrušeno", "Sales Order"])
    def test_one_that_may_be_open_is_left_out_with_a_warning(self, read, status):
        found = read(BOOK.format(status))
        assert found["quantity"] == [50]
        assert "may still be open" in found.warnings["orders_on_time"]

    @pytest.mark.parametrize(
        "content",
        [
            BOOK.format("Closed"),
            "sku,week,quantity,status\nB,2026-W34,900,Approved\nB,2026-W35,50,Approved\n",
            "Item,Delivery Date,Demand Qty\nB,2026-08-21,900\nB,2026-08-24,50\n",
        ],
    )
    def test_a_closed_order_or_a_past_forecast_is_simply_over(self, read, content):
        found = read(content)
        assert (found["quantity"], found.warnings) == ([50], {})

    @pytest.mark.parametrize("table", ["firm_orders", "component_receipts"])
    def test_late_supply_is_not_counted_on_unless_the_user_says_so(self, read, table):
        found = read(BOOK.format("In Process"), table)
        assert found["quantity"] == [50]
        assert 'of "B" for "2026-08-21" (row 2)' in found.warnings["orders_on_time"]
        moved = read(BOOK.format("In Process"), table, tables={table: {"overdue": "first_week"}})
        assert (moved["week"], moved.warnings) == (["2026-W35"] * 2, {})


class TestASecondDate:
    @pytest.mark.parametrize(
        ("headers", "rows"),
        [
            ("week,date", ("2026-W35,2026-08-24", "2026-W36,2026-09-08")),
            # The year of the date, where the week's is the next.
            ("year,week,date", ("2026,35,24.08.2026", "2025,1,29.12.2025")),
            ("date,Week of year", ("2026-08-24,35", "2026-08-31,37")),
            ("due date,Confirmed", ("2026-08-24,", "2026-08-31,2026-10-20")),
            ("due date,Confirmed for", ("2026-08-24,2026-08-25", "2026-08-31,2026-09-14")),
        ],
    )
    def test_one_in_another_week_gets_a_warning(self, read, headers, rows):
        found = read(f"sku,quantity,{headers}\n" + "".join(f"B,1,{row}\n" for row in rows))
        assert found.warnings["dates_agree"].startswith("row 3, column")

    @pytest.mark.parametrize(
        ("headers", "rows"),
        [
            ("week,date", ("2026-W35,2026-08-21", "2026-W36,2026-08-21")),
            ("week,date", ("2026-W35,2026-08-23", "2026-W36,2026-08-30")),
            ("week,date", ("2026-W37,09/07/2026", "2026-W38,09/14/2026")),
            ("Date,Required by", ("2026-08-24,Shop", "2026-08-31,")),
            ("week,Month", ("2026-W35,2026-08", "2026-W36,2026-09")),
            ("Order Date,Delivery Date", ("2026-07-01,2026-08-24", "2026-07-09,2026-08-31")),
        ],
    )
    def test_one_that_agrees_or_is_about_something_else_is_quiet(self, read, headers, rows):
        found = read(f"sku,quantity,{headers}\n" + "".join(f"B,1,{row}\n" for row in rows))
        assert (found.warnings, found.faults) == ({}, [])

    def test_naming_the_column_does_not_settle_a_date_that_was_no_candidate(self, read):
        content = "sku,quantity,Termin,Date,Confirmed\nB,1,2026-08-24,2026-09-01,2026-10-05\n"
        found = read(content, tables={"forecast": {"columns": {"week": "Termin"}}})
        assert found.warnings["dates_agree"].startswith('row 2, column "Confirmed"')

    @pytest.mark.parametrize("due", ["Delivery Date", "Requested Ship Date", "Liefertermin"])
    def test_demand_is_for_the_day_that_it_is_due(self, read, due):
        found = read(f"sku,Date,{due},quantity\nB,2026-07-01,2026-08-31,5\n")
        assert (found["week"], found.warnings) == (["2026-W36"], {})


class TestBestBefore:
    def stock(self, read, *dates, header="Best Before", **settings):
        rows = "".join(f"B;{date};{2**n}\n" for n, date in enumerate(dates))
        return read(f"sku;{header};quantity\n{rows}", "inventory", **settings)

    @pytest.mark.parametrize(
        ("header", "past", "good"),
        [
            ("Best Before", "2026-08-23", "2026-08-24"),
            ("Expiry Date", "23/08/2026", "01/09/2026"),
            ("MHD", "01.08.26", "01.09.26"),
            ("THT", "07/2026", "08/2026"),
            ("Use by", "Jul 2026", "9999-12-31"),
            ("SLED", "01.08.2026", "00.00.0000"),
            ("Expires", "2026-08-01", "1900-01-01"),
        ],
    )
    def test_stock_that_is_past_it_is_left_out(self, read, header, past, good):
        found = self.stock(read, past, good, "", header=header)
        assert found.totals == {"planned": (2, 6), "expired": (1, 1)}
        assert found.warnings["stock_in_date"].startswith(f'row 2, column "{header}": 1 jar')

    @pytest.mark.parametrize("date", ["01/09/2026", "10/11/2026", "soon"])
    def test_a_date_that_is_not_clear_keeps_its_stock_with_a_warning(self, read, date):
        found = self.stock(read, date)
        assert found["quantity"] == [1]
        assert f'"{date}" is no date, or reads two ways' in found.warnings["stock_in_date"]

    @pytest.mark.parametrize(
        ("header", "dates", "is_doubtful"),
        [
            ("Data di scadenza", ("2026-01-01", "2027-05-01"), True),
            ("Frei ab", ("2026-11-01", "2026-11-01"), True),
            ("Batch expiry", ("2026-01-01", "2026-01-01"), True),
            ("Received", ("2026-01-01", "2026-05-01"), False),
            ("Stichtag", ("2026-08-23", "2026-08-23"), False),
        ],
    )
    def test_a_date_under_another_header_may_be_one(self, read, header, dates, is_doubtful):
        found = self.stock(read, *dates, header=header)
        assert (found["quantity"], "dates_agree" in found.warnings) == ([1, 2], is_doubtful)


def test_a_line_of_a_bill_that_is_no_longer_valid_gets_a_warning(read):
    bill = "sku,component,qty,Valid to\nB,OLD LID,1,2026-06-30\nB,LID,1,9999-12-31\n"
    assert read(bill, "bill_of_materials").warnings["dates_agree"].startswith("row 2, column")


def test_a_week_number_without_a_year_gives_way_to_the_date_beside_it(read):
    found = read("sku,Week,Date,quantity\nB,35,2026-08-24,1\nB,37,2026-08-31,1\n")
    assert (found["week"], found.faults) == (["2026-W35", "2026-W36"], [])
    assert found.warnings["dates_agree"].startswith('row 3, column "Week": "37" is not in')
