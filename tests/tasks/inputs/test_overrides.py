"""The planner's own figures for coming and past weeks."""

from tests.support.inputs import assert_lines


def test_an_empty_cell_is_no_override_and_0_is_one(given):
    wide = "sku,2026-W34,2026-W35,2026-W36\nB,9,,0\n0870,,2.5,\n"
    assert given.write(forecast_overrides=wide).warnings() == []
    staged = given.query("from staging.forecast_overrides")
    assert staged == [("0870", "2026-W35", 2.5), ("B", "2026-W36", 0)]


def test_overrides_never_add_up(given):
    text = "sku,date,quantity\nB,2026-08-24,5\nB,2026-08-25,5\n0870,2026-08-24,+50\n"
    assert_lines(
        given.write(forecast_overrides=text).faults(),
        'forecast_overrides.csv, rows 2, 3: sku "B" with week "2026-08-24" is given more than once',
        'forecast_overrides.csv, row 4, column "quantity": "+50" looks like an increase',
    )


def test_rows_of_sales_corrections_can_be_pasted(given):
    text = """run_id,sku,week,week_start,sold,counted,reason
        r1,B,2026-W34,2026-08-17,600,600,closed
        r1,B,2026-W35,2026-08-24,900,30,cancelled
    """
    given.write(sales_history="sku,week,quantity\nB,2026-W34,600\n", sales_overrides=text)
    assert_lines(given.warnings(), 'sales_overrides.csv, row 3, column "week": "2026-W35" has no')
    assert given.query("from staging.sales_overrides") == [("B", "2026-W34", 600)]
