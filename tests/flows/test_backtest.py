from unittest import mock

import pytest

from models.core.evaluate import evaluate
from tasks.common.weeks import add_weeks
from tasks.trials.backtest import publishing
from tests.support.browser import chromium, opened
from tests.support.commands import invoke
from tests.support.legibility import illegible
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import (
    WEEKLY_DEMAND,
    column,
    fingerprint,
    outcomes,
    plan,
    query,
    write_small_grocer,
)

pytestmark = pytest.mark.usefixtures("no_documents")

QUICK = ("--set=smoothing_cost=0", "--set=backtest_weeks=4", "--set=target_gap=0.1")
SITES = ("North", "South")


def backtest(grocer, out, *options):
    return invoke("backtest", grocer, "--out", out, "--week=2026-W52", "--direct", *QUICK, *options)


def write_actuals(grocer, first_week, **by_sku):
    rows = [
        f"{sku},{add_weeks(first_week, week)},{jars}\n"
        for sku, weeks in by_sku.items()
        for week, jars in enumerate(weeks)
    ]
    (grocer / "actuals.csv").write_text("sku,week,quantity\n" + "".join(rows))


def test_the_figures_follow_from_the_actuals_and_the_plan_stays(grocer, out):
    plan_before = query(out, "from latest_schedule order by all")
    # The first two weeks are frozen and empty. 0870 has 300 jars for them, and nuts 60.
    write_actuals(grocer, "2026-W51", **{"0870": [999, 250, 120, 0], "nuts": [999, 10, 10, 10]})

    done = backtest(grocer, out)

    assert done.exit_code == 0, done.output
    results = "select policy, weeks, actuals, demand, lost_sales from latest_backtest_results"
    assert query(out, results) == [(policy, 3, "table", 400, 70) for policy in ("auto", "woi")]
    # Jars are worth 2, 1 and 5: 50 + 180 + 50 of them are left, and then 0 + 180 + 40.
    weeks = "select week, lost_sales, inventory_value from backtest_weeks where policy = 'woi'"
    assert query(out, weeks)[:2] == [("2026-W52", 0, 530), ("2026-W53", 70, 380)]
    assert done.stdout.lstrip().startswith("Over 3 weeks of actual demand, ")
    assert "The actuals end in 2027-W01" in done.stdout
    assert "The actuals have no demand at all for 870." in done.stdout
    assert outcomes(out) == [("published", "2026-W52"), ("backtested", "2026-W52")]
    assert query(out, "from latest_schedule order by all") == plan_before


def test_weekly_runs_make_the_plans_that_the_backtest_makes(grocer, out):
    # Both follow the plan from 2026-W52. Set-ups have become so dear that only stability_cost
    # keeps its near fills, and North is to close in a week for which it gets an order.
    sales = {"0870": [160, 40, 130], "870": [20, 90, 60], "nuts": [40, 75, 0]}
    stock = {"0870": 300, "870": 180, "nuts": 60}
    settings = {"setup_cost": 500, "stability_cost": 10_000, "stability_weeks": 2}
    settings |= {"firm_orders_mode": "add", "smoothing_cost": 0, "target_gap": 0.1}
    write_actuals(grocer, "2026-W53", **sales)
    (grocer / "firm_orders.csv").write_text("sku,week,quantity\n870,2027-W03,70\n")
    (grocer / "calendar.csv").write_text("site,week,hours\nNorth,2027-W03,0\n")
    options = ["--week=2026-W53", "--direct", "--methods=auto"]
    options += [f"--set={key}={value}" for key, value in settings.items()]

    with mock.patch.object(publishing, "measure", wraps=publishing.measure) as measure:
        invoke("backtest", grocer, "--out", out, *options)

    [tried] = measure.call_args.args[-1]
    assert len(tried.outcome) == 3
    for passed, replan in enumerate(tried.outcome):
        week = add_weeks("2026-W53", passed)
        counted = "".join(f"{sku},{jars}\n" for sku, jars in stock.items())
        (grocer / "inventory.csv").write_text(f"sku,quantity\n{counted}")
        run_id = plan(grocer, out, week, **settings).run_id

        sql = "select week, sku, quantity, site, position from schedule where run_id = ?"
        jobs = query(out, sql, run_id)
        expected = [
            (add_weeks(week, j.week), [*stock][j.product], j.quantity, SITES[j.site], j.position)
            for j in evaluate(replan.problem, replan.plan).jobs
        ]
        assert {job[:3] for job in jobs} == {job[:3] for job in expected}
        fixed = add_weeks(week, 2)  # a backtest schedules no further than next week's frozen weeks
        assert {j for j in jobs if j[0] <= fixed} == {j for j in expected if j[0] <= fixed} != set()
        filled = {sku: jars for label, sku, jars, *_ in jobs if label == week}
        stock = {s: max(0, jars + filled.get(s, 0) - sales[s][passed]) for s, jars in stock.items()}


@pytest.mark.browser
def test_every_policy_meets_the_same_invented_demand(grocer, tmp_path):
    out = tmp_path / "out"

    done = backtest(grocer, out, "--vary", "buffer_weeks=0,3", "--vary", "stability_cost=1000")

    assert done.exit_code == 0, done.output
    stock = dict(query(out, "select policy, closing_inventory_value from backtest_results"))
    assert list(stock) == [
        "auto buffer_weeks=0 stability_cost=1000",
        "auto buffer_weeks=3 stability_cost=1000",
        "woi buffer_weeks=0",
        "woi buffer_weeks=3",
    ]
    assert stock["woi buffer_weeks=0"] < stock["woi buffer_weeks=3"]
    [demand] = column(out, "select distinct demand from backtest_results")
    assert demand != 4 * sum(WEEKLY_DEMAND.values())
    assert "demand is invented" in done.stdout
    with chromium() as browser, opened(browser, out / "backtest.html", width=390) as page:
        assert page.locator("tbody th").all_inner_texts() == [*stock] * 5
        assert page.locator(".chart svg").count() == 6
        assert page.inner_text("#conclusion p").startswith("Over 4 weeks of invented demand, ")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert "2027-W02" in page.locator("#changes text").all_text_contents()
        assert page.locator("dt").all_inner_texts() == ["auto", "woi"]
        assert page.locator("dd").last.inner_text().startswith("Weeks of inventory, the rule")
        assert illegible(page) == []


@pytest.fixture(scope="module")
def one_refused(tmp_path_factory, solver):
    """A backtest with a perfect forecast, whose first policy has an unsuited scheduling method."""
    root = tmp_path_factory.mktemp("one_refused")
    options = ["--methods=woi", "--set=backtest_error=0", "--set=woi_cover_c=2"]
    options += ["--set=schedule_objective=makespan", "--vary=scheduling=column_generation,auto"]
    with remembered_checks():
        return backtest(write_small_grocer(root / "input"), root / "out", *options), root / "out"


def test_a_method_that_refuses_spares_the_others(one_refused):
    done, out = one_refused

    assert done.exit_code == 1
    assert column(out, "select status from backtest_results") == ["refused", "solved"]


def test_with_a_perfect_forecast_the_rule_never_changes_its_mind(one_refused):
    _, out = one_refused

    sql = "select forecast_error, lost_sales, near_plan_stability from backtest_results"
    assert query(out, sql)[1] == (0, 20, 1)  # nuts run out in the second frozen week
    moved = column(out, "select fills_moved from backtest_weeks order by week")
    assert moved == [None, 0, 0, 0]


@pytest.mark.parametrize(
    ("option", "fault"),
    [
        ("--methods=auto,wio", 'There is no method "wio".'),
        ("--vary=buffer_weeks", "KEY=VALUES"),
        ("--vary=buffer_weeks=1,x", 'Setting buffer_weeks: "x" should be a valid integer'),
        ("--vary=bufer_weeks=1", 'Did you mean "buffer_weeks"?'),
        ("--vary=backtest_error=0,1", "is the same for every policy"),
        ("--vary=lot_sizing=woi", "name the methods with --methods"),
        (f"--vary=seed={','.join(map(str, range(101)))}", "over 100 policies"),
    ],
    ids=range(7),
)
def test_a_faulty_option_is_rejected(grocer, out, option, fault):
    before = fingerprint(out)

    done = backtest(grocer, out, option)

    assert done.exit_code == 2
    assert fault in done.output
    assert fingerprint(out) == before


def test_actuals_that_end_before_the_first_week_are_rejected(grocer, out):
    write_actuals(grocer, "2026-W40", nuts=[10, 10])

    done = backtest(grocer, out)

    assert done.exit_code == 2
    assert "actuals.csv: has no demand for 2026-W52 or later." in done.output


def test_the_rules_of_the_plant_are_carried_out_and_shown(grocer, tmp_path):
    # The two weeks are frozen. In the first, 100 of the 250 oats that last only that long are
    # sold, and 200 + 120 + 20 jars are left. The other 150 go, so the second week loses 50 oats.
    inventory = "0870,250,2026-12-27\n0870,50,\n870,180,\nnuts,60,\n"
    (grocer / "inventory.csv").write_text("sku,quantity,best_before\n" + inventory)
    # 100 jars of rice take North an hour and a quarter, and it has one hour.
    (grocer / "firm_orders.csv").write_text("sku,week,quantity,site\n870,2026-W53,100,North\n")
    terms = "min_hours_per_week,extra_hours,extra_hour_cost"
    (grocer / "sites.csv").write_text(f"site,hours_per_week,{terms}\nNorth,1,,2,40\nSouth,9,3,,\n")
    options = "--set=backtest_weeks=2", "--set=backtest_error=0", "--set=max_stock=300"

    done = backtest(grocer, tmp_path, "--methods=woi", *options)

    assert done.exit_code == 0, done.output
    sql = """
        select expiring_jars, expiring_value, lost_sales, max_overflow_jars, overflow_cost,
            extra_hours, extra_hour_cost, hours_below_minimum, fills_lacking_components, money
        from backtest_results
    """
    money = pytest.approx(0.04 * (340 + 160) + 2 + 40 + 10)
    assert query(tmp_path, sql) == [(150, 300, 50 + 20, 40, 40, 0.25, 10, 6, None, money)]
    assert "72 on stock, set-ups, deep cleans, extra hours and outside storage" in done.stdout
    assert "Jars that expire" in done.stdout
    assert "short of a component" not in done.stdout
