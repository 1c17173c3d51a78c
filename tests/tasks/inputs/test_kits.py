"""Components that are planned products."""

from models.core.kits import Part
from tests.support.inputs import assert_lines

PRODUCTS = "sku,unit_cost,planned,release_weeks\n0870,1,,\nB,1,,{0}\nBASE,1,,{0}\nOLD,1,no,\n"


def test_a_base_needs_no_components_table_forecast_or_stock(given):
    given.write(
        products=PRODUCTS.format(1),
        bill_of_materials="sku,component,qty,unit,for_jars,scrap_percent\n"
        "0870,B,30,pcs,10,\nB,BASE,2,,,5\n",
    )
    [warning] = given.set(tail_weeks=1).warnings()  # B waits a week for BASE, and one for itself.
    assert 'jars of "0870", "B" can be sold up to 2 week(s) after' in warning
    assert "tail_weeks is only 1." in warning
    problem = given.problem()
    assert (problem.parts, problem.components) == ((Part(0, 1, 3), Part(1, 2, 2.1)), ())


def test_a_part_is_not_bought_and_a_product_that_is_not_planned_is(given):
    given.write(
        products=PRODUCTS.format(0),
        components="component,stock,supplier\nB,50,Acme\nBASE,,\nOLD,5,\n870,1,\n",
        bill_of_materials="sku,component,per_jar\n0870,B,1\nB,BASE,1\nBASE,OLD,1\nBASE,870,1\n",
        component_receipts="component,week,quantity\nB,2026-W36,9\nOLD,2026-W36,4\n",
    )
    assert_lines(
        given.warnings(),
        'components.csv, row 2, column "component": planned products are filled and never bought',
        'components.csv, row 5, column "component": "870" is bought, but differs from the product',
        'component_receipts.csv, row 2, column "component": planned products are filled and never',
    )
    assert [(one.name, one.stock) for one in given.problem().components] == [("870", 1), ("OLD", 5)]
    unused = "select quantity from staging.input_totals where reason = 'filled, not bought'"
    assert given.query(unused) == [(50,), (9,)]


def test_circles_and_faulty_parts_are_named_with_their_rows(given):
    given.write(
        products=PRODUCTS.format(1) + "C,1,,\n",
        components="component\nlid\n",
        bill_of_materials="sku,component,per_jar,unit\n0870,B,1,\nB,BASE,1,\nBASE,0870,1,\nC,C,1,\n"
        "C,B,350,g\nC,870,1,\nC,base,1,\nC,OLD,1,\nB,C,0,\n",
    )
    place = 'bill_of_materials.csv, row {}, column "component": '.format
    assert_lines(
        given.faults(),
        place(5) + 'a product is among its own components: "C".',
        'bill_of_materials.csv, rows 2, 3, 4, column "component": these form a circle: "B" takes '
        '"BASE", which takes "0870", which takes "B".',
        place(7) + '"870" is not in components or products, which has "0870"',
        place(8) + '"base" is not in components or products. Add it there, or correct it. Did you',
        place(9) + '"OLD" is not in components, and is a product that is not planned.',
        'bill_of_materials.csv, row 6, column "unit": "g" cannot be converted to "jars"',
    )
