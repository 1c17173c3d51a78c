"""A product that is delisted after its frozen fills were agreed, from files to report.

Oats sell 100 a week. Set-ups are free, so the plan from 2026-W50 fills 100 in each week from W52.
"""

import pytest

from tasks.common.weeks import add_weeks
from tests.support.small_grocer import plan, query

FILES = {
    "products.csv": "sku,min_lot,unit_cost\noats,1,2\n",
    "inventory.csv": "sku,quantity\noats,200\n",
    "sites.csv": "site,hours_per_week\nNorth,20\n",
    "fillplan.toml": "horizon_weeks = 6\ntail_weeks = 0\nfrozen_weeks = 2\nbuffer_weeks = 0\n"
    "setup_cost = 0\nsmoothing_cost = 0\n",
}


def forecast(weeks):
    rows = (f"oats,{add_weeks('2026-W50', week)},{100 * (week < weeks)}\n" for week in range(12))
    return {"forecast.csv": "sku,week,quantity\n" + "".join(rows)}


@pytest.mark.slow
def test_the_carried_fill_stays_and_is_to_be_cancelled_and_the_later_ones_go(tmp_path):
    folder, out = tmp_path / "input", tmp_path / "out"
    folder.mkdir()
    delisted = forecast(2) | {
        "products.csv": "sku,min_lot,unit_cost,last_sale_week\noats,1,2,2026-W51\n",
        "inventory.csv": "sku,quantity\noats,130\n",
    }
    for week, files in (("2026-W50", FILES | forecast(12)), ("2026-W51", delisted)):
        for name, text in files.items():
            (folder / name).write_text(text)
        plan(folder, out, week)

    assert query(out, "select week, quantity from latest_production_plan") == [("2026-W52", 100)]
    left = "select sku, week, quantity, reason, message from latest_exceptions where kind = ?"
    [(*found, message)] = query(out, left, "left_over")
    assert found == ["oats", "2026-W51", 130, "firm_order"]
    assert message.startswith("After its last_sale_week, 2026-W51, the plan leaves 130 jars, worth")
    assert "The opening stock alone leaves 30." in message
    assert "cancel the fill of 2026-W52" in message
    assert query(out, "select distinct reason from latest_plan_changes") == [("product_data",)]
    figures = query(out, "select figure, value from latest_plan_figures order by 1")
    assert figures == [("left_over_jars", 130), ("left_over_value", 260)]
    assert "130 jars left over" in (out / "latest" / "report.html").read_text(encoding="utf-8")
