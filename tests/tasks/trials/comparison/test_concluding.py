import pytest

from tasks.trials.comparison.concluding import conclude

TOGETHER = "In money and penalties together, "
REFUSED = {"method": "milp", "status": "refused"}


def method(name, money, uneven=0, short=0, cleans=0, bound=None, step=100, **more):
    """With no tail, so that the horizon's money is all of it."""
    cost = money + uneven + short
    return {
        "method": name,
        "lot_sizing": name.partition("+")[0],
        "status": "solved",
        "lot_sizing_status": "target_gap",
        "cost": cost,
        "unavoidable_cost": 0,
        "penalties_in_cost": uneven + short,
        "smoothing_cost": uneven,
        "cost_with_deep_cleans": cost + cleans,
        "lower_bound": bound,
        "bound_with_deep_cleans": None,
        "horizon_money": money + cleans,
        "horizon_smoothing_cost": 0,
        "lost_sales": 0,
        "mean_weekly_deviation": step,
    } | more


def test_a_cost_that_is_mostly_a_penalty_is_not_taken_for_money():
    results = [method("woi", 1050, uneven=33_950, step=900), method("auto", 1000, bound=990)]

    assert conclude(results) == [
        f"{TOGETHER}auto has the best plan. The proven gap is 1.0%.",
        "Over the horizon, auto loses no sales and spends 1,000 on stock, set-ups and deep cleans. "
        "Its mean weekly step is 100 jars.",
        "Compared with auto, woi loses no sales either, spends 50 more (5.0%) and fills less "
        "evenly (a mean weekly step of 900 jars against 100). With the tail, its total is 35 times "
        "as high, and nearly all of the difference is the penalty for uneven weeks.",
    ]


@pytest.mark.parametrize(
    ("results", "verdict"),
    [
        ([REFUSED], "No method found a plan."),
        (
            [REFUSED, method("woi", 5)],
            "Only woi has a plan, so there is nothing to compare. "
            "No bound was proven, so a better plan may exist.",
        ),
        (
            [method("a", 0, bound=0), method("b", 0)],
            f"{TOGETHER}a and b tie. The proven gap is 0.0%.",
        ),
        (
            [method("a", 100.2, bound=90), method("b", 100.4), method("c", 200)],
            f"{TOGETHER}a and b tie for the best plan. The proven gap is 10%.",
        ),
        (
            [method("a", 105, bound=90), method("b", 100), method("c", 111)],
            "There is no clear winner: in money and penalties together, b and a differ by no more "
            "than the proven gap of 10%.",
        ),
        (
            [method("a", 100, cleans=8, bound=90), method("b", 105, bound_with_deep_cleans=105)],
            f"{TOGETHER}b has the best plan. The proven gap is 0.0%.",
        ),
        (
            [method("a", 100, short=900, bound=990, unavoidable_cost=900), method("b", 2000)],
            f"{TOGETHER}a has the best plan. The proven gap is 10%.",
        ),
    ],
)
def test_the_verdict(results, verdict):
    assert conclude(results)[0] == verdict


@pytest.mark.parametrize(
    ("least", "other", "words"),
    [
        (0, {"money": 7}, "7 higher, and all of the difference is money."),
        (100, {"money": 130, "uneven": 20}, "50 higher, and most of the difference is money."),
        (100, {"money": 120, "uneven": 15, "short": 15}, "and much of the difference is money."),
        (100, {"money": 90, "short": 160}, "2.5 times as high, and all of the difference is pen"),
        (100, {"money": 150, "overflow_cost": 30}, "is money, spent mostly on outside storage."),
    ],
)
def test_what_a_difference_is_made_of(least, other, words):
    assert words in conclude([method("a", least), method("b", **other)])[2]


def test_a_search_that_was_cut_short_is_no_last_word():
    found = conclude([method("a", 1), method("b", 2, lot_sizing_status="time_limit")])
    assert found[-1] == "The time limit stopped b, so more time may change this result."


def test_planning_by_hand_comes_first_and_the_same_lots_come_once():
    names = "auto", "auto+grasp", "vnd_obj", "woi+grasp", "woi"
    results = [method(name, 100 + at) for at, name in enumerate(names)]

    *points, unsolved = conclude([*results, REFUSED])[2:]

    assert [point.split()[3] for point in points] == ["woi+grasp", "vnd_obj"]
    assert unsolved == "There are no figures for milp (refused). The notes say why."
    assert conclude(results[:2])[2].startswith("Compared with auto, auto+grasp ")
