"""Purchasing as a buyer does it: by supplier, and with an eye on the orders that are open."""

import pytest

from tests.support.remembered_checks import remembered_checks
from tests.support.weekly_plant import W, WeeklyPlant

pytestmark = pytest.mark.usefixtures("no_documents")

BILL = "sku,component,per_jar\nA,LID,1\nB,LID,1\nA,HONEY,0.25\nA,JAR,1\n"
HEADER = "component,supplier,unit,stock,lead_time_weeks,min_order,unit_cost,holding_cost\n"
ENOUGH = "HONEY,,kg,900,1,0,0,0\nJAR,,,9000,1,0,0,0\n"
BOUGHT = "component is not null"


@pytest.fixture
def plant(tmp_path, solver):
    """Its fills take 300 lids in each of the weeks 1, 2, 4, 5, 7 and 8."""
    with remembered_checks():
        yield WeeklyPlant(tmp_path).write(bill_of_materials=BILL)


def lids(plant, stock, lead_time, receipts=None):
    plant.write(components=f"{HEADER}{ENOUGH}LID,Caps,,{stock},{lead_time},600,0.1,0.01\n")
    return plant.write(component_receipts=receipts) if receipts else plant


def purchases(plant):
    return plant.query("select week, quantity, order_id from latest_purchase_plan order by all")


def test_a_supplier_gets_one_order_a_week_in_each_components_unit(plant):
    rows = "LID,Acme,pcs,0,1,0,0.1,0\nHONEY,ACME,kg,10,1,0,4,0\nJAR,,,0,1,0,1,0\n"
    summary = plant.write(components=HEADER + rows).run()

    [honey, lid, jar] = sorted(
        plant.actions("supplier is null, component, order_id, instruction, if_ignored", BOUGHT)
    )
    assert honey[2] == lid[2] != jar[2]
    assert honey[3:] == (
        f"Order 65 kg of HONEY from Acme as {lid[2]}, for 2026-W36.",
        "Fills of about 260 jars must wait a week for it.",
    )
    orders = "select count(distinct order_id), count(distinct (week, supplier))"
    assert plant.query(f"{orders} from latest_purchase_plan") == [(9, 9)]
    # Only the first week closes with any: 10 kg at 4, in a horizon of 8 weeks.
    assert summary.average_component_value == 5


def test_a_purchase_keeps_its_number_until_it_is_placed(plant):
    lids(plant, 0, 1).run()
    [(_, _, first), (_, _, second), (_, _, third)] = purchases(plant)
    lids(plant, 0, 1, f"component,week,quantity,Source\nLID,{W[1]},900,{first}\n").run(1, (0, 100))
    assert purchases(plant)[:2] == [(W[4], 600, second), (W[7], 600, third)]
    assert plant.actions(where=BOUGHT) == []


@pytest.mark.parametrize("is_placed", [False, True])
def test_last_weeks_number_is_used_again_only_if_its_order_is_not_listed(plant, is_placed):
    lids(plant, 300, 2).run()
    [(number,)] = plant.actions("order_id", BOUGHT)
    # Either way, 600 more lids are needed at once.
    receipts = f"component,week,quantity\nLID,{W[2]},600\n" if is_placed else None
    plant.write(firm_orders=f"sku,week,quantity\nA,{W[3]},{600 if is_placed else 0}\n")
    lids(plant, 300, 2, receipts).run(1, (0, 100))
    [(new, reason)] = plant.actions("order_id, reason", "kind = 'order'")
    assert (new != number, "if you placed it then" not in reason) == (is_placed, is_placed)


def test_an_order_that_a_rerun_drops_is_to_be_taken_back(plant):
    lids(plant, 0, 1).run()
    [(number,)] = plant.actions("order_id", BOUGHT)
    lids(plant, 300, 1).run()
    assert plant.actions(where=BOUGHT) == [("cancel", number, 600)]
    assert number not in {order[2] for order in purchases(plant)}


def test_an_open_order_is_expedited_first_unless_its_week_is_fixed(plant):
    receipts = f"component,week,quantity,PO number,is_fixed\nLID,{W[6]},8000,PO-7,"
    lids(plant, 100, 1, receipts + "\n").run()
    assert plant.actions("kind, order_id, jars_at_stake, instruction")[0] == (
        *("expedite", "PO-7", 1100),
        "Ask Caps to bring 8,000 of LID on PO-7 forward from 2026-W41 to 2026-W36.",
    )
    assert purchases(plant) == []

    lids(plant, 100, 1, receipts + "yes\n").run()
    assert plant.actions("kind", BOUGHT) == [("order",)]


def test_a_delivery_is_expedited_for_the_sales_that_a_limit_loses(plant):
    lids(plant, 300, 4, f"component,week,quantity\nLID,{W[4]},8000\n")
    summary = plant.run(components_limit_fills=True)
    assert plant.actions("kind, jars_at_stake", BOUGHT) == [("expedite", summary.lost_sales)]
    assert summary.lost_sales == 200


def test_without_an_open_order_a_shortage_needs_a_rush(plant):
    lids(plant, 200, 3).run()
    assert plant.actions("kind, quantity", BOUGHT) == [("rush", 400), ("order", 1000)]


def test_a_delivery_that_comes_far_too_early_is_deferred(plant):
    lids(plant, 1200, 1, f"component,week,quantity\nLID,{W[1]},1000\n").run()
    # Six weeks at 0.01 each.
    assert plant.actions("kind, value_at_stake, instruction", BOUGHT) == [
        ("defer", 60, "Ask Caps to put off 1,000 of LID from 2026-W36 to 2026-W42.")
    ]


def test_an_overdue_delivery_in_three_columns_is_chased(plant):
    summary = lids(plant, 0, 1, "component,week,quantity\nLID,2026-W34,9000\n").run()
    assert "orders_on_time" in summary.warnings
    assert plant.actions("kind, urgency, quantity", BOUGHT) == [
        ("chase", "urgent", 9000),
        ("order", "this_week", 600),
    ]


def test_a_lead_time_beyond_the_plan_is_covered_at_the_average_demand(plant):
    # The ten weeks take 1,800 and later ones 200 each, so 2,800 last until week 14 and the
    # delivery until week 16.
    summary = lids(plant, 2800, 17, f"component,week,quantity\nLID,{W[15]},400\n").run()
    assert "lead_time_within_plan" in summary.warnings
    assert [order[:2] for order in purchases(plant)] == [(W[0], 800), (W[4], 800)]
    assert plant.query("select min(arrival_week) from latest_purchase_plan") == [(W[17],)]
