"""Launches, successors and delistings, and the products that get no demand."""

import pytest

from fillplan_base.errors import InputRejected
from tasks.common.weeks import add_weeks
from tests.support.inputs import CLEAN, assert_lines


def products(*rows):
    header = "sku,first_sale_week,last_sale_week,replaces,unit_cost\n0870,,,,1\n"
    return header + "".join(f"{row},1\n" for row in rows)


def sales(late=0, **weekly):
    """Each list ends `late` weeks before last week."""
    rows = (
        f"{sku},{add_weeks('2026-W34', -late - age)},{jars}\n"
        for sku, own in weekly.items()
        for age, jars in enumerate(reversed(own))
    )
    return "sku,week,quantity\n" + "".join(rows)


ONLY_0870 = "sku,week,quantity\n0870,2026-W35,5\n0870,2026-W36,5\n"


def test_each_contradiction_is_named(given):
    rows = "B,,,GONE", "C,,,C", "D,,,E", "E,,,D", "F,,,0870", "G,,,0870", "H,2026-W40,2026-W39,"
    assert_lines(
        given.write(products=products(*rows)).faults(),
        'products.csv, row 3, column "replaces": "B" replaces "GONE", which is not in products',
        'products.csv, row 4, column "replaces": "C" replaces itself.',
        'products.csv, row 5, column "replaces": "D" replaces "E", which in turn replaces it',
        'products.csv, row 6, column "replaces": "E" replaces "D", which in turn replaces it',
        'products.csv, row 8, column "replaces": "0870" is replaced by "F", "G"',
        'products.csv, row 9, column "first_sale_week": "H" is first sold in 2026-W40, but last',
    )


def test_a_product_ends_the_week_before_its_successor_starts(given):
    given.write(products=products("B,,9999-12-31,", "C,2027-01-04,,B", "D,,2026-W40,")).extract()
    assert given.query("select last_sale_week from staging.products") == [
        (None,),
        ("2026-W53",),
        (None,),
        ("2026-W40",),
    ]


@pytest.mark.parametrize("source", ["forecast", "sales", "both"])
def test_only_the_launch_without_any_demand_gets_a_warning(given, source):
    new = "2026-W36,,"
    rows = "B,,,", f"NEXT,{new}B", "OLD,,2026-W20,", "LATER,2027-W20,,"
    given.write(
        products=products(*rows, f"ORDERED,{new}", f"TYPED,{new}", f"NEW,{new}"),
        customer_orders="sku,week,quantity\nORDERED,2026-W36,5\nB,2026-W36,5\n",
        forecast_overrides="sku,week,quantity\nTYPED,2026-W36,5\n",
    )
    if source != "forecast":
        given.write(sales_history=sales(B=[5], **{"0870": [5]})).set(missing_forecast="own")
        given.write(forecast=ONLY_0870 if source == "both" else None)
    assert_lines(given.warnings(), 'products.csv, row 9, column "sku": "NEW" has no ')


def test_a_successor_needs_a_start_and_something_to_take_over(given):
    given.write(products=products("B,,,", "C,,,B"), inventory=f"{CLEAN['inventory']}C,0\n")
    assert_lines(
        given.warnings(),
        'products.csv, row 4, column "replaces": "C" replaces "B", but no week says when',
        'products.csv, row 4, column "sku": "C" has no forecast',
    )


def test_orders_and_overrides_outside_a_life_are_named(given):
    given.write(
        products=products("B,2026-W36,2026-W40,", "C,2026-W42,,B"),
        forecast=f"{ONLY_0870}B,2026-W36,7\n",
        customer_orders="sku,2026-W35,2026-W40,2026-W41,2026-W42\nB,1,1,1,1\n",
        forecast_overrides="sku,2026-W35,2026-W36\nB,1,1\n",
    )
    assert_lines(
        given.warnings(),
        'customer_orders.csv, row 2, column "2026-W35": "B" is not on sale in 2026-W35',
        'customer_orders.csv, row 2, column "2026-W41": "B" is not on sale in 2026-W41',
        'forecast_overrides.csv, row 2, column "2026-W35": "B" is not on sale in 2026-W35',
    )


def test_a_week_of_the_latest_sale_is_not_taken_for_a_delisting_in_silence(given):
    given.write(
        products="sku,unit_cost,last_sale_week\n0870,1,2026-W34\nB,1,2026-W20\n",
        sales_history=sales(B=[5] * 4),
    )
    assert_lines(
        given.warnings(),
        "products.csv: no product is on sale in the weeks to plan",
        'products.csv, row 3, column "last_sale_week": "B" has no demand after 2026-W20, but',
    )


def test_with_own_only_a_product_without_a_row_is_left_to_fillplan(given):
    given.write(forecast="sku,week,quantity\n0870,2026-W36,0\n0870,2026-W35,0\nB,2026-W34,9\n")
    [warning] = given.set(missing_forecast="own").warnings()
    assert 'no past sales to forecast from, so 1 product(s) have no demand: "B".' in warning
    assert given.query("select sku, quantity from staging.forecast") == [("0870", 0)] * 2


@pytest.mark.parametrize("late", [0, 6])
def test_products_that_still_sell_are_found_with_their_usual_sales(given, late):
    weekly = {
        "B": [10] * 25 + [5000],
        "RARE": [0, 0, 0, 0, 0, 0, 13, 0, 0, 0, 0, 0, 0] * 3,
        "YOUNG": [4, 4, 4],
        "STOPPED": [10] * 20 + [0] * 6,
        "ONCE": [9],
        "ENDS": [5] * 9,
        "TYPED": [5] * 9,
    }
    given.write(
        products=products(*(f"{s},,{'2026-W50' * (s == 'ENDS')}," for s in weekly)),
        forecast=f"{ONLY_0870}B,2026-W35,0\nB,2026-W40,9\n",
        forecast_overrides="sku,week,quantity\nTYPED,2026-W35,0\n",
        sales_history=sales(late, **weekly),
    ).extract()
    assert given.query("from staging.unforecast") == [("B", 10), ("RARE", 1), ("YOUNG", 4)]


def test_one_alert_names_them_in_place_of_a_warning_each(given):
    skus = [f"P{number:02}" for number in range(55)]
    given.write(
        products=products(*(f"{sku},,," for sku in skus)),
        forecast=ONLY_0870,
        inventory="sku,quantity\n" + "".join(f"{sku},0\n" for sku in ["0870", *skus]),
        sales_history=sales(**{sku: [2, 2] for sku in skus}),
    )
    [alert] = given.warnings()
    assert alert.startswith("forecast.csv: 55 product(s) still sell, together about 110 jars")
    assert '"P09" and 45 more.' in alert
    assert len(given.set(critical_checks=["product_has_forecast"]).faults()) == 55


def test_a_country_is_one_with_known_holidays(given):
    assert given.set(country="nl").extract().settings.country == "NL"
    with pytest.raises(InputRejected, match=r'country.*"Holland" is no country'):
        given.set(country="Holland").extract()


def test_a_forecast_under_both_codes_gets_a_warning(given):
    given.write(
        products=products("B,,2026-W35,", "C,2026-W36,,B"),
        forecast=f"{ONLY_0870}B,2026-W35,7\nB,2026-W36,7\nC,2026-W36,7\n",
    )

    [warning] = [line for line in given.warnings() if "It is added" in line]

    assert '"B" has a forecast of 7 jars from 2026-W36 on' in warning
