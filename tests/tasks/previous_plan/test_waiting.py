"""In week 0, 300 of A are filled that wait one week, and 300 of B that wait three.

Each starts with 400 jars that can be sold, and sells 100 a week.
"""

import datetime as dt
import shutil

import duckdb
import pytest

from tasks import inputs
from tasks.inputs.findings import record
from tasks.previous_plan.earlier import earlier_plans
from tasks.previous_plan.orders import stage_orders
from tasks.previous_plan.waiting import stage_waiting
from tasks.runs.run import open_run
from tasks.settings import Settings
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan
from tests.support.weekly_plant import W, WeeklyPlant

PRODUCTS = "sku,min_lot,max_lot,jars_per_hour,unit_cost,release_weeks\n"
PRODUCTS += "A,300,300,50,2,1\nB,300,300,50,5,3\n"
BOTH = {"A": 600, "B": 600}, [("B", None, W[3], 300)]


@pytest.fixture(scope="module")
def first(tmp_path_factory, solver):
    plant = WeeklyPlant(tmp_path_factory.mktemp("waiting"))
    plant.write(products=PRODUCTS, firm_orders=f"sku,week,quantity\nA,{W[0]},300\nB,{W[0]},300\n")
    with remembered_checks():
        plant.run(0, (400, 400))
    return plant.write(firm_orders=None)


@pytest.fixture
def plant(first, tmp_path):
    plant = WeeklyPlant(tmp_path).write(products=PRODUCTS)
    shutil.copytree(first.out, plant.out, symlinks=True)
    return plant


def staged(plant, stock, columns="", **settings):
    """The stock and its batches, the warnings, and the states of the listed orders."""
    plant.write(inventory=f"sku,quantity{columns}\n" + stock.replace(" ", "\n"))
    given = Settings(first_week=W[1], **settings)
    with open_run(plant.out, lambda: given) as run, run.held_open():
        inputs.extract(plant.input, run.work_db, run.settings)
        with duckdb.connect(run.work_db) as db:
            record(db, [])
        previous = earlier_plans(run.folder, run.first_week).previous
        stage_orders(run, previous, lists_all=False)
        warnings = stage_waiting(run, previous)["waiting_stock_clear"]
        batches = "select sku, best_before, sellable_from, quantity from staging.batches"
        return (
            (dict(run.rows("from staging.inventory")), run.rows(f"{batches} order by all")),
            " ".join(finding.message for finding in warnings),
            dict(run.rows("select sku, state from staging.listed_orders")),
        )


def test_a_closing_stock_gets_the_jars_released_now_and_those_that_wait(plant):
    assert staged(plant, "A,300 B,300")[0] == BOTH


def test_the_setting_decides_and_a_count_that_belies_it_is_named(plant):
    (stock, _), warnings, _ = staged(plant, "A,600 B,600", stock_count="closing")
    assert stock == {"A": 900, "B": 900}
    assert "but it may be all jars" in warnings


def test_of_a_dated_count_the_freshest_jars_wait(plant):
    dated = "A,600, B,250,2027-05-01 B,350,2027-06-01"
    (stock, batches), *_ = staged(plant, dated, ",best_before")
    assert stock == BOTH[0]
    may, june = dt.date(2027, 5, 1), dt.date(2027, 6, 1)
    assert batches == [("B", may, None, 250), ("B", june, W[3], 300), ("B", june, None, 50)]


def test_the_inventory_says_what_waits_unless_it_only_marks_a_hold(plant):
    stock, warnings, _ = staged(plant, f"A,600, B,300, B,280,{W[4]}", ",sellable_from")
    assert (stock, warnings) == (({"A": 600, "B": 580}, [("B", None, W[4], 280)]), "")
    _, warnings, _ = staged(plant, f"A,600, B,300, B,20,{W[4]}", ",sellable_from")
    assert "280 more jars were waiting for their release than the inventory shows, of B" in warnings
    # A batch of A in inspection says nothing of B's fill.
    (stock, _), *_ = staged(plant, f"A,550, A,50,{W[2]} B,300,", ",sellable_from")
    assert stock == BOTH[0]


def test_a_report_or_an_order_says_what_was_filled(plant):
    orders = "sku,week,quantity,status\n"
    plant.write(firm_orders=f"{orders}B,{W[0]},300,open\n")
    stock, warnings, states = staged(plant, "A,600 B,300")
    assert (stock, states) == (BOTH, {"B": "waiting"})
    assert "past fills of B as open" in warnings

    plant.write(firm_orders=f"{orders}B,{W[0]},100,open\n")
    plant.write(fills_done=f"sku,week,quantity\nA,{W[0]},220\n")
    (stock, _), _, states = staged(plant, "A,300 B,300")
    assert (stock, states) == ({"A": 520, "B": 500}, {"B": "overdue"})


@pytest.mark.usefixtures("no_documents")
def test_a_fill_that_waits_is_judged_once_a_count_can_show_it(plant):
    """B's fill was never made. Week 2 has no run."""
    judged = f"select sku, fill_status, judged_in from latest_plan_vs_actual where week = '{W[0]}'"
    with remembered_checks():
        plant.run(1, (600, 300))
        assert plant.query(judged) == [("A", "done", W[1]), ("B", "unclear", None)]
        assert plant.actions("sku", "kind = 'make_up'") == []
        assert plant.query("from latest_plan_changes where week <= ?", W[5]) == []

        sold = "".join(f"{sku},{week},100\n" for sku in "AB" for week in W[:3])
        plant.write(sales_history=f"sku,week,quantity\n{sold}").run(3, (400, 100))
    assert plant.query(judged) == [("A", "done", W[1]), ("B", "not_done", W[3])]
    assert plant.actions("sku, quantity", "kind = 'make_up' and sku = 'B'") == [("B", 300)]


@pytest.mark.usefixtures("no_documents")
def test_a_batch_that_only_the_first_count_lists_is_no_fill_that_fell_short(tmp_path, solver):
    plant = WeeklyPlant(tmp_path).write(
        inventory=f"sku,quantity,sellable_from\nA,400,\nA,250,{W[3]}\nB,400,\n",
        firm_orders=f"sku,week,quantity\nA,{W[0]},300\n",
    )
    with remembered_checks():
        plan(plant.input, plant.out, W[0], target_gap=1)
        plant.write(firm_orders=None, sales_history=f"sku,week,quantity\nA,{W[0]},100\n")
        plant.run(1, (600, 300), target_gap=1)
    done = "select jars_done, actual_stock from latest_plan_vs_actual where planned_fill > 0"
    assert plant.query(done) == [(300, 850)]
