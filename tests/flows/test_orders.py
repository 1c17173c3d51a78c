"""Fills with numbers and dates, from their release to the workshop's report."""

import datetime as dt
import shutil

import pytest

from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.weekly_plant import W, WeeklyPlant

pytestmark = pytest.mark.usefixtures("no_documents")

A1, B2, A4, B5, A7 = (f"FP-2635000{serial}" for serial in range(1, 6))


@pytest.fixture(scope="module")
def stores(tmp_path_factory, solver):
    """The output folder after each of the first two weeks, which go as planned."""
    root = tmp_path_factory.mktemp("weeks")
    plant, copies = WeeklyPlant(root), []
    with remembered_checks():
        for week, stock in enumerate([(100, 200), (0, 100)]):
            plant.run(week, stock)
            copies.append(shutil.copytree(plant.out, root / f"after-{week}"))
    return copies


@pytest.fixture
def after(stores, tmp_path):
    def plant_after(week):
        plant = WeeklyPlant(tmp_path)
        shutil.copytree(stores[week], plant.out)
        return plant

    with remembered_checks():
        yield plant_after


def test_the_first_open_week_is_released_with_its_reason_and_what_is_at_stake(after):
    plant = after(0)
    assert plant.fills() == {("A", 1): A1, ("B", 2): B2, ("A", 4): A4, ("B", 5): B5, ("A", 7): A7}
    # Missed in W[1], it is known in W[2], which is frozen: two weeks' sales, at 2 a jar.
    columns = "kind, order_id, site, quantity, due_date, jars_at_stake, value_at_stake, message"
    assert plant.actions(columns) == [
        (
            *("release", A1, "North", 300, dt.date(2026, 8, 31), 200, 400),
            f"Release {A1}: 300 jars of A at North on 2026-08-31. Without it, 2026-W36 would lose "
            "sales. If ignored: Sales of 200 jars are lost by 2026-W37, before a later plan can "
            "make it up.",
        )
    ]


def test_a_week_later_numbers_are_kept_and_only_the_next_fill_is_released(after):
    plant = after(1)
    assert list(plant.fills().values())[:5] == [A1, B2, A4, B5, A7]
    assert plant.actions() == [("release", B2, 300)]
    jobs = "select sku, week, order_id from latest_{} order by all"
    assert plant.query(jobs.format("schedule")) == plant.query(jobs.format("production_plan"))


def test_a_fill_keeps_its_number_when_it_moves_or_is_resized(after):
    plant = after(0).write(firm_orders=f"sku,week,quantity\nB,{W[2]},400\n")
    plant.run(1, (100, 100))
    fills = plant.fills()
    assert (fills["B", 2], fills["A", 5], fills["B", 6]) == (B2, A4, B5)


def test_no_number_is_used_twice_even_if_its_run_is_pruned(after):
    plant, seen = after(0), {}
    for sku in "AB":
        plant.write(firm_orders=f"sku,week,quantity\n{sku},{W[0]},5\n")
        plant.run(0, retention_runs=1)
        for (own, _), number in plant.fills().items():
            assert seen.setdefault(number, own) == own
        seen[plant.fills()[sku, 0]] = "used"
        plant.write(firm_orders=None).run(0, retention_runs=1)
    assert list(seen.values()).count("used") == 2


def test_a_rerun_lists_the_weeks_work_again_and_what_to_take_back(after):
    plant = after(1).write(firm_orders=f"sku,week,quantity\nA,{W[1]},250\n")
    plant.run(1, (0, 2000))
    assert plant.actions() == [("change", A1, 250), ("cancel", B2, 300)]

    plant.write(firm_orders=None).run(1, (0, 100))
    assert plant.actions() == [("release", B2, 300)]


def test_a_released_fill_that_is_cancelled_must_be_taken_back(after):
    plant = after(0).write(firm_orders=f"sku,week,quantity\nA,{W[1]},0\n")
    plant.run(1, (2000, 100))
    assert plant.actions("instruction", "kind = 'cancel'") == [
        (f"Cancel {A1}: 300 jars of A at North in 2026-W36.",)
    ]


@pytest.mark.parametrize("mode", ["add", "replace"])
def test_an_order_that_the_erp_has_moved_counts_once_and_is_not_released_again(after, mode):
    rows = f"WH/MO/7,A,{W[3]},300,Plan {A1}\nFP-B8,B,{W[2]},300,\n"
    plant = after(0).write(firm_orders="Order,sku,week,quantity,Source\n" + rows)
    summary = plant.run(1, (200, 100), firm_orders_mode=mode)
    assert plant.fills()["A", 3] == A1
    assert ("A", 1) not in plant.fills()
    assert plant.actions() == []
    assert "frozen_fills_kept" not in summary.warnings


@pytest.mark.parametrize(("mode", "is_released"), [("add", True), ("replace", False)])
def test_an_unreleased_number_is_typed_unless_the_erp_lists_all(after, mode, is_released):
    plant = after(0).write(firm_orders=f"order_id,sku,week,quantity\n{B5},B,{W[1]},300\n")
    plant.run(0, firm_orders_mode=mode)
    assert plant.fills()["B", 1] == B5
    assert (("release", B5, 300) in plant.actions()) == is_released


@pytest.mark.parametrize(("made", "carried"), [(100, [(200, B2)]), (300, [])])
def test_what_was_made_ahead_of_its_week_is_not_carried_over_too(after, made, carried):
    reports = f"sku,week,quantity,order_id\nA,{W[1]},300,{A1}\nB,{W[1]},{made},{B2}\n"
    plant = after(1).write(fills_done=reports)
    plant.run(2, (200, made))
    sql = "select quantity, order_id from latest_production_plan where week = ? or order_id = ?"
    assert plant.query(sql, W[2], B2) == carried
    assert plant.actions(where="kind <> 'release'") == []


def test_a_report_outranks_the_stock_and_is_remembered(after):
    # The stock has none of A's fill, but only because a large order took it.
    plant = after(1).write(fills_done=f"sku,week,quantity\nA,{W[1]},290\n")
    sql = "select fill_status, jars_done, order_id from latest_plan_vs_actual where week = ?"
    plant.run(2, (0, 0))
    assert plant.query(f"{sql} and sku = 'A'", W[1]) == [("done", 290, A1)]
    assert plant.actions("kind, sku, jars_at_stake", "urgency = 'urgent'") == [
        ("add_fill", "A", 100)
    ]

    plant.write(fills_done=f"sku,week,quantity\nB,{W[2]},300\n").run(3, (0, 200))
    assert plant.query(f"{sql} and sku = 'A'", W[1]) == [("done", 290, A1)]


@pytest.mark.parametrize(
    ("made", "urgency", "lost", "words"),
    [
        (140, "urgent", 60, "give a firm order for 300 jars at North in 2026-W37"),
        (200, "can_wait", 0, f"its next fill is {A4} in 2026-W38"),
    ],
)
def test_a_short_fill_is_squeezed_in_only_if_sales_are_lost(after, made, urgency, lost, words):
    plant = after(1).write(fills_done=f"sku,week,quantity\nA,{W[1]},{made}\n")
    plant.run(2, (made - 100, 0))
    columns = "order_id, quantity, urgency, jars_at_stake, message"
    [(*action, message)] = plant.actions(columns, "kind in ('make_up', 'add_fill')")
    assert action == [A1, 300 - made, urgency, lost]
    assert words in message


def test_an_overdue_order_is_made_up_once(after):
    open_order = f"order_id,sku,week,quantity,produced\n{A1},A,{W[1]},300,200\n"
    plant = after(1).write(firm_orders=open_order, fills_done=f"sku,week,quantity\nA,{W[1]},200\n")
    plant.run(2, (100, 0))
    assert plant.actions("instruction", "kind = 'make_up'") == [
        (
            f"The fill of A is 100 jars short, which can wait. Close {A1}, or give it a new week "
            "in firm_orders.",
        )
    ]

    plant.run(2, (100, 0), tables={"firm_orders": {"overdue": "first_week"}})
    assert plant.fills()["A", 2] == A1
    assert plant.actions(where="kind = 'make_up'") == []


def test_a_replay_has_the_same_numbers_and_actions(after, tmp_path):
    plant, again = after(1), WeeklyPlant(tmp_path / "again")
    [(run_id,)] = plant.query("select run_id from latest_runs")
    assert invoke("replay", run_id, "--out", plant.out, "--to", again.out).exit_code == 0
    assert (again.fills(), again.actions()) == (plant.fills(), plant.actions())


@pytest.mark.parametrize(
    ("days", "hours", "dates"),
    [
        # Each job takes a quarter of an hour and then 15 hours: from 0.25, and from 15.5.
        ("", 40, [(29, 30), (30, 1)]),  # 8 hours a day
        ("Tue Thu Sat", 40, [(30, 1), (1, 3)]),
        ("", 32, [(30, 31), (31, 2)]),  # without Easter Monday
    ],
)
def test_jobs_fall_on_the_sites_working_days(tmp_path, solver, days, hours, dates):
    plant = WeeklyPlant(tmp_path).write(
        sites=f"site,hours_per_week,working_days\nNorth,40,{days}\n",
        calendar=f"site,week,hours\nNorth,2027-W13,{hours}\n",
        forecast="sku,week,quantity\nA,2027-W13,300\nB,2027-W13,300\n",
    )
    with remembered_checks():
        plant.run(31, (0, 0), frozen_weeks=0, horizon_weeks=1, tail_weeks=0, country="NL")
    assert plant.query("select day(start_date), day(end_date) from latest_schedule") == dates
