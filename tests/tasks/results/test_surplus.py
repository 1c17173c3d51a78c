import numpy as np
import pytest

from models.core.problem import FirmOrder, Problem, Product, Site
from models.core.starting_plan import ChangeCosts, Fill, StartingPlan
from models.core.surplus import surplus_jars
from tasks.results.surplus import surplus_warnings


def problem_of(demand, product=(), **fields):
    only = Product("a", tuple(demand), **{"buffer_weeks": 0, "setup_cost": 0} | dict(product))
    return Problem((only,), (Site("S", (8.0,) * len(demand)),), len(demand), **fields)


@pytest.mark.parametrize(
    ("product", "fills", "surplus"),
    [
        ({}, [20, 0, 20, 0], [0, 0, 0, 0]),
        ({}, [50, 0, 20, 0], [10, 0, 20, 0]),  # 40 are sold, and the latest go first
        ({"safety_stock": 15}, [50, 0, 20, 0], [0, 0, 15, 0]),
        ({"min_lot": 18}, [30, 0, 25, 0], [8, 0, 7, 0]),  # 22 and 18 make the 40
        ({"min_lot": 100}, [100, 0, 0, 0], [0, 0, 0, 0]),
        ({"lot_multiple": 12}, [72, 0, 0, 0], [24, 0, 0, 0]),
        ({}, [0, 0, 50, 0], [0, 0, 30, 0]),  # The 20 lost before it never come back.
    ],
)
def test_the_surplus_is_what_no_demand_buffer_or_lot_rule_needs(product, fills, surplus):
    problem, fills = problem_of([10] * 4, product), np.array([fills])

    assert surplus_jars(problem, fills, fills > 0).tolist() == [surplus]


def warnings(problem, fills):
    return list(surplus_warnings(problem, np.array([fills])))


@pytest.mark.parametrize(
    "fills",
    [
        [400, 0, 0, 0],  # The tail sells it.
        [100, 100, 100, 900],  # Nobody carries the tail out.
        [100, 110, 100, 100],  # 10 are 5% of the 200 that are needed.
    ],
)
def test_cycle_stock_the_tail_and_a_few_jars_get_no_warning(fills):
    problem = problem_of([100] * 4, tail_weeks=2)

    assert warnings(problem, fills) == []


# Of these fills, the last three are for nobody. Holding them costs (100 + 200 + 300) * 0.04 = 24,
# and without them the first step is 100 jars outside the band.
ONCE, EVEN = [100, 0, 0, 0], [100] * 4


@pytest.mark.parametrize(
    ("product", "price", "reason", "advice"),
    [
        (
            {},
            100,
            "smoothing_cost",
            "100 is too high. Remove it from the settings, or set it to 0.4.",
        ),
        ({}, 0.4, "short_tail", "Set tail_weeks to 10 or more."),
        ({}, 0.2, "not_optimal", "The method left them in."),
        ({"holding_cost": 0}, 0.4, "holding_cost", "Raise their holding_cost."),
    ],
)
def test_the_cause_is_what_makes_the_surplus_pay(product, price, reason, advice):
    [found] = warnings(problem_of(ONCE, product, smoothing_cost=price), EVEN)

    assert (found.week, found.quantity, found.reason, found.sku) == (1, 300, reason, "a")
    assert "fills 400 jars" in found.message
    assert advice in found.message


def test_firm_orders_and_kept_fills_are_each_blamed_for_their_own_jars():
    start = StartingPlan((Fill(2, "a", 100), Fill(3, "a", 100)), {"a": ChangeCosts(50, 50)}, 4)
    problem = problem_of(ONCE, smoothing_cost=0, firm_orders=(FirmOrder(0, 1, 100),), start=start)

    found = warnings(problem, EVEN)

    assert [(one.reason, one.week, one.quantity) for one in found] == [
        ("firm_order", 1, 100),
        ("steadiness", 2, 200),
    ]
