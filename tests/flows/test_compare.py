"""`fillplan compare`, on a case small enough to work out.

Nuts and oats each need 10 jars in the second week, and a fill costs 200. Filling both then costs
400, plus 1.9 for the 19 jars outside the smoothing band, and takes a deep clean of 38. Filling
one a week early costs 10 in stock instead.
"""

import re

import pytest

from models import planning
from tasks.trials.comparison import trying
from tasks.trials.comparison.trying import EVERY_METHOD
from tests.support.browser import chromium, opened
from tests.support.commands import abort_in_glpk, invoke
from tests.support.legibility import illegible
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import column, outcomes, query

FILES = {
    "products.csv": """\
sku,min_lot,jars_per_hour,unit_cost,allergens
nuts,10,100,2,nuts
oats,10,100,2,gluten
""",
    "forecast.csv": """\
sku,week,quantity
nuts,2026-W52,0
nuts,2026-W53,10
oats,2026-W52,0
oats,2026-W53,10
""",
    "inventory.csv": "sku,quantity\nnuts,0\noats,0\n",
    "sites.csv": "site,hours_per_week\nNorth,8\n",
    "fillplan.toml": """\
first_week = "2026-W52"
horizon_weeks = 2
tail_weeks = 0
frozen_weeks = 0
buffer_weeks = 0
holding_cost = 1
smoothing_cost = 0.1
""",
}
INTEGRATED = "integrated_milp", "relax_and_fix"


@pytest.fixture(scope="module")
def case(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("nuts_and_oats")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with remembered_checks():
        yield folder


def compare(case, out, *more):
    return invoke("compare", case, "--out", out, "--direct", *more)


def by_method(out, figure):
    return dict(query(out, f"select method, {figure} from method_comparison order by position"))


@pytest.fixture(scope="module")
def everything(case, tmp_path_factory):
    """The output folder and the printed text, with every method."""
    out = tmp_path_factory.mktemp("compared")
    result = compare(case, out)
    assert result.exit_code == 0, result.output
    return out, result.output


@pytest.mark.parametrize(
    ("figure", "sequential", "integrated"),
    [
        ("cost", 401.9, 410),
        ("smoothing_cost", 1.9, 0),
        ("cost_with_deep_cleans", 439.9, 410),
        ("money_in_cost", 400, 410),
        ("penalties_in_cost", 1.9, 0),
        ("horizon_holding_cost", 0, 10),
        ("horizon_deep_clean_cost", 38, 0),
        ("horizon_money", 438, 410),
        ("horizon_penalties", 1.9, 0),
        ("mean_weekly_deviation", 20, 0),
        ("gap_to_best_bound", 0, 8.1 / 410),
        ("max_weekly_deviation", 20, 0),
        ("average_inventory_value", 0, 10),
        ("hours_used", 0.25 + 0.1 + 1.5 + 0.1, 2 * (0.25 + 0.1)),
        ("deep_cleans", 1, 0),
        ("max_out_of_stock_skus", 0, 0),
    ],
)
def test_every_method_has_the_figures_worked_out(everything, figure, sequential, integrated):
    found = by_method(everything[0], figure)
    assert tuple(found) == EVERY_METHOD
    del found["vnd_diff"]  # which does not seek the lowest cost
    expected = {method: integrated if method in INTEGRATED else sequential for method in found}
    assert found == pytest.approx(expected, abs=1e-3)


def test_only_bounds_on_the_cost_are_published_as_such(everything):
    out, _ = everything
    bounds = by_method(out, "lower_bound")
    assert (bounds["milp"], bounds["milp_unsmoothed"]) == pytest.approx((401.9, 400))
    assert [bounds[method] for method in ("woi", "vnd_obj", *INTEGRATED)] == [None] * 4
    assert by_method(out, "bound_with_deep_cleans")["integrated_milp"] == pytest.approx(410)


def test_the_effort_of_each_method_is_counted(everything):
    out, printed = everything
    assert "vnd_diff: improvements by N1 0, N2 1, N3 0, N4 0." in printed
    differences = column(
        out,
        "select weekly_differences from method_comparison_progress "
        "where method = 'vnd_diff' and step = 'lot_sizing' order by seconds",
    )
    assert (differences[0], differences[-1]) == (20, 0)
    assert by_method(out, "schedule_lp_bound")["column_generation"] == pytest.approx(1.95)
    assert by_method(out, "scheduling_columns")["column_generation"] > 0
    assert min(by_method(out, "lot_sizing_seconds").values()) > 0


def test_the_figures_are_printed(everything):
    _, printed = everything
    verdict = "vnd_diff, integrated_milp and relax_and_fix tie for the best plan."
    assert printed.index(verdict) < printed.index("Money over the horizon")
    assert re.search(r"\nmilp +0 +400 +38 +438\n", printed)
    assert re.search(r"\nmilp +400 +2 +402 +38 +440\n", printed)
    assert re.search(r"\nmilp +402 +402 +0\.00% ", printed)


@pytest.mark.browser
def test_the_page_draws_each_method_that_has_something_to_show(everything):
    out, _ = everything
    with chromium() as browser, opened(browser, out / "comparison.html", width=390) as page:

        def drawn(chart):
            option = f"echarts.getInstanceByDom(document.getElementById('{chart}')).getOption()"
            return {line["name"]: line["data"] for line in page.evaluate(option + ".series")}

        assert (drawn("jars")["auto"], drawn("jars")["relax_and_fix"]) == ([0, 20], [10, 10])
        assert drawn("cost")["relax_and_fix"][-1]["figure"] == pytest.approx(8.1, abs=0.5)
        assert drawn("bound")["milp_unsmoothed"][-1]["figure"] == pytest.approx(400)
        assert set(drawn("differences")) == {"vnd_obj", "vnd_diff"}
        assert "grasp" in drawn("hours")
        assert drawn("money")["Deep cleans"] == [*by_method(out, "38 * deep_cleans").values()]
        assert "tie for the best plan" in page.locator(".card").first.inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert set(page.locator("dt").all_inner_texts()) == set(by_method(out, "status"))
        assert illegible(page) == []
        page.locator("#jars").get_by_text("2026-W53").wait_for()


def test_the_current_plan_is_left_alone(grocer, out):
    plans = "from latest_production_plan", f"from '{out}/latest/production_plan.parquet'"
    before = [query(out, source) for source in plans]
    result = compare(grocer, out, "--week", "2026-W53", "--methods", "woi, woi+grasp")
    assert result.exit_code == 0, result.output
    assert outcomes(out) == [("published", "2026-W52"), ("compared", "2026-W53")]
    assert [query(out, source) for source in plans] == before != [[], []]
    assert by_method(out, "scheduling") == {"woi": "auto", "woi+grasp": "grasp"}


def _with_faults(problem, methods, budget):
    if methods.lot_sizing == "vnd_obj":
        abort_in_glpk()
    if methods.lot_sizing == "vnd_diff":
        raise ZeroDivisionError("a bug")
    return planning.size_lots(problem, methods, budget)


def test_a_method_that_fails_or_refuses_gets_a_row_saying_why(case, tmp_path, monkeypatch):
    monkeypatch.setattr(trying.planning, "size_lots", _with_faults)
    methods = "vnd_obj,vnd_diff,woi+column_generation,woi"
    result = compare(case, tmp_path, "--methods", methods, "--set", "schedule_objective=makespan")
    assert result.exit_code == 0, result.output
    assert "Traceback" not in result.output
    assert [*by_method(tmp_path, "status").values()] == ["failed", "failed", "refused", "solved"]
    reasons = [*by_method(tmp_path, "reason").values()]
    for reason, words in zip(reasons, ("unexpectedly", "a bug", "total hours only"), strict=False):
        assert words in reason
    assert "woi+column_generation: refused." in result.output


@pytest.mark.browser
def test_it_is_a_failure_when_no_method_has_a_plan(case, tmp_path):
    result = compare(case, tmp_path, "--methods", "milp", "--set", "time_limit=1e-9")
    assert result.exit_code == 1
    assert 'lot_sizing = "auto"' in by_method(tmp_path, "reason")["milp"]
    with chromium() as browser, opened(browser, tmp_path / "comparison.html") as page:
        assert "milp: refused." in page.inner_text("#notes")
        assert page.inner_text("#conclusion p") == "No method found a plan."
        assert not page.is_visible("#jars")
        assert not page.is_visible("#money")


def test_a_misspelt_method_is_rejected_before_any_work(case, tmp_path):
    result = compare(case, tmp_path / "out", "--methods", "auto,relax_and_fx")
    assert result.exit_code == 2
    assert re.search(r"Did you mean\s+.relax_and_fix.\?", result.output)
    assert not (tmp_path / "out").exists()
