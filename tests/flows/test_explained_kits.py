"""What a planner reads about a gift pack, its jam that waits a week, and honey that waits two."""

import pytest

from tests.support.small_grocer import plan
from tests.support.weekly_plant import W, WeeklyPlant


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """PACK sells 100 a week, each with 2 of JAM and 1 of NUTS. Neither of those has customers.

    The firm 100 packs of the frozen week find 150 of JAM, since last week's order was not filled.
    HONEY sells 100 a week from a stock of 100.
    """
    plant = WeeklyPlant(tmp_path_factory.mktemp("kits")).write(
        products="sku,min_lot,max_lot,release_weeks\nPACK,100,100,0\nJAM,200,200,1\n"
        "NUTS,100,100,0\nHONEY,100,100,2\n",
        forecast="sku,week,quantity\n"
        + "".join(f"PACK,{w},100\nHONEY,{w},100\nJAM,{w},0\nNUTS,{w},0\n" for w in W),
        bill_of_materials="sku,component,per_jar\nPACK,JAM,2\nPACK,NUTS,1\nPACK,BOX,1\n",
        components="component,stock\nBOX,9000\nJAM,0\nNUTS,0\n",
        inventory="sku,quantity\nPACK,0\nJAM,150\nNUTS,0\nHONEY,100\n",
        firm_orders="sku,week,quantity,order_id,status\n"
        f"PACK,{W[0]},100,,\nNUTS,{W[0]},100,,\nHONEY,{W[0]},60,,\n"
        "JAM,2026-W34,200,77,open\n",
    )
    plan(plant.input, plant.out, W[0])
    return plant


def test_each_stock_out_has_its_reason_and_what_a_kit_lacks_is_no_lost_sale(plant):
    columns = "sku, week, quantity, reason, component"
    assert plant.query(f"select {columns} from exceptions where kind = 'stock_out'") == [
        ("HONEY", W[1], 100, "release", None),
        ("PACK", W[1], 100, "part", "JAM"),
        ("HONEY", W[2], 40, "firm_order", None),
    ]


@pytest.mark.parametrize(
    ("sku", "week", "words"),
    [
        ("HONEY", 2, f"Without it, {W[4]} would lose sales. Its jars wait until {W[4]}."),
        ("HONEY", 1, f"Needed as early as {W[1]}, but {W[1]} is the first week after the frozen"),
        ("JAM", 2, f"Without it, {W[3]} would lack jars for PACK. Its jars wait until {W[3]}."),
        ("NUTS", 0, f"A firm order fixes it. It supplies PACK in {W[0]}."),
        ("PACK", 2, "in an earlier week the jars that go into it are lacking."),
    ],
)
def test_a_fill_is_needed_when_its_jars_are_ready_and_may_be_for_a_kit(plant, sku, week, words):
    where = "sku = ? and week = ?"
    [(message,)] = plant.query(f"select message from fill_reasons where {where}", sku, W[week])
    assert words in message


def test_urgent_actions_are_due_in_the_week_of_the_fill_that_would_help(plant):
    rows = plant.actions("kind, sku, due_date::text, jars_at_stake", "urgency = 'urgent'")
    assert sorted(rows) == [
        ("add_fill", "HONEY", "2026-08-24", 40),
        ("add_fill", "PACK", "2026-08-24", 100),
        ("make_up", "JAM", "2026-08-24", 0),
        ("release_early", "HONEY", "2026-08-31", 100),
        ("supply_kits", "JAM", "2026-08-24", 50),
    ]
    assert plant.actions("instruction", "kind = 'add_fill' and sku = 'PACK'") == [
        ("Squeeze the jars for PACK into the frozen weeks.",)  # Its own week is not frozen.
    ]
    assert plant.actions("if_ignored", "kind = 'make_up'") == [
        (f"The fill of PACK in {W[0]} lacks its jars.",)
    ]


def test_a_release_names_what_a_kit_takes_and_counts_its_stakes_from_the_end_of_the_wait(plant):
    where = "kind = 'release' and due_date = '2026-08-24'"
    said = dict(plant.actions("sku, message", where))
    assert "It takes 200 jars of JAM and 100 jars of NUTS. Fill NUTS first," in said["PACK"]
    assert "Kits and customers lack 100 jars" in said["NUTS"]
    assert f"Sales of 60 jars are lost by {W[3]}," in said["HONEY"]
