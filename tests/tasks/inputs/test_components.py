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
        'bill_of_materials.csv, row 2, column "component": "lid" is not in components.',
        'components.csv, row 2, column "return_rate": "85" is above the limit of 1.',
        'components.csv, row 3, column "lead_time_weeks": "1.5" is not a whole number.',
    )


def test_half_of_the_tables_does_not_pass_in_silence(given):
    [fault] = given.write(bill_of_materials=BILL).faults()
    assert "there is no components table" in fault
    [warning] = given.write(bill_of_materials=None, components="component\nlid\n").warnings()
    assert '"lid" is in no row of bill_of_materials' in warning
