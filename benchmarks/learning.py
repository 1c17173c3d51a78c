"""The time and memory that the forecast, the buffers and the risk take.

python -m benchmarks.learning [PRODUCTS ...]

Each product has 156 weeks of invented sales and 52 past forecasts, and the plan has 42 weeks.
A second row for each size gives every product a promotion in one week out of eight.
"""

import datetime as dt
import resource
import sys
import time

import numpy as np

from models.core import Problem, Product, Site
from models.core.stock import replay
from models.demand import learning
from models.demand.foreknowledge import Event, Foreknowledge
from models.demand.history import History
from models.demand.risk import assess

PAST_WEEKS, PLAN_WEEKS = 156, 42


def invent(count: int) -> tuple[Problem, History]:
    rng = np.random.default_rng(0)
    levels = rng.lognormal(4, 1.2, (count, 1))
    sales = rng.poisson(levels * rng.gamma(5, 0.2, (count, PAST_WEEKS))).astype(float)
    forecasts = np.full((count, PAST_WEEKS, 3), np.nan)
    forecasts[:, -52:] = levels[..., None]
    products = tuple(Product(f"{at}", (round(jars),) * 44) for at, [jars] in enumerate(levels))
    history = History(dt.date(2023, 1, 2), sales, rng.random(sales.shape) > 0.01, forecasts)
    return Problem(products, (Site("one", (1e6,) * PLAN_WEEKS),), PLAN_WEEKS, 2), history


def measure(count: int, has_events: bool) -> str:
    problem, history = invent(count)
    weeks = range(-PAST_WEEKS, PLAN_WEEKS) if has_events else range(0)
    events = (Event(at, week, "sale", 0.2) for at in range(count) for week in weeks[at % 8 :: 8])
    known = Foreknowledge(tuple(events))
    times = [time.perf_counter()]
    forecasted = learning.add_forecast(problem, history, known)
    times.append(time.perf_counter())
    learnt = learning.learn_buffers(forecasted, None)
    times.append(time.perf_counter())
    assert learnt.errors
    assert learnt.buffers
    fills = problem.demand
    assess(learnt.problem, learnt.errors, learnt.buffers, fills, replay(learnt.problem, fills))
    times.append(time.perf_counter())
    seconds = " | ".join(f"{one:.1f}" for one in [*np.diff(times), times[-1] - times[0]])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| {count:,} | {len(known.events):,} | {seconds} | {peak:,.0f} |"


if __name__ == "__main__":
    print("| products | events | forecast, s | buffers, s | risk, s | together, s | peak MB |")
    print("|--:" * 7 + "|")
    for count in sorted(map(int, sys.argv[1:])) or (400, 4000):
        for has_events in (False, True):
            print(measure(count, has_events), flush=True)
