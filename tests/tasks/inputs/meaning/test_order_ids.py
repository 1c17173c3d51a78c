import pytest

from tests.support.inputs import Read


@pytest.fixture
def read(tmp_path):
    def read_text(table, text, **options):
        (path := tmp_path / "table.csv").write_text(text)
        return Read(path, table, ("B", "FP-00000007"), tables={table: options})

    return read_text


def test_our_number_is_found_in_any_column_and_outranks_the_erps(read):
    rows = [
        "MO-1,B,2026-W36,5,from fp-26340002 (rush)",
        "MO-2,B,2026-W37,5,FP-00000007",  # a product's code
        "n/a,B,2026-W38,5,",
    ]
    found = read("firm_orders", "\n".join(["Work order,sku,week,quantity,Note", *rows]))
    assert found["order_id"] == ["FP-26340002", "MO-2", None]


def test_a_setting_names_the_column_or_has_it_ignored(read):
    text = "Beleg,sku,week,quantity,Note\n0042,B,2026-W36,5,FP-26340002\n"
    found = read("firm_orders", text, columns={"order_id": "Beleg"}, ignore=["Note"])
    assert found["order_id"] == ["0042"]


def test_a_report_gives_what_was_produced_and_not_what_was_ordered(read):
    text = "sku,date,Quantity,Quantity Produced,Status\nB,2026-08-20,300,120,Done\n"
    found = read("fills_done", text + "B,2026-08-21,300,0,Cancelled\n")
    assert found["week", "quantity"] == [("2026-W34", 120)]


@pytest.mark.parametrize(
    "header",
    [
        "Start Date,End Date,Quantity,Actual",
        "End Date,Actual End Date,Planned quantity,Actual quantity",
        "Planned Date,Actual Date,Order Qty,Good Qty",
    ],
)
def test_a_report_gives_what_happened_and_not_what_was_planned(read, header):
    found = read("fills_done", f"sku,{header}\nB,2026-08-13,2026-08-20,300,120\n")
    assert found["week", "quantity"] == [("2026-W34", 120)]


def test_a_report_that_is_only_planned_is_doubted(read):
    found = read("fills_done", "sku,week,quantity,Status\nB,2026-W34,300,Planned\n")
    assert '"Planned" may not count' in found.warnings["statuses_clear"]
