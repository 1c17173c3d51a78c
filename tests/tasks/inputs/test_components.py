from tests.support.inputs import assert_lines

BILL = "sku,component,per_jar\n0870,lid,1\nB,oats,0.35\n"


def test_fractions_defaults_and_deliveries_of_several_suppliers(given):
    given.write(
        components="Item Code;Stock;MOQ;Order multiple\nlid;-5;;0\noats;12,5;25;2,5\n",
        bill_of_materials=BILL,
        component_receipts="component,arrival week,qty,supplier,status\n"
        "oats,2026-W36,7.5,A,open\noats,2026-W36,5,B,open\noats,2026-W36,9,C,cancelled\n",
    )
    assert_lines(given.warnings(), 'components.csv, row 2, column "Stock": "-5" is below zero')
    terms = (
        "select component, stock, min_order, order_multiple, return_rate from staging.components"
    )
    assert given.query(terms) == [("lid", 0, 0, 1, 0), ("oats", 12.5, 25, 2.5, 0)]
    assert given.query("from staging.component_receipts") == [("oats", "2026-W36", 12.5)]


def test_faults_are_named_by_file_row_and_column(given):
    given.write(
        components="component,return_rate,lead_time_weeks\nlids,85,1\noats,,1.5\n",
        bill_of_materials=BILL,
    )
    assert_lines(
        sorted(given.faults()),
        'bill_of_materials.csv, row 2, column "component": "lid" is not in components or products.',
        'components.csv, row 2, column "return_rate": "85" is above the limit of 1.',
        'components.csv, row 3, column "lead_time_weeks": "1.5" is not a whole number.',
    )


def test_half_of_the_tables_does_not_pass_in_silence(given):
    [fault] = given.write(bill_of_materials=BILL).faults()
    assert "there is no components table" in fault
    [warning] = given.write(bill_of_materials=None, components="component\nlid\n").warnings()
    assert '"lid" is in no row of bill_of_materials' in warning


def test_batches_add_up_and_an_expired_row_still_gives_the_terms(given):
    given.set(tail_weeks=4).write(
        components="component,Batch,stock,Expiry date,lead_time_weeks,unit\n"
        "lid,1,90,01.08.2026,3,\n"
        "oats,1,2.5,06.09.2026,,kg\noats,2,4,06.09.2026,2,KG\noats,3,8,12/2026,2,\noats,4,-1,,,\n",
        bill_of_materials=BILL,
        component_receipts="component,week,quantity,best_before\n"
        "oats,2026-W36,5,2026-09-20\nlid,2026-W36,5,2027-09-20\n",
    )
    assert_lines(
        given.warnings(),
        'components.csv, row 2, column "Expiry date": 90 left out',
        'components.csv, row 6, column "stock": "-1" is below zero, and "oats" is planned from a '
        "stock of 13.5.",
        'component_receipts.csv, row 2, column "best_before": a delivery\'s date is not used',
    )
    assert [(c.stock, c.lead_time_weeks, c.batches) for c in given.problem().components] == [
        (0, 3, ()),
        (13.5, 2, ((2, 5.5), (18, 8))),
    ]


def test_the_rows_of_a_component_must_agree_even_if_one_has_expired(given):
    given.write(
        components="component,stock,best_before,lead_time_weeks,unit\nlid,9,2026-01-01,soon,\n"
        "oats,2,2026-01-01,1,kg\noats,500,2026-12-01,2,g\n",
        bill_of_materials=BILL,
    )
    place = 'components.csv, row 4, column "component": the rows of "oats" differ in '
    assert_lines(
        given.faults(),
        'components.csv, row 2, column "lead_time_weeks": "soon" is not a number of weeks.',
        place + '"lead_time_weeks": "1", "2".',
        place + '"unit": "kg", "g".',
    )
