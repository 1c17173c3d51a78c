"""From a `Plan` to the records that annealing works on, and back."""

from dataclasses import fields
from typing import Any

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Plan, Problem
from models.core.compiling import RngState
from models.core.steadiness import steadiness_of
from models.core.timetable import line_hours
from models.lot_sizing.decomposition.annealing import state as records
from models.lot_sizing.decomposition.annealing.state import BEST, START, Record, Records, State
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.data import OF_PRODUCTS, ProblemData, own_costs


def new_state(relaxation: Relaxation, plan: Plan, duals: Floats, rng: RngState) -> State:
    problem, data, linking = relaxation.problem, relaxation.data, relaxation.constraints
    factors, uses, own = linking.factors, linking.uses, linking.jar_rows
    options, every = relaxation.options, relaxation.pricer.all_products
    lost_sales = own_costs(data, every, plan.fills)[1]
    loose = [p.opening_stock - sum(batch.jars for batch in p.batches) for p in problem.products]
    totals = _records(
        records.CONSTRAINT,
        level=linking.totals(every, plan.fills).sum(axis=0),
        multiplier=factors.T @ duals[own],
        chosen_jobs=1,
    )
    lines = _lines(problem, relaxation.capacity, plan, linking.hour_prices(duals))
    jobs, cells = _jobs(data, plan), _cells(data, relaxation.capacity, plan)
    _fill_no_kit_for_nobody(problem, data, cells)
    if relaxation.is_steady:
        _note_kept_sites(problem, jobs)
    with np.errstate(divide="ignore"):
        hours_per_jar = 1 / data.rates
    most_changes = 4 * (problem.weeks + 2 * options.moves.longest_run)
    most_changes += (problem.weeks + 1) * int(np.count_nonzero(problem.levels))
    return State(
        rng=rng,
        params=_as_record(options.moves, options.annealing),
        products=_records(
            records.PRODUCT,
            **{name: getattr(data, name) for name in OF_PRODUCTS},
            level=problem.levels,
            is_stale=problem.has_kits_to_plan and problem.levels > 0,
            opening_stock=loose,
            cover_weeks=[product.cover_weeks or 0 for product in problem.products],
            hours_per_jar=(data.rates > 0).sum(axis=1) / data.rates.sum(axis=1).clip(1e-9),
            held_weeks=data.held_weeks,
            has_lost=lost_sales.any(axis=1),
        ),
        cells=cells,
        constraints=np.concatenate([totals, lines]).astype(records.CONSTRAINT),
        rows=_records(
            records.ROW,
            rhs=linking.rhs[own] - linking.lost_factors @ lost_sales.sum(axis=0),
            multiplier=duals[own],
            max_multiplier=linking.max_dual[own],
            violation_cost=linking.violation_cost[own],
            unit=1 / linking.jars_per_unit[own],
            first_term=factors.indptr[:-1],
            end_term=factors.indptr[1:],
        ),
        terms=_records(records.TERM, factor=factors.data, total=factors.indices),
        weeks=np.zeros(problem.weeks, records.WEEK),
        uses=_records(records.TERM, factor=uses.data, total=problem.weeks + uses.indices),
        first_use=uses.indptr.astype(np.int64),
        lost_factors=linking.lost_factors.T[: problem.weeks * linking.lost_factors.any()].copy(),
        lost_sales=lost_sales,
        **_kits(relaxation, plan),
        jobs=jobs,
        hours_per_jar=hours_per_jar,
        changeovers=data.changeovers,
        table=data.table,
        requests=np.zeros(problem.weeks + 1, records.REQUEST),
        nodes=np.zeros(problem.weeks + 1, records.NODE),
        changes=np.zeros(most_changes, records.CHANGE),
        costs=np.array([0, np.inf]),
        best_jars=cells["jars"][:, :-1].copy(),
        best_following=jobs["following"].astype(np.int64),
    )


def plan_of(problem: Problem, state: State) -> Plan:
    """The best valid plan met, or else the last state."""
    products, jars, links = len(state.products), state.best_jars, state.best_following
    if state.costs[BEST] == np.inf:
        jars, links = state.cells["jars"][:, :-1], state.jobs["following"]
    following = links.tolist()

    def line(week: int, job: int) -> tuple[int, ...]:
        jobs = []
        while (job := following[week][job]) < products:
            jobs.append(job)
        return tuple(jobs)

    sites = range(products, products + len(problem.sites))
    lines = tuple(tuple(line(week, site) for site in sites) for week in range(problem.weeks))
    return Plan(jars.astype(np.int64) + np.maximum(0, problem.firm_quantity), lines)


def _as_record(*params: Any) -> Record:
    """The numbers in some dataclasses as one record. A new value then needs no new compilation."""
    dtype = [(f.name, f.type) for one in params for f in fields(one) if f.type in (int, float)]
    values = {name: value for one in params for name, value in vars(one).items()}
    return np.array([tuple(values[name] for name, _ in dtype)], dtype)[0]


def _records(dtype: np.dtype, **values: Any) -> Records:
    """Records with these values in their fields, and 0 in the others."""
    found = np.zeros(np.broadcast(*values.values()).shape, dtype)
    for name, value in values.items():
        found[name] = value
    return found


def _cells(data: ProblemData, capacity: Capacity, plan: Plan) -> Records:
    products, weeks = plan.fills.shape
    cells = np.zeros((products, weeks + 1), records.CELL)
    real = cells[:, :-1]
    net = real["net_demand"] = np.cumsum(data.demand - np.maximum(0, data.firm_quantity), axis=1)
    cells["net_demand_sum"][:, 1:] = np.cumsum(net, axis=1)
    cells["needed"][:, 1:] = np.maximum.accumulate(net + data.buffer, axis=1)
    real["most_supply"], real["most_lost"] = net + data.cover_limit, np.inf
    hours = np.maximum(0, capacity.longest_job - capacity.changeovers)
    most = np.minimum((hours * capacity.rates[:, None]).max(axis=2), capacity.most_jars)
    most = np.floor(most / data.lot_multiple[:, None]) * data.lot_multiple[:, None]
    real["largest_lot"] = np.where(most >= data.smallest_lot[:, None], most, 0)
    for name in ("buffer", "stockout_cost", "setup_cost", "kept_jars", "resize_cost"):
        real[name] = getattr(data, name)
    real["jars"] = np.where(data.is_open, plan.fills, 0)
    cells["supply"][:, START] = data.opening_stock
    return cells


def _fill_no_kit_for_nobody(problem: Problem, data: ProblemData, cells: Records) -> None:
    """That would pay where a kit's `holding_cost` is below that of the spare jars in it."""
    most = cells["needed"][:, -1] + data.smallest_lot + data.lot_multiple
    most = np.where(problem.is_kit, most, np.inf)
    cells["most_supply"] = np.minimum(cells["most_supply"], most[:, None])


def _kits(relaxation: Relaxation, plan: Plan) -> dict[str, Any]:
    problem, weeks = relaxation.problem, relaxation.problem.weeks
    parts = sorted(problem.parts) if problem.has_kits_to_plan else []
    sales = np.zeros((len(problem.products) if parts else 0, weeks), records.SALE)
    batches = [(at, *one) for at, p in enumerate(problem.products) for one in p.batches]
    if parts:
        sales["demand"], sales["stockout_cost"] = problem.demand, problem.stockout_cost
        sales["buffer"] = problem.buffer - relaxation.is_steady * steadiness_of(problem).waived
        sales["released"] = problem.on_release(np.maximum(0, problem.firm_quantity))
        sales["taken"], sales["ordered"] = problem.taking(plan.fills).taken, problem.taken
        sales["least_cover"] = problem.buffer + relaxation.data.smallest_lot[:, None]
        for own, p in zip(sales, problem.products, strict=True):
            own["covered"] = np.inf if p.cover_weeks is None else p.covered(np.zeros(weeks, int))
    kit, part, per_kit = np.reshape(parts, (-1, 3)).T
    owner, ends, jars, starts = np.reshape(batches, (-1, 4)).T
    every = np.arange(len(problem.products) + 1)
    return {
        "parts": _records(records.TERM, factor=per_kit, total=part),
        "sales": sales,
        "batches": _records(records.BATCH, jars=jars, weeks=ends, sellable_from=starts),
        "first_part": np.searchsorted(kit, every),
        "first_batch": np.searchsorted(owner, every),
    }


def _lines(problem: Problem, capacity: Capacity, plan: Plan, hour_prices: Floats) -> Records:
    lines = _records(
        records.CONSTRAINT,
        low=-np.inf,
        target=problem.hours.T + HOURS_TOLERANCE / 2,
        extra=problem.extra_hours.T,
        extra_cost=problem.extra_hour_cost,
        multiplier=hour_prices[:, capacity.pool_of] * capacity.speed,
    )
    for week, site in np.ndindex(lines.shape):
        record, line = lines[week, site], plan.lines[week][site]
        record["level"] = line_hours(problem, week, site, line, plan.fills[:, week])
        record["jobs"] = len(line)
        record["chosen_jobs"] = len(line) - problem.is_firm[list(line), week].sum()
    return lines.ravel()


def _jobs(data: ProblemData, plan: Plan) -> Records:
    products, weeks = plan.fills.shape
    jobs = np.zeros((weeks, products + len(data.table)), records.JOB)
    jobs["family"] = np.append(data.family, [data.changeovers.shape[1] - 1] * len(data.table))
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            linked = np.array([products + site, *line])
            jobs["site"][week, linked] = site
            jobs["previous"][week, np.roll(linked, -1)] = linked
            jobs["following"][week, np.roll(linked, 1)] = linked
    return jobs


def _note_kept_sites(problem: Problem, jobs: Records) -> None:
    steadiness = steadiness_of(problem)
    for week, lines in enumerate(steadiness.plan.lines[: problem.start.kept_weeks]):
        for site, line in enumerate(map(list, lines)):
            jobs["kept_site"][week, line] = site
            jobs["move_cost"][week, line] = steadiness.move_cost[line]
