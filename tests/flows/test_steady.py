"""Default settings, from the input files to the published plan: only what must change does."""

import csv
import shutil
from types import SimpleNamespace

import pytest

from tasks.common.weeks import add_weeks
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

WEEKS = [add_weeks("2026-W50", week) for week in range(16)]
NOW, FROZEN, NEAR = WEEKS[1], WEEKS[1:3], WEEKS[3:7]
DEMAND = {f"P{at}": 100 + 20 * at for at in range(12)}
PRODUCT = "sku min_lot jars_per_hour allergens"
PRODUCTS = [(sku, 50, 200, ("", "gluten", "nuts")[at % 3]) for at, sku in enumerate(DEMAND)]
SETTINGS = {
    "horizon_weeks": 8,
    "tail_weeks": 4,
    "setup_cost": 20,
    "smoothing_cost": 0,
    "target_gap": 0.01,
    "firm_orders_mode": "add",
}


class Planner:
    def __init__(self, root):
        self.input, self.out = root / "input", root / "out"

    def write(self, table, header, rows):
        with (self.input / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(), *rows])

    def run(self, *orders, week=NOW, **settings):
        """Returns the jobs (sku, week, quantity, site) of all weeks, in running order."""
        if orders:
            self.write("firm_orders", "sku week quantity", orders)
        self.id = plan(self.input, self.out, week, **SETTINGS | settings).run_id
        (self.input / "firm_orders.csv").unlink(missing_ok=True)
        jobs = "select sku, week, quantity, site from schedule where run_id = ?"
        return query(self.out, f"{jobs} order by week, site, position", self.id)


@pytest.fixture(scope="module")
def rolled(tmp_path_factory, solver):
    """A first plan, and the next one after a week that went as planned."""
    root = tmp_path_factory.mktemp("steady")
    it = Planner(root)
    it.input.mkdir()
    it.write("products", PRODUCT, PRODUCTS)
    it.write("sites", "site hours_per_week", [("North", 25), ("South", 25)])
    it.write("forecast", "sku week quantity", [(s, w, DEMAND[s]) for s in DEMAND for w in WEEKS])
    stock = [(sku, jars * (3 + at % 3)) for at, (sku, jars) in enumerate(DEMAND.items())]
    it.write("inventory", "sku quantity", stock)
    with remembered_checks():
        first = it.run(week=WEEKS[0])
        closing = "select sku, closing_stock from latest_inventory_projection where week = ?"
        it.write("inventory", "sku quantity", query(it.out, closing, WEEKS[0]))
        yield SimpleNamespace(root=root, first=first, second=it.run())


@pytest.fixture
def planner(rolled, tmp_path):
    return Planner(shutil.copytree(rolled.root, tmp_path / "copy"))


def among(jobs, weeks):
    return [job for job in jobs if job[1] in weeks]


def without(jobs, *skus):
    return [job for job in jobs if job[0] not in skus]


def a_week_earlier(job):
    sku, week, jars, _ = job
    return (sku, week, 0), (sku, add_weeks(week, -1), jars)


def test_a_week_as_planned_changes_no_near_fill(rolled):
    assert among(rolled.second, FROZEN + NEAR) == among(rolled.first, FROZEN + NEAR)
    assert len(among(rolled.second, NEAR)) >= len(DEMAND)


def test_edits_are_local_are_replayed_and_can_be_taken_out_in_any_order(rolled, planner):
    near = among(rolled.second, NEAR[1:])[0]
    frozen = without(among(rolled.second, FROZEN[1:]), near[0])[0]
    cancelled = (*frozen[:2], 0)

    both = planner.run(*a_week_earlier(near), cancelled)
    assert without(both, near[0], frozen[0]) == without(rolled.second, near[0], frozen[0])
    assert {near, frozen}.isdisjoint(both)

    one = planner.run(*a_week_earlier(near))
    fills = [{job[:3] for job in without(jobs, near[0])} for jobs in (one, rolled.second)]
    assert fills[0] == fills[1]
    assert "Reproduced run" in invoke("replay", planner.id, "--out", planner.out).output

    assert planner.run() == rolled.second


def test_frozen_weeks_keep_their_order_around_a_new_job_even_when_planned_afresh(rolled, planner):
    agreed = among(rolled.second, FROZEN)
    new = min(DEMAND.keys() - {job[0] for job in agreed})

    jobs = among(planner.run((new, FROZEN[1], 50), stability_cost=0), FROZEN)

    assert (without(jobs, new), len(jobs)) == (agreed, len(agreed) + 1)
    assert len(agreed) > 2


@pytest.mark.parametrize(
    "table",
    [
        ("sites", "site hours_per_week", [("North", 25), ("South", 25), ("West", 5)]),
        ("products", f"{PRODUCT} safety_stock", [(*row, 10) for row in PRODUCTS]),
    ],
    ids=["more hours", "other buffers"],
)
def test_what_leaves_the_stock_as_expected_can_still_be_news(planner, table):
    planner.write(*table)

    planner.run()

    news = "select distinct has_news from inputs.previous_products where run_id = ?"
    assert query(planner.out, news, planner.id) == [(True,)]
