import pytest

from tasks.settings import Settings
from tasks.trials.backtest.concluding import conclude

SHARED = {"weeks": 26, "actuals": "table", "forecast_error": 0.2}
FAILED = SHARED | {"policy": "milp", "status": "failed"}


def policy(name, lost, money, step, gap=None):
    figures = {"lost_sales": lost, "money": money, "mean_weekly_deviation": step, "mean_gap": gap}
    return SHARED | {"policy": name, "status": "solved"} | figures


@pytest.mark.parametrize(
    ("results", "verdict"),
    [
        (
            [policy("auto", 5, 104, 10, gap=0.01), policy("woi", 9, 100, 90)],
            "auto has the fewest jars lost and the most even weeks; woi has the least money spent.",
        ),
        (
            [policy("auto", 5, 104, 10, gap=0.05), policy("woi", 5, 100, 90)],
            "auto has the most even weeks; the policies tie in jars lost. "
            "Money has no clear winner: the lead is within the proven gaps of the plans.",
        ),
        (
            [policy("a", 0, 0, 0), policy("b", 0, 0, 0, gap=0.5)],
            "the policies tie in jars lost, money and evenness.",
        ),
        (
            [policy("a seed=1", 1, 5, 0), policy("b", 1, 5, 0), policy("c", 2, 5, 0)],
            '"a seed=1" and b share the fewest jars lost; the policies tie in money and evenness.',
        ),
        (
            [FAILED, policy("woi", 1, 1, 1)],
            "only woi has figures, so there is nothing to compare.",
        ),
    ],
)
def test_the_verdict(results, verdict):
    assert conclude(results, Settings(), ())[0] == f"Over 26 weeks of actual demand, {verdict}"


def test_money_at_other_prices_is_not_ranked():
    found = conclude([policy("a", 0, 100, 5), policy("b", 3, 900, 5)], Settings(), {"b"})

    assert found[0].endswith("Money is not ranked, since the policies have different prices.")
    assert found[2] == "Compared with a, b loses 3 jars more and spends 900 at other prices."


def test_invented_demand_is_called_so_at_once():
    found = conclude([policy("a", 0, 1, 0) | {"actuals": "invented"}], Settings(seed=7), ())

    assert found[0].startswith("Over 26 weeks of invented demand, ")
    assert "an error of 25%, from seed 7. The forecast misses 20% of it. Real demand" in found[-1]


def test_with_no_figures_it_says_so():
    assert conclude([FAILED | {"forecast_error": None}], Settings(), ()) == [
        "No policy has figures.",
        "There are no figures for milp (failed). The notes say why.",
        "Demand is that of the actuals table.",
    ]
