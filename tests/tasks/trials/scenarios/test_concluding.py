import pytest

from tasks.trials.scenarios.concluding import Standing, conclude


def plan(name, lost, money, gap=10):
    """A lost jar has a penalty of 100, and `gap` is the cost less its bound."""
    cost = money + 100 * lost
    figures = {"lost_sales": lost, "money": money, "mean_weekly_deviation": 50, "cost": cost}
    bound = None if gap is None else cost - gap
    return {"scenario": name, "status": "solved", "lower_bound": bound} | figures


def failed(name):
    return {"scenario": name, "status": "failed"}


BASE = plan("base", 5, 1000)


def concluded(*rows, base=BASE, **flags):
    return conclude([Standing(base, base), *(Standing(row, base, **flags) for row in rows)])


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (
            [plan("a", 6, 1000), plan("b", 9, 1200), plan("c", 0, 700)],
            '2 scenarios clearly lose more jars than the base, up to 4 jars more in "b". '
            '"c" loses 5 jars fewer than the base. '
            'The largest clear change in money is 300 less (30%), in "c".',
        ),
        (
            [plan("a", 6, 1005)],
            '"a" loses 1 jar more than the base. '
            "No change in money is clear, given the proven gaps.",
        ),
        (
            [plan("a", 5, 1005), plan("b", 9, 1000, gap=500)],
            "No scenario differs from the base in cost by more than the proven gaps.",
        ),
        (
            [plan("a", 5, 1100), plan("b", 9, 1000, gap=500), failed("c")],
            "No comparable scenario clearly changes how many jars are lost. "
            'The largest clear change in money is 100 more (10%), in "a".',
        ),
        ([plan("a", 5, 1000, gap=0)], "No scenario changes how many jars are lost."),
        ([plan("a", 6, 1000, gap=None)], '"a" loses 1 jar more than the base.'),
        ([failed("a")], "No scenario has figures that can be set against the base's."),
    ],
)
def test_the_verdict(rows, verdict):
    assert concluded(*rows)[0] == verdict


def test_the_largest_clear_change_comes_first():
    found = concluded(plan("close", 9, 1000, gap=500), plan("dear", 5, 1500), plan("bad", 7, 1000))

    assert found[2:] == [
        '"bad" loses 2 jars more and spends the same.',
        '"dear" loses as many jars and spends 500 more (50%).',
        '"close" loses 4 jars more and spends the same. '
        "In money and penalties together, it is too close to call.",
    ]


def test_money_at_other_prices_is_not_set_against_the_base():
    found = concluded(plan("a", 5, 1005), money_at_other_prices=True, cost_at_other_prices=True)

    assert found[0] == "No scenario changes how many jars are lost."
    assert found[2] == '"a" loses as many jars and spends 1,005 at other prices.'


def test_other_weeks_are_not_set_against_the_base():
    found = concluded(plan("a", 50, 9000), in_other_weeks=True)

    assert found[0] == "No scenario has figures that can be set against the base's."
    assert found[2].startswith('"a" covers other weeks than the base. In them it loses 50 jars and')


def test_without_a_base_each_scenario_stands_by_itself():
    verdict, point, unsolved = concluded(plan("a", 1, 20), base=failed("base"))

    assert verdict == "The base has no plan, so there is nothing to set the scenarios against."
    assert point.startswith('"a" loses 1 jar and spends 20 on')
    assert unsolved == "There are no figures for base (failed). The notes say why."
    assert concluded(failed("a"), base=failed("base"))[0].startswith("Neither the base nor any")


def expecting(name, jars, money, lost=0):
    expected = {"expected_lost_sales": jars, "expected_fill_rate": 1 - jars / 100_000}
    return plan(name, lost, money) | expected


def test_a_scenario_that_buys_service_is_not_pure_cost():
    found = concluded(expecting("a", 588, 1200), base=expecting("base", 2090, 1000))

    assert found[0] == (
        'Given past forecast errors, "a" loses 1,502 jars fewer than the base. '
        'The largest clear change in money is 200 more (20%), in "a".'
    )
    assert found[2] == (
        '"a" loses no sales either if demand is as forecast and spends 200 more (20%). '
        "Its expected service is 99.4% (against 97.9%), with about 588 jars lost (against 2,090)."
    )


@pytest.mark.parametrize(
    ("lost", "verdict"),
    [
        (0, "no scenario clearly changes how many jars are lost."),
        (30, '"a" loses 40 jars more than the base.'),
    ],
)
def test_a_small_change_in_expected_jars_counts_only_if_the_plan_shows_it(lost, verdict):
    found = concluded(expecting("a", 2040, 1000, lost), base=expecting("base", 2000, 1000))

    assert found[0] == f"Given past forecast errors, {verdict}"
