"""The actions of weeks that do not go as planned."""

import pytest

from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.weekly_plant import W, WeeklyPlant

pytestmark = pytest.mark.usefixtures("no_documents")

A1, B2 = "FP-26350001", "FP-26350002"


@pytest.fixture
def plant(tmp_path, solver):
    with remembered_checks():
        yield WeeklyPlant(tmp_path)


def test_what_an_expedited_order_cannot_cover_is_rushed_and_no_chase_misleads(plant):
    # The fills take 300 lids in each of the weeks 1 and 2.
    receipts = f"P1,LID,{W[4]},350\nP2,JAR,2026-W30,some\n"
    plant.write(
        bill_of_materials="sku,component,per_jar\nA,LID,1\nB,LID,1\nA,JAR,1\n",
        components="component,stock,lead_time_weeks\nLID,0,3\nJAR,9000,1\n",
        component_receipts="Order,component,week,quantity\n" + receipts,
    ).run()
    assert plant.actions("kind, quantity, week(due_date)", "urgency = 'urgent'") == [
        ("expedite", 350, 36),
        ("rush", 250, 37),
    ]
    assert plant.actions("quantity, if_ignored", "kind = 'chase'") == [
        (None, "It may come on top of the plan.")
    ]


def test_a_fill_made_early_hides_no_short_one_and_overdue_orders_are_all_named(plant, tmp_path):
    orders = f"MO-1,A,{W[0]},300\nMO-2,A,{W[1]},300\nMO-3,B,{W[0]},200\nMO-4,B,{W[0]},100\n"
    plant.write(firm_orders="Order,sku,week,quantity\n" + orders).run()
    fills = plant.fills()
    reports = f"A,{W[0]},100,{fills['A', 0]}\nA,{W[0]},300,{fills['A', 1]}\nB,{W[0]},0,\n"
    plant.write(
        fills_done="sku,week,quantity,order_id\n" + reports,
        firm_orders=f"Order,sku,week,quantity\nMO-3,B,{W[0]},200\nMO-4,B,{W[0]},100\n",
    ).run(1, (400, 100))
    assert sorted(plant.actions("sku, quantity", "kind = 'make_up'")) == [("A", 200), ("B", 300)]
    invoke("export", tmp_path / "erp", "--out", plant.out)
    assert "Close MO-3 and MO-4" in (tmp_path / "erp/fillplan_by_hand.csv").read_text("utf-8")


def test_a_fill_that_a_rerun_put_off_is_not_released_again_once_the_erp_has_it(plant):
    plant.run()
    plant.run(0, (200, 200))
    assert plant.actions() == [("change", A1, 300)]
    plant.write(firm_orders=f"order_id,sku,week,quantity\n{A1},A,{W[2]},300\n").run(1, (100, 100))
    assert plant.actions() == [("release", B2, 300)]
