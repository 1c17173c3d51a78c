import datetime as dt

import numpy as np
import pytest

from tasks import inputs
from tests.support.inputs import Input

SALES = "sku,week,quantity,in_stock\nB,2026-W30,5,\n0870,2026-W31,7,no\nB,2026-W33,2,\n"


def history_of(tmp_path, **tables):
    given = Input(tmp_path).write(**tables).extract()
    return inputs.load_history(given.db, "2026-W35", 3)


def test_no_row_is_no_sale_but_weeks_after_the_table_are_not_known(tmp_path):
    history = history_of(tmp_path, sales_history=SALES + "B,2026-W35,99,\n")

    assert history.first_monday == dt.date(2026, 7, 20)
    assert history.sales.tolist() == [[0, 7, 0, 0, 0], [5, 0, 0, 2, 0]]
    assert history.in_stock.tolist() == [[1, 0, 1, 1, 0], [1, 1, 1, 1, 0]]


@pytest.mark.parametrize("has_forecast", [True, False])
def test_a_past_forecast_holds_until_the_next_is_made(tmp_path, has_forecast):
    made = [
        "B,2026-W31,2026-W31,1",
        "B,2026-W31,2026-W32,2",
        "B,2026-W31,2026-W33,3",
        "B,2026-W31,2026-W34,4",
        "0870,2026-W31,2026-W32,9",
        "B,2026-W33,2026-W34,40",
    ]
    tables = {"forecast_history": "\n".join(["sku,made_in,week,quantity", *made])}
    tables |= {} if has_forecast else {"forecast": None}

    sparse, full = history_of(tmp_path, sales_history=SALES, **tables).forecasts

    if has_forecast:
        assert np.isnan(full[0]).all()
        assert full[1:].tolist() == [[1, 2, 3], [2, 3, 4], [3, 40, 40], [40, 40, 40]]
        assert sparse[1].tolist() == [0, 9, 0]
    else:
        assert np.isnan(full).all()


def test_there_is_no_history_without_sales(tmp_path):
    assert history_of(tmp_path) is None


def test_a_week_in_which_none_of_many_products_has_a_row_is_not_known(tmp_path):
    skus = ["0870", *"BCDE"]
    sales = [f"{sku},2026-W{week},9" for sku in skus for week in (31, 32, 34)]

    history = history_of(
        tmp_path,
        products="\n".join(["sku,unit_cost", *(f"{sku},1" for sku in skus)]),
        sales_history="\n".join(["sku,week,quantity", *sales]),
    )

    assert history.in_stock.tolist() == [[True, True, False, True]] * 5
