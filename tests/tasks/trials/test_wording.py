import pytest

from tasks.report.words import at_most, joined
from tasks.trials.wording import Outcome, percentage

BASE = Outcome("base", lost=10, money=1000, step=100, margin=20, figures={"expiring_jars": 0})


@pytest.mark.parametrize(
    ("one", "words"),
    [
        (Outcome("x", 10, 1000, 150), "loses as many jars and spends the same"),
        (Outcome("x", 11, 1021, 100), "loses 1 jar more and spends 21 more (2.1%)"),
        (
            Outcome("x", 0, 980, 100),
            "loses 10 jars fewer and spends 20 less (2.0%, within the proven gaps)",
        ),
        (
            Outcome("x", 10, 1300, 100, margin=300),
            "loses as many jars and spends 300 more (30%, within the proven gaps)",
        ),
        (
            Outcome("x", 10, 5000, 0, at_other_prices=True),
            "loses as many jars, spends 5,000 at other prices and fills more evenly "
            "(a mean weekly step of 0 jars against 100)",
        ),
        (
            Outcome("x", 10, 1100, 100, of_rules={"extra hours": 51, "outside storage": 49}),
            "loses as many jars and spends 100 more (10%, mostly on extra hours)",
        ),
        (
            Outcome(
                "x",
                10,
                900,
                100,
                of_rules={"extra hours": 70},
                figures={"hours_below_minimum": 3, "expiring_jars": 1},
            ),
            "loses as many jars, spends 100 less (10%), leaves the sites 3 hours below their "
            "minimums and has 1 jar expire (against 0)",
        ),
    ],
)
def test_a_plan_beside_another(one, words):
    assert one.beside(BASE) == words


def test_hours_below_the_minimums_are_whole():
    row = {"lost_sales": 0, "money": 5, "mean_weekly_deviation": 0}
    steady, idle = (Outcome.of("x", row | {"hours_below_minimum": hours}) for hours in (0.0, 5.6))

    assert idle.beside(steady).endswith("6 hours below their minimums (against 0)")
    assert idle.by_itself().endswith("The sites are 6 hours below their minimums")


def test_nothing_is_a_share_of_zero():
    idle = Outcome("idle", 0, 0, 0)

    assert idle.by_itself().startswith("loses no sales and spends nothing on")
    assert Outcome("x", 0, 5, 0).beside(idle) == "loses no sales either and spends 5 more"


def test_a_small_share_is_not_shown_as_none():
    shares = 0, 0.0004, 0.054, 0.0996, 34.2
    assert [*map(percentage, shares)] == ["0.0%", "under 0.1%", "5.4%", "10%", "3,420%"]


def test_long_lists_are_cut_short_but_never_by_one():
    assert [joined([*letters]) for letters in ("a", "ab", "abcdef", "abcdefg")] == [
        "a",
        "a and b",
        "a, b, c, d, e and f",
        "a, b, c, d, e and 2 more",
    ]
    assert at_most(5, [*"abcdef"], "{} more") == [*"abcdef"]
    assert at_most(1, [*"abc"], "{} more") == ["a", "2 more"]
