"""Two plans a week apart, with every fill fixed, so that each figure is known. Names are awkward.

Oats (0870) sell 100 a week and start at 300, rice (870) 60 and 180, nuts 40 and 60.

           first plan            second plan                   nuts close at   lids close at
    W52    nothing
    W53    rice 100              rice 100                      20                50
    W01    oats 150, nuts 100    oats 200                       0, 20 lost     -150
    W02    oats 300              nuts 100, rice 1200 (South)   60               550
    W03    (its tail)            oats 100, nuts 50             70               400
"""

import pytest

from tasks.common.weeks import add_weeks
from tests.support.browser import chromium
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import WEEKLY_DEMAND, plan, write_small_grocer

SOUTH = "<i>South</i> & [co]"
FILES = {
    "products.csv": """\
sku,name,min_lot,jars_per_hour,unit_cost,allergens,max_cover_weeks
0870,=1+1,100,100,2,gluten,
870,<r>Rice</r>,100,100,1,,10
nuts,<b>Pâté</b></script>,100,50,,nuts,
""",
    "sites.csv": f"site,hours_per_week\nNorth,20\n{SOUTH},10\n",
    "components.csv": """\
component,name,stock,min_order,lead_time_weeks,order_cost,unit_cost,return_rate,return_lag_weeks,\
supplier,unit
007,<u>Lid</u>,150,2000,2,40,0.1,,,<s>Caps</s>,<i>pcs</i>
jar,,,,,,,0.5,1,,
""",
    "bill_of_materials.csv": "sku,component,per_jar\n"
    "0870,007,1\n870,007,1\nnuts,007,1\nnuts,jar,1\n",
    "component_receipts.csv": "component,week,quantity\njar,2027-W01,10\n",
}
FILLS = {
    "2026-W52": {"870": {1: 100}, "0870": {2: 150, 3: 300}, "nuts": {2: 100}},
    "2026-W53": {"870": {0: 100, 2: 1200}, "0870": {1: 200, 3: 100}, "nuts": {2: 100, 3: 50}},
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def two_plans(tmp_path_factory, solver):
    """The output folder. Read it only."""
    folder = tmp_path_factory.mktemp("two_plans")
    grocer = write_small_grocer(folder / "input")
    for name, text in FILES.items():
        (grocer / name).write_text(text, encoding="utf-8")
    settings = {"horizon_weeks": 4, "tail_weeks": 1, "frozen_weeks": 1, "stability_weeks": 1}
    for first_week, fills in FILLS.items():
        orders = [
            f"{sku},{add_weeks(first_week, week)},{jars},{SOUTH if jars > 1000 else 'North'}\n"
            for sku in WEEKLY_DEMAND
            for week in range(5)
            for jars in [fills[sku].get(week, 0)]
        ]
        (grocer / "firm_orders.csv").write_text("sku,week,quantity,site\n" + "".join(orders))
        with remembered_checks():
            plan(grocer, folder / "out", first_week, **settings)
    return folder / "out"
