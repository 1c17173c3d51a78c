"""How the work of a plan grows with the products, and how much of it Dask can take over.

python -m benchmarks.growth [COPIES ...]

The example grocer's products and sites are copied so many times, each with a little less demand
than the last, and planned as one. Seconds are of one core.
"""

import pickle
import resource
import sys
import time
from dataclasses import replace

from benchmarks.cases import load
from models import planning
from models.core import Budget, Problem
from models.core.demand import scale_demand
from models.methods import Methods
from models.scheduling.solving import solve_week, week_tasks

COPIES = (1, 3, 10)
BUDGET = Budget(time_limit=3600, target_gap=0.01, threads=1)


def copied(one: Problem, copies: int) -> Problem:
    everyone = range(len(one.products))
    varied = [scale_demand(one, everyone, slice(None), 1 - copy / 100) for copy in range(copies)]
    orders = [
        replace(order, product=order.product + copy * len(everyone), site=None)
        for copy in range(copies)
        for order in one.firm_orders
    ]
    products = tuple(product for copy in varied for product in copy.products)
    components = tuple(
        replace(
            own, per_jar={at + copy * len(everyone): units for at, units in own.per_jar.items()}
        )
        for copy in range(copies)
        for own in one.components
    )
    return replace(
        one,
        products=products,
        sites=one.sites * copies,
        firm_orders=tuple(orders),
        components=components,
        max_stock=one.max_stock and copies * one.max_stock,
    )


def measure(problem: Problem) -> str:
    start = time.process_time()
    lots = planning.size_lots(problem, Methods(), BUDGET)
    sizing, weeks = time.process_time() - start, []
    tasks = week_tasks(problem, lots.plan)
    for task in tasks:
        start = time.process_time()
        solve_week(task, BUDGET)
        weeks.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    sent = max(len(pickle.dumps(task)) for task in tasks) / 2**20
    return (
        f"| {len(problem.products):,} | {sizing:.0f} | {lots.gap:.2%} | {sum(weeks):.1f} "
        f"| {max(weeks):.1f} | {sent:.2f} | {peak:,.0f} |"
    )


def main(sizes: list[int]) -> None:
    planning.warm_up()
    print("| products | lot-sizing, s | gap | all weeks, s | slowest week, s | its MB | peak MB |")
    print("|--:" * 7 + "|")
    one, _ = load("example")
    for copies in sorted(sizes or COPIES):
        print(measure(copied(one, copies)), flush=True)


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])))
