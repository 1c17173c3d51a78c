"""Starting plans, and what changing them costs, worked out without the code under test."""

import random
from dataclasses import replace

from models.core.starting_plan import ChangeCosts, Fill, StartingPlan


def starting_from(problem, fills, *costs):
    """`fills` are jars by product and week. All products have the same `ChangeCosts`."""
    by_sku = {product.sku: ChangeCosts(*costs) for product in problem.products}
    return _with_start(problem, fills, by_sku, problem.weeks)


def with_random_start(problem, seed):
    """For a tiny problem. The starting plan may break any rule."""
    rng = random.Random(seed)
    fills = [rng.choices((0, 0, 0, 1, 2, 3, 4, 6), k=problem.weeks) for _ in problem.products]
    costs = {
        product.sku: ChangeCosts(
            *rng.choices((0.0, 2.0, 7.0, 40.0), k=3), rng.choice((0, 0.5, 1)), rng.random() < 0.5
        )
        for product in problem.products[seed % 5 == 0 :]
    }
    return _with_start(problem, fills, costs, problem.weeks - seed % 2)


def _with_start(problem, fills, costs, kept_weeks):
    kept = tuple(
        Fill(week, product.sku, int(own[week]), problem.sites[0].name)
        for week in range(problem.weeks)
        for product, own in zip(problem.products, fills, strict=True)
        if own[week]
    )
    return replace(problem, start=StartingPlan(kept, costs, kept_weeks))


def charge(problem, product, week, jars):
    """For these jars in place of the starting plan's. Keeping a fill earns its `drop_cost`."""
    start, sku = problem.start, problem.products[product].sku
    is_fixed = problem.is_firm[product, week] or problem.too_early[product, week]
    if not jars or is_fixed or week >= start.kept_weeks or sku not in start.costs:
        return 0.0
    costs, old = start.costs[sku], [f.quantity for f in start.fills if f[:2] == (week, sku)]
    return costs.resize_cost * (old != [jars]) - costs.drop_cost if old else costs.add_cost
