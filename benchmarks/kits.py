"""How far a plan with kits is from the best, since the search proves no bound for one.

python -m benchmarks.kits [--seeds N] [--weeks N]

Each case is one kit and up to three products below it, with hours to spare and no smoothing. A MILP
of its own, which keeps every buffer, finds the optimum.
"""

import argparse
import random
from itertools import product

import numpy as np
import pyomo.core as pyo

from models import planning
from models.core import Budget, Problem, Product, Site
from models.core.kits import Part
from models.methods import Methods
from models.solvers import MipOptions, Solver


def family(seed: int, weeks: int) -> Problem:
    rng, products, parts = random.Random(seed), [], []
    for at in range(rng.randint(2, 4)):
        weekly = rng.choice([0, 50, 200]) if at else rng.choice([50, 200])
        forecast = tuple(round(weekly * rng.uniform(0.6, 1.4)) for _ in range(weeks))
        holding, stock = rng.choice([0.04, 0.04, 0.15]), rng.randint(2, 5) * weekly
        products.append(Product(f"P{at}", forecast, stock, holding_cost=holding, buffer_cost=1000))
        if at:
            parts.append(Part(rng.randrange(at), at, rng.randint(1, 3)))
    sites = (Site("one", (10_000.0,) * weeks),)
    return Problem(tuple(products), sites, weeks, smoothing_cost=0, parts=tuple(parts))


def optimum(problem: Problem) -> float:
    """A proven bound on the cost, within a hundredth of a percent of the best plan's."""
    model, cells = pyo.ConcreteModel(), list(product(*map(range, problem.demand.shape)))
    model.jars = pyo.Var(cells, within=pyo.NonNegativeReals)
    model.is_filled = pyo.Var(cells, within=pyo.Binary)
    model.rules, costs = pyo.ConstraintList(), []
    most = 2 * (problem.demand.sum(axis=1) + problem.opening_stock.sum())
    for kit, part, per_kit in problem.parts:
        most[part] += per_kit * most[kit]
    for at, own in enumerate(problem.products):
        stock = own.opening_stock
        for week in range(problem.weeks):
            jars, is_filled = model.jars[at, week], model.is_filled[at, week]
            taken = sum(n * model.jars[kit, week] for kit, part, n in problem.parts if part == at)
            stock = stock + jars - taken - int(problem.demand[at, week])
            model.rules.add(stock >= int(problem.buffer[at, week]))
            model.rules.add(jars <= int(most[at]) * is_filled)
            costs.append(own.holding_cost * stock + own.setup_cost * is_filled)
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))
    bound = Solver(model, "highs").solve(600, MipOptions(1e-4)).bound
    assert bound is not None
    return bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--weeks", type=int, default=20)
    args, above = parser.parse_args(), []
    for seed in range(args.seeds):
        problem = family(seed, args.weeks)
        above.append(planning.size_lots(problem, Methods(), Budget()).cost / optimum(problem) - 1)
        print(f"seed {seed}, {len(problem.products)} products: {above[-1]:.2%}", flush=True)
    print(f"above the optimum: mean {np.mean(above):.2%}, most {max(above):.2%}")


if __name__ == "__main__":
    main()
