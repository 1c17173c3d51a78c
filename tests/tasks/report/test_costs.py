"""Money is shown apart from penalties, and the price of steadiness beside the gap."""

from dataclasses import replace
from types import SimpleNamespace

import duckdb
import pytest

from tasks.report.answers import answers
from tasks.report.published import PublishedPlan
from tasks.results.solved import cost_columns
from tasks.runs.summary import headlines, summarise
from tasks.store.folder import OutputFolder
from tests.support.small_grocer import column

# 100 are left open of the 1,000 that planning can affect.
WIDE_GAP = {"cost": 5000, "unavoidable_cost": 4000, "lower_bound": 4900, "gap": 0.1}


@pytest.fixture
def plan(first_plan):
    [run_id] = column(first_plan, "select run_id from runs")
    with duckdb.connect(first_plan / "fillplan.duckdb", read_only=True) as db:
        yield PublishedPlan(db, run_id)


@pytest.mark.parametrize(
    ("bound", "found", "published"),
    [(90, 4, 4), (90, 25, 10), (90, -1, 0), (90, None, None), (None, 4, None)],
)
def test_the_price_of_steadiness_is_a_part_of_what_the_bound_leaves_open(bound, found, published):
    cost = SimpleNamespace(total=100, unavoidable=0, gap=lambda bound: 0.1)
    lots = SimpleNamespace(lower_bound=bound, steadiness_cost=found)

    assert cost_columns(cost, lots)["steadiness_cost"] == published


@pytest.mark.parametrize(
    ("steadiness", "tone", "headline", "detail"),
    [
        (None, "watch", "at most 10% left to save", "No valid plan saves more than 100 in"),
        (90, "good", "at most 1% left to save", "gap of 10.00% includes the price of keeping"),
        (100, "good", "at least cost", "No plan that is as steady costs less."),
    ],
)
def test_a_steady_plan_is_judged_without_that_price(plan, steadiness, tone, headline, detail):
    plan.run |= WIDE_GAP | {"steadiness_cost": steadiness, "fill_rate": 1}

    answer = answers(plan)["quality"]

    assert answer.tone == tone
    assert answer.headline.endswith(headline)
    assert detail in answer.detail


def test_the_summary_leads_with_money_and_has_that_price_beside_the_gap(plan, first_plan):
    summary = summarise(plan.store, OutputFolder(first_plan), plan.run["run_id"])

    facts = headlines(replace(summary, **WIDE_GAP, steadiness_cost=90))

    spent = ("holding_cost", "setup_cost", "deep_clean_cost", "smoothing_cost")
    assert summary.money == pytest.approx(sum(plan.costs[term]["cost"] for term in spent))
    assert list(facts)[:4] == ["To do", "Money", "Penalties", "Gap"]
    assert facts["Gap"] == (
        "10.00% (no plan saves more than 100 in money and penalties); "
        "1.00% without the price of keeping to the earlier plan"
    )


@pytest.mark.parametrize(("avoidable", "gain"), [(0, "save about 300"), (200, "help most")])
def test_an_hour_has_a_figure_only_if_that_is_money(plan, avoidable, gain):
    plan.run["penalties"] = plan.run["unavoidable_cost"] + avoidable
    plan.weeks[3]["hour_value"] = 300

    assert f"One more hour would {gain} in 2027-W02." in answers(plan)["hours"].detail
