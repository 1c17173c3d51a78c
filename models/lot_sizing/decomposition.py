"""`decomposition`: Dantzig-Wolfe by product gives the bound and prices, and those give plans."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.limits import Limits
from models.lot_sizing.exchange import Exchanger
from models.lot_sizing.fitting import cut_overtime, pack_weeks
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.pricing import Pricer
from models.lot_sizing.proposals import Proposals
from models.lot_sizing.relaxation import OutOfTime, Relaxation
from models.lot_sizing.result import LotSizingResult
from models.lot_sizing.root import TOLERANCE, Root
from models.lot_sizing.rounding import rounded
from models.lot_sizing.trimming import settle
from models.evaluate import evaluate
from models.lot_sizing.campaigns import in_campaigns
from models.lot_sizing.dive import dive
from models.lot_sizing.shared_limits import SharedLimits
from models.plan import Plan
from models.problem import Problem
from models.timetable import time_line

ROUNDS=8; DEAR=3e-4; LONG=1; EFFORT=.5; PAD=.05; LOG=lambda *a: None

def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    best = Incumbent(problem, limits, surcharge=options.fill_surcharge)
    root = Root(problem, Pricer(problem, limits.threads, surcharge=options.fill_surcharge), limits.solver)
    best.raise_bound(root.bound, "bound")
    best.offer(cut_overtime(problem, root.pricer, pack_weeks(problem, root.alone.fills, effort=0.1)), "first plan")
    LOG('first')
    columns = None
    try:
        if not best.is_good_enough:
            try:
                relaxation = root.prove(best.clock)
            finally:
                best.raise_bound(root.bound, "bound")
            columns = relaxation.columns
            LOG('root', round(root.avoidable), relaxation.rounds)
            values = root.limits.prices(root.row_prices).hours.max(axis=1)
            _search(root, relaxation, best)
    except OutOfTime:
        best.is_cut_short = True
    values = root.limits.prices(root.row_prices).hours.max(axis=1)
    return replace(best.result("decomposition"), hour_values=values, columns=columns)


def _search(root: Root, relaxation: Relaxation, best: Incumbent) -> None:
    problem, limits, shared = root.problem, best.limits, root.limits
    dice = np.random.default_rng(limits.seed)
    g = lambda c: (c-root.bound)/root.avoidable*100
    small_regret = 0.0025 * root.avoidable / len(problem.products)
    is_dear = (shared.prices(root.row_prices).hours.max(axis=1) * problem.deep_clean_hours).sum() > DEAR * root.avoidable
    LOG('dear', (shared.prices(root.row_prices).hours.max(axis=1) * problem.deep_clean_hours).sum()/root.avoidable*100)
    if is_dear:
        capacity = in_campaigns(problem, root.pricer, shared.capacity, shared.prices(root.row_prices))
        speed=capacity.speed[:,None]*problem.hours
        mean=(speed.sum(axis=0)/np.maximum(1,(speed>0).sum(axis=0)))[:,None]
        capacity=replace(capacity,access=capacity.access._replace(longest_job=np.minimum(capacity.access.longest_job,LONG*mean)))
        shared = SharedLimits(problem, capacity)
        relaxation = root.relax(shared)
        relaxation.optimise(best.clock, 4 * TOLERANCE * root.avoidable, 40)
        LOG('campaigns', g(relaxation.cost), relaxation.rounds)
    plan = reserve = None
    def renew():
        nonlocal plan, reserve
        plan = pack_weeks(problem, rounded(relaxation).fills, plan and plan.lines, effort=EFFORT, threads=limits.threads)
        reserve = _reserve(root, plan, root.row_prices, small_regret)
        relaxation.set_margin(np.concatenate([np.zeros(len(shared.smoothing)), reserve.ravel()]))
        relaxation.optimise(best.clock, 2 * TOLERANCE * root.avoidable, 40)
        LOG('reserved', g(relaxation.cost), relaxation.rounds, reserve.sum())
    renew()
    prices, chosen, mix = relaxation.mix.row_prices, rounded(relaxation), relaxation.mix
    if is_dear:
        chosen = dive(relaxation, relaxation.bound, max(4e-3*root.avoidable,relaxation.cost-root.bound), dice, best.clock, renew)
        LOG('dived', g(relaxation.cost), relaxation.rounds)
        plan = settle(root, chosen.fills, plan, dice, best.clock)
        best.offer(plan, "dive")
        LOG('settled', best.gap*100)
        reserve = _reserve(root, plan, prices, small_regret)
        chosen = _as_proposals(root, plan)
    exchanger = Exchanger(root.pricer, shared, prices, mix.proposals[mix.weights > 0], root.usual_prices(shared), small_regret, dice)
    for _ in range(ROUNDS):
        if best.is_good_enough:
            return
        chosen = exchanger.improve(chosen, reserve, limits.threads)
        LOG('exchanged', g(chosen.costs.sum()))
        plan = settle(root, chosen.fills, plan, dice, best.clock)
        best.offer(plan, "exchanges")
        LOG('settled', g(evaluate(problem,plan).cost.total))
        reserve = _reserve(root, plan, prices, small_regret)
        chosen = _as_proposals(root, plan)


def _as_proposals(root: Root, plan: Plan) -> Proposals:
    pools = np.full(plan.fills.shape, -1)
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            pools[list(line), week] = root.limits.capacity.pool_of[site]
    pools[root.problem.is_firm] = -1
    return root.pricer.proposals(root.everyone, plan.fills, pools)


def _reserve(root: Root, plan: Plan, row_prices: Floats, small_regret: float) -> Floats:
    """By week and pool: the hours that real lines need beyond what the relaxation charges."""
    problem, capacity = root.problem, root.limits.capacity
    reserve, speeds = np.zeros_like(capacity.hours), np.bincount(capacity.pool_of, capacity.speed)
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            pool = capacity.pool_of[site]
            for job in time_line(problem, week, site, line, plan.fills[:, week]):
                if not problem.is_firm[job.product, week]:
                    reserve[week, pool] += job.changeover_hours * capacity.speed[site]
                    reserve[week, pool] -= capacity.access.changeovers[job.product, week, pool]
    price = np.maximum(1e-9, root.limits.prices(row_prices).hours)
    spare = speeds / speeds.sum() * np.minimum(problem.deep_clean_hours, 0.5 * small_regret / price)
    return np.minimum(capacity.hours, reserve + np.maximum(PAD * speeds, spare))
