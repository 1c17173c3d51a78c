from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.components import Component
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.shared_limits import Circle
from models.lot_sizing.decomposition.bound.sharing import Sharing
from models.lot_sizing.parts.incumbent import Incumbent
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_plant


def shared(problem):
    root = Root(problem, Budget())
    root.prove(root.relax(root.row_prices), root.bound, Clock(60), lambda bound: None)
    return root, Sharing(root, Incumbent(problem, Budget()))


def test_a_circle_has_the_rows_that_concern_its_products_alone():
    users = {"lid": range(1, 50), "bulk": [0, 1], "label": [1], "other bulk": [1, 2], "own": [5]}
    components = tuple(
        Component(name, 1, lead_time_weeks=2, per_jar=dict.fromkeys(products, 1.0))
        for name, products in users.items()
    )
    problem = grocer(
        1, 50, weeks=4, smoothing_cost=0, components=components, components_limit_fills=True
    )

    circles = Root(problem, Budget()).limits.circles

    assert circles == [Circle((0, 1), (1, 2)), Circle((1, 2), (3, 2)), Circle((5,), (4,))]


def test_the_bound_is_never_above_brute_force_and_often_gains():
    gains = 0
    for seed in range(60):
        problem = tiny_plant(seed, ["components", "storage"])
        root, sharing = shared(problem)
        assert max(root.bound, sharing.bound()) <= brute_force(problem).cost + 1e-9, seed
        gains += sharing.bound() > root.bound + 1e-3
    assert gains >= 4


@pytest.mark.parametrize("seed", range(25))
def test_with_nothing_else_to_share_it_finds_the_best_fills(seed):
    # One component with deliveries, and hours for all that max_lot allows.
    tiny = tiny_plant(seed, ["components"], products=2, weeks=4, sites=1, smoothing_cost=0)
    bulk = replace(tiny.components[0], per_jar={0: 1.0, 1: 0.5}, lead_time_weeks=3)
    products = tuple(replace(one, max_lot=6) for one in tiny.products)
    sites = (replace(tiny.sites[0], hours=(99.0,) * 4),)
    problem = replace(tiny, components=(bulk,), products=products, sites=sites)
    root = Root(problem, Budget())

    fills = Sharing(root, Incumbent(problem, Budget())).applied_to(root.alone.fills)

    assert np.all(problem.component_limits[0].left(fills) >= 0)
    cost = root.pricer.costs(root.everyone, fills).sum()
    assert cost == pytest.approx(brute_force(problem).cost, rel=2e-4)
