from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.components import Component
from models.lot_sizing.decomposition.bound.clusters import Clusters
from models.lot_sizing.decomposition.bound.column_generation import ColumnGeneration
from models.lot_sizing.decomposition.bound.linking import Cluster
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.data import own_costs
from models.lot_sizing.parts.incumbent import Incumbent
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_plant


def clusters_of(relaxation):
    incumbent = Incumbent(relaxation.problem, Budget())
    return Clusters(relaxation, incumbent, relaxation.options.clusters.work)


def test_a_cluster_has_the_rows_that_concern_its_products_alone():
    users = {"lid": range(1, 50), "bulk": [0, 1], "label": [1], "other bulk": [1, 2], "own": [5]}
    components = tuple(
        Component(name, 1, lead_time_weeks=2, per_jar=dict.fromkeys(products, 1.0))
        for name, products in users.items()
    )
    problem = grocer(
        1, 50, weeks=4, smoothing_cost=0, components=components, components_limit_fills=True
    )

    clusters = Relaxation(problem, Budget(), LotSizingOptions()).constraints.clusters

    assert clusters == [Cluster((0, 1), (1, 2)), Cluster((1, 2), (3, 2)), Cluster((5,), (4,))]


def test_the_bound_is_never_above_brute_force_and_often_gains():
    gains = 0
    for seed in range(60):
        problem = tiny_plant(seed, ["components", "storage"])
        relaxation = Relaxation(problem, Budget(), LotSizingOptions())
        generation = ColumnGeneration(relaxation, relaxation.options.bound, relaxation.duals)
        generation.raise_bound(relaxation.bound, float("inf"), Clock(60), lambda bound, stage: None)
        bound = clusters_of(relaxation).bound()
        assert max(relaxation.bound, bound) <= brute_force(problem).cost + 1e-9, seed
        gains += bound > relaxation.bound + 1e-3
    assert gains >= 4


@pytest.mark.parametrize("seed", range(25))
def test_with_nothing_else_to_share_it_finds_the_best_fills(seed):
    # One component with deliveries, and hours for all that max_lot allows.
    tiny = tiny_plant(seed, ["components"], products=2, weeks=4, sites=1, smoothing_cost=0)
    bulk = replace(tiny.components[0], per_jar={0: 1.0, 1: 0.5}, lead_time_weeks=3)
    products = tuple(replace(one, max_lot=6) for one in tiny.products)
    sites = (replace(tiny.sites[0], hours=(99.0,) * 4),)
    problem = replace(tiny, components=(bulk,), products=products, sites=sites)
    relaxation = Relaxation(problem, Budget(), LotSizingOptions())

    fills = clusters_of(relaxation).repair(relaxation.unpriced_fills)

    assert np.all(problem.component_limits[0].left(fills) >= 0)
    cost = own_costs(relaxation.data, relaxation.pricer.all_products, fills)[0].sum()
    assert cost == pytest.approx(brute_force(problem).cost, rel=2e-4)
