"""The way from a `Plan` to the kernel's records and back."""

import numpy as np
from scipy.sparse import csr_array

from models.core import HOURS_TOLERANCE, Floats, Plan, Problem
from models.core.compiling import RngState
from models.core.stock import replay
from models.core.timetable import line_hours
from models.lot_sizing.decomposition.annealing import state as records
from models.lot_sizing.decomposition.annealing.state import START, Records, State
from models.lot_sizing.decomposition.annealing.trades import LONGEST_RUN
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.parts.rules import Rules


def new_state(
    problem: Problem,
    rules: Rules,
    limits: SharedLimits,
    plan: Plan,
    row_prices: Floats,
    rng: RngState,
) -> State:
    factors, lost_sales = limits.factors, replay(problem, plan.fills).lost_sales.astype(float)
    totals = np.zeros(factors.shape[1], records.GAUGE)
    totals["level"] = limits.totals(np.arange(len(plan.fills)), plan.fills).sum(axis=0)
    totals["price"], totals["chosen_jobs"] = factors.T @ row_prices[limits.jar_rows], 1
    products = _products(rules)
    products["has_lost"] = lost_sales.any(axis=1)
    jobs, cells = _jobs(rules, plan), _cells(rules, limits, plan)
    return State(
        rng=rng,
        products=products,
        cells=cells,
        gauges=np.concatenate([totals, _lines(problem, limits, plan, row_prices)]).astype(
            records.GAUGE
        ),
        rows=_rows(limits, row_prices, lost_sales),
        terms=_terms(factors),
        weeks=np.zeros(problem.weeks, records.WEEK),
        uses=_terms(limits.uses, first_total=problem.weeks),
        first_use=limits.uses.indptr.astype(np.int64),
        lost_factors=limits.lost_factors.T[: problem.weeks * limits.lost_factors.any()].copy(),
        lost_sales=lost_sales,
        jobs=jobs,
        hours_per_jar=rules.hours_per_jar,
        changeovers=rules.changeovers,
        table=rules.table,
        aims=np.zeros(problem.weeks + 1, records.AIM),
        steps=np.zeros(problem.weeks + 1, records.STEP),
        changes=np.zeros(4 * (problem.weeks + 2 * LONGEST_RUN), records.CHANGE),
        costs=np.array([0, np.inf]),
        best_jars=cells["jars"][:, :-1].copy(),
        best_following=jobs["following"].astype(np.int64),
    )


def plan_of(problem: Problem, state: State) -> Plan:
    """The best valid plan met, or else the last state."""
    products, jars, rings = len(state.products), state.best_jars, state.best_following
    if state.costs[1] == np.inf:
        jars, rings = state.cells["jars"][:, :-1], state.jobs["following"]
    following = rings.tolist()

    def line(week: int, job: int) -> tuple[int, ...]:
        jobs = []
        while (job := following[week][job]) < products:
            jobs.append(job)
        return tuple(jobs)

    sites = range(products, products + len(problem.sites))
    lines = tuple(tuple(line(week, site) for site in sites) for week in range(problem.weeks))
    return Plan(jars.astype(np.int64) + np.maximum(0, problem.firm_quantity), lines)


def _rows(limits: SharedLimits, row_prices: Floats, lost_sales: Floats) -> Records:
    rows, own = np.zeros(limits.factors.shape[0], records.ROW), limits.jar_rows
    rows["first_term"], rows["end_term"] = limits.factors.indptr[:-1], limits.factors.indptr[1:]
    rows["allowed"] = limits.allowed[own] - limits.lost_factors @ lost_sales.sum(axis=0)
    rows["price"], rows["most_price"] = row_prices[own], limits.highest_price[own]
    rows["fine"], rows["unit"] = limits.fines[own], 1 / limits.jars_per_unit[own]
    return rows


def _terms(matrix: csr_array, first_total: int = 0) -> Records:
    terms = np.zeros(matrix.nnz, records.TERM)
    terms["factor"], terms["total"] = matrix.data, first_total + matrix.indices
    return terms


def _products(rules: Rules) -> Records:
    products = np.zeros(len(rules.rates), records.PRODUCT)
    for name in ("holding_cost", "buffer_cost", "smallest_lot", "lot_multiple"):
        products[name] = getattr(rules, name)
    products["hours_per_jar"] = (rules.rates > 0).sum(axis=1) / rules.rates.sum(axis=1).clip(1e-9)
    return products


def _cells(rules: Rules, limits: SharedLimits, plan: Plan) -> Records:
    products, weeks = plan.fills.shape
    cells = np.zeros((products, weeks + 1), records.CELL)
    real, access = cells[:, :-1], limits.capacity.access
    drawn = real["drawn"] = np.cumsum(rules.demand - np.maximum(0, rules.firm_quantity), axis=1)
    cells["drawn_before"][:, 1:] = np.cumsum(drawn, axis=1)
    cells["needed"][:, 1:] = np.maximum.accumulate(drawn + rules.buffer, axis=1)
    real["most_supply"] = drawn + rules.cover_limit
    hours = np.maximum(0, access.longest_job - access.changeovers)
    most = np.minimum((hours * access.rates[:, None]).max(axis=2), access.most_jars)
    most = np.floor(most / rules.lot_multiple[:, None]) * rules.lot_multiple[:, None]
    real["largest_lot"] = np.where(most >= rules.smallest_lot[:, None], most, 0)
    for name in ("buffer", "stockout_cost", "setup_cost"):
        real[name] = getattr(rules, name)
    real["jars"] = np.where(rules.is_open, plan.fills, 0)
    cells["supply"][:, START] = rules.opening_stock
    return cells


def _lines(problem: Problem, limits: SharedLimits, plan: Plan, row_prices: Floats) -> Records:
    rows, capacity = np.zeros(problem.hours.T.shape, records.GAUGE), limits.capacity
    for week, site in np.ndindex(rows.shape):
        row, line = rows[week, site], plan.lines[week][site]
        row["level"] = line_hours(problem, week, site, line, plan.fills[:, week])
        row["jobs"] = len(line)
        row["chosen_jobs"] = len(line) - problem.is_firm[list(line), week].sum()
    rows["low"], rows["target"] = -np.inf, problem.hours.T + HOURS_TOLERANCE / 2
    rows["high"], rows["extra"] = rows["target"], problem.extra_hours.T
    rows["extra_price"] = problem.extra_hour_cost
    rows["price"] = limits.hour_prices(row_prices)[:, capacity.pool_of] * capacity.speed
    return rows.ravel()


def _jobs(rules: Rules, plan: Plan) -> Records:
    products, weeks = plan.fills.shape
    jobs = np.zeros((weeks, products + len(rules.table)), records.JOB)
    jobs["family"] = np.append(rules.family, [rules.changeovers.shape[1] - 1] * len(rules.table))
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            ring = np.array([products + site, *line])
            jobs["site"][week, ring] = site
            jobs["previous"][week, np.roll(ring, -1)] = ring
            jobs["following"][week, np.roll(ring, 1)] = ring
    return jobs
