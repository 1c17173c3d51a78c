"""Kits: products that are filled with the jars of others."""

from dataclasses import replace

import numpy as np
import pytest

from models import planning
from models.core import Budget, Problem, Product, Site
from models.core.budget import MethodError
from models.core.evaluate import evaluate
from models.core.expiry import Batch
from models.core.kits import Part
from models.core.problem import FirmOrder
from models.core.stock import lacking_for_kits
from models.methods import LOT_SIZING, Methods
from models.previous_plan.rolling import PreviousPlan
from models.previous_plan.steadiness import Stability, starting_plan
from tests.models.cases import grocer
from tests.models.every_plan import every_plan, tiniest_plant

PLAIN = {"setup_cost": 0, "holding_cost": 1, "buffer_weeks": 0}
ALL_RULES = ("kits", "release", "shelf_life", "storage", "expiry", "dated_components")


def chain(*products, per_kit=1, **fields):
    """Each product goes into the one before it."""
    weeks, parts = len(products[0].forecast), range(1, len(products))
    fields["parts"] = tuple(Part(at - 1, at, per_kit) for at in parts)
    return Problem(products, (Site("one", (80.0,) * weeks),), weeks, smoothing_cost=0, **fields)


def solve(problem, method="auto"):
    lots = planning.solve(problem, Methods(method), Budget(threads=1)).lots
    evaluate(problem, lots.plan).require_valid()
    return lots


def test_each_level_is_filled_in_time_for_the_one_above_and_no_bound_is_claimed():
    # 5 boxes in week 3 take 10 packs, filled in week 2. Those and 3 packs that are sold take 26
    # jars, which ripen for two weeks.
    problem = chain(
        Product("box", (0, 0, 0, 5), **PLAIN),
        Product("pack", (0, 0, 0, 3), release_weeks=1, **PLAIN),
        Product("jar", (0, 0, 0, 0), release_weeks=2, **PLAIN | {"setup_cost": 1}),
        per_kit=2,
    )
    lots = solve(problem)
    assert lots.plan.fills.tolist() == [[0, 0, 0, 5], [0, 0, 13, 0], [26, 0, 0, 0]]
    assert (lots.cost, lots.lower_bound, lots.gap) == (1, None, None)
    assert problem.lead_weeks.tolist() == [3, 3, 2]


def test_a_kit_is_filled_less_often_to_spare_its_part_a_set_up():
    # Alone, the kit would be filled twice: 2 * 8 against 8 + 10 held. But its part would then cost
    # 30 + 10 * 2 held. One fill of each comes to 8 + 10 + 30.
    kit = Product("kit", (10, 10), **PLAIN | {"setup_cost": 8})
    part = Product("part", (0, 0), setup_cost=30, holding_cost=2)
    assert solve(chain(kit, part)).cost == 48
    assert solve(chain(kit, part), "vnd_obj").cost == 16 + 50


@pytest.mark.parametrize(("price", "kits"), [(100, [4, 0, 5]), (20, [0, 0, 5])])
def test_scarce_jars_go_to_the_kit_or_to_customers_as_their_prices_say(price, kits):
    # The 12 jars make four kits, or meet 12 of their own sales, at 10 each.
    kit = Product("kit", (5, 0, 5), stockout_cost=price, **PLAIN)
    part = Product("part", (12, 0, 0), 12, available_from=2, stockout_cost=10, **PLAIN)
    assert solve(chain(kit, part, per_kit=3)).plan.fills[0].tolist() == kits


def test_a_base_that_nobody_buys_goes_into_kits_before_it_expires():
    kit = Product("kit", (0, 0, 20), **PLAIN)
    base = Product("base", (0, 0, 0), 30, batches=(Batch(2, 30),), available_from=3, **PLAIN)
    problem = chain(kit, replace(base, holding_cost=0))
    fills = solve(problem).plan.fills
    assert (fills[0].tolist(), problem.taking(fills).expiring) == ([0, 20, 0], ((), (10,)))


def test_a_firm_order_stands_without_its_jars():
    kit, part = (Product(sku, (4, 0), 5, **PLAIN) for sku in ("kit", "part"))
    problem = chain(kit, part, frozen_weeks=1, firm_orders=(FirmOrder(0, 0, 7),))
    found = evaluate(problem, solve(problem).plan)
    assert lacking_for_kits(problem, found.stock).tolist() == [[0, 0], [2, 0]]


@pytest.mark.parametrize("rules", [("kits",), ALL_RULES], ids=["alone", "with other rules"])
def test_tiny_plans_are_valid_and_nearly_always_the_best(rules):
    missed = 0
    for seed in range(10):
        problem = tiniest_plant(seed, rules)
        best, cost = every_plan(problem)[1].min(), solve(problem).cost
        assert min(cost, solve(problem, "woi").cost) >= best - 1e-9
        missed += cost > 1.01 * best
    assert missed <= 1


@pytest.mark.parametrize("name", [n for n in LOT_SIZING if LOT_SIZING[n].kits == "refused"])
def test_a_method_that_cannot_plan_kits_says_so(name):
    with pytest.raises(MethodError, match="cannot plan kits, and kit takes jars of part"):
        solve(chain(Product("kit", (1,)), Product("part", (1,))), name)


def test_without_news_a_plan_with_kits_keeps_its_near_fills():
    parts = Part(0, 1, 2), Part(0, 2, 1), Part(1, 2, 0.5), Part(3, 2, 1)
    problem = grocer(1, products=12, weeks=10, load=0.2, parts=parts)
    first = planning.size_lots(problem, Methods("decomposition"), Budget(target_gap=0.01))
    earlier = PreviousPlan.of(problem, first.plan, first.multipliers)
    again = replace(problem, start=starting_plan(problem, earlier, Stability()))
    second = planning.size_lots(again, Methods("decomposition"), Budget(seed=5, target_gap=0.01))
    assert first.plan.fills[:4, :4].any()
    assert np.array_equal(second.plan.fills[:, :4], first.plan.fills[:, :4])


def test_spare_jars_are_not_packed_for_nobody_to_save_their_holding_cost():
    kit, part = Product("kit", (5, 5), **PLAIN), Product("part", (0, 0), 3000, **PLAIN)
    assert solve(chain(kit, part, per_kit=3)).plan.fills[0].sum() <= 10 + 2
