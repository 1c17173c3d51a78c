import numpy as np
import pytest

from models.core import Problem, Product, Site
from models.core.cost import cost_of
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import FirmOrder
from models.core.rules import EXPIRY, KITS, RELEASE, RULES


def problem_of(*products, **more):
    return Problem(products, (Site("North", (40,) * 6),), 6, **more)


def breaches(rule, problem, fills):
    fills = np.array(fills)
    return list(rule.breaches(problem.taking(fills), cost_of(problem, fills).usage))


@pytest.mark.parametrize(
    ("terms", "firm", "reason", "cause"),
    [
        ({"min_lot": 250}, (), "lot_rule", "lot_multiple, or cut it to 200 with a firm order."),
        ({"safety_stock": 150}, (), "buffers", "Its buffer is 150, and only 100 sell"),
        ({}, (FirmOrder(0, 0, 250),), "firm_order", "With a firm order, cut it to 200."),
    ],
)
def test_a_fill_that_outlasts_its_shelf_life_is_given_its_cause(terms, firm, reason, cause):
    # Filled in week 0, it sells 100 in each of the weeks 1 and 2.
    jam = Product(
        "J", (0, *[100] * 5), release_weeks=1, shelf_life_weeks=3, buffer_weeks=0, **terms
    )
    [found] = breaches(EXPIRY, problem_of(jam, firm_orders=firm), [[250, 0, 0, 0, 0, 0]])
    assert (found.week, found.quantity, found.reason, found.named_weeks) == (0, 50, reason, (2,))
    assert cause in found.message


def test_stock_that_only_waits_has_no_expiry():
    problem = problem_of(Product("J", (5,), 9, batches=(Batch(NO_DATE, 9, sellable_from=2),)))
    assert [rule for rule in RULES if rule.is_on(problem)] == [RELEASE]


def test_no_fill_of_a_part_is_advised_that_would_be_released_too_late():
    products = Product("P", (0,)), Product("Q", (0,)), Product("X", (9,), 10, release_weeks=1)
    problem = problem_of(*products, parts=(Part(0, 2, 3), Part(1, 2, 0.5)))
    [found] = breaches(KITS, problem, [[4, 0, 0, 0, 0, 0], [3, 0, 0, 0, 0, 0], [0] * 6])
    assert found.quantity == 4  # 12 and 2 of the 10. The customers' 9 are lost sales.
    assert found.message.startswith("Filling 4 of P and 3 of Q in {} takes 14 of X")
    assert "No fill of X can be released by then" in found.message
