"""An edit that finds the best other weeks for a few fills, as a shortest path at the prices."""

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.gauges import line_of, slope, uses_of
from models.lot_sizing.decomposition.annealing.lines import hours_of, shortest_changeover
from models.lot_sizing.decomposition.annealing.state import START, Record, State
from models.lot_sizing.decomposition.annealing.stretches import stretch
from models.lot_sizing.parts.rules import NONE
from models.lot_sizing.tuning import REPLAN_BARRING, REPLAN_FILLS, REPLAN_NOISE


@callee
def replanned(state: State, product: int, week: int, heat: float) -> tuple[int, int, int]:
    """Replace some fills after the one in `week`. Returns what the other edits do."""
    cells, steps, rng = state.cells, state.steps, state.rng
    end, first = len(state.weeks), cells[product, week]
    last, resume = first, int64(first.after)
    for _ in range(1 + random_int(rng, REPLAN_FILLS)):
        if resume < end:
            last = cells[product, resume]
            resume = int64(last.after)
    surplus = last.supply - cells[product, resume].needed
    if random_int(rng, 2) or 0 <= surplus < state.products[product].lot_multiple:
        surplus = 0.0
    share = random_share(rng) ** 3
    for at in range(max(week, 0), min(resume + 1, end)):
        _price_jars(state, product, at, share)
        if cells[product, at].largest_lot and state.weeks[at].hour_price > 1e-9:
            _price_hours(state, product, at, share, last.jars)
        steps[at].per_jar -= 2 * steps[at].per_square * cells[product, at].jars
        steps[at].per_fill += heat * REPLAN_NOISE * (random_share(rng) - 0.5)
    if first.after < resume and random_share(rng) < REPLAN_BARRING:
        steps[first.after].per_fill = np.inf  # or the best path is often the present one
    _find_paths(state, product, week, resume, surplus)
    kept = week if week == START else int64(first.before)
    return kept, _aim_along_path(state, week, resume), resume


@callee
def _find_paths(state: State, product: int, week: int, resume: int, surplus: float) -> None:
    """To each week up to `resume`. Every fill lasts until the next, and `surplus` jars beyond."""
    cells, steps, own = state.cells, state.steps, state.products[product]
    for at in range(week + 1, resume + 1):
        steps[at].cost = np.inf
    at_end = steps[resume].per_jar + 2 * steps[resume].per_square * cells[product, resume].jars
    for at in range(week, resume):
        step, cell = steps[at], cells[product, at]
        cost, had = (0.0, cell.supply - cell.jars) if at == week else (step.cost, step.supply)
        if at != START:
            cost += step.per_fill
        for until in range(at + 1, resume + 1 if cost < np.inf else 0):
            jars, reached = 0.0, steps[until]
            if at != START:
                lots = np.ceil((cells[product, until].needed + surplus - had) / own.lot_multiple)
                jars = max(lots * own.lot_multiple, own.smallest_lot)
                if jars > cell.largest_lot or had + jars > cell.most_supply:
                    break
            spent, left = stretch(state, product, at, until, had + jars)
            spent += cost + jars * (step.per_jar + step.per_square * jars)
            # Supply that one path has beyond another's will save filling as much later.
            worth = at_end if until == resume else reached.per_jar
            if spent - worth * left < reached.cost - worth * reached.supply:
                reached.cost, reached.supply = spent, left
                reached.came_from, reached.wanted = at, had + jars


@callee
def _aim_along_path(state: State, week: int, resume: int) -> int:
    steps, aims, at = state.steps, int64(0), resume
    if steps[resume].cost == np.inf:
        return int64(NONE)
    while at != week:
        at = int64(steps[at].came_from)
        aims += at != START
    at = resume
    for aim in range(aims - 1, -1, -1):
        state.aims[aim].supply, at = steps[at].wanted, int64(steps[at].came_from)
        state.aims[aim].week = at
    return aims


@callee
def _price_jars(state: State, product: int, week: int, share: float) -> None:
    """A fill's set-up and its limits on jars, with a `share` of the penalties beyond the prices."""
    step, cell = state.steps[week], state.cells[product, week]
    step.per_fill = cell.setup_cost if cell.largest_lot else np.inf
    step.per_jar = step.per_square = 0.0
    _price_total(step, state.gauges[week], 1.0, share)
    for use in uses_of(state, product, week):
        _price_total(step, state.gauges[state.uses[use].total], state.uses[use].factor, share)


@callee
def _price_total(step: Record, gauge: Record, units: float, share: float) -> None:
    now = slope(gauge)
    step.per_jar += units * (gauge.price + share * (now - gauge.price))
    step.per_square += share * units * units * gauge.stiffness * (now != 0)


@callee
def _price_hours(state: State, product: int, week: int, share: float, usual: float) -> None:
    """Add the hours on the job's own line, or else on the cheapest for a lot of `usual` jars."""
    step, job, is_filled = (
        state.steps[week],
        state.jobs[week, product],
        state.cells[product, week].jars > 0,
    )
    least, per_fill, per_jar, per_square = np.inf, np.inf, 0.0, 0.0
    for site in range(len(state.table)):
        line, hours = state.gauges[line_of(state, week, site)], state.hours_per_jar[product, site]
        price = line.price + share * (slope(line) - line.price)
        if (site == job.site or not is_filled) and line.high > 0 and price * hours * usual < least:
            if is_filled:
                changeover = hours_of(state, week, product, 0.0)
            else:
                changeover = shortest_changeover(state, week, site, job.family)[0]
            if price * (changeover + hours * usual) < least:
                per_fill, per_jar = price * changeover, price * hours
                per_square = share * line.stiffness * hours * hours * (price > 0) / 2
                least = per_fill + per_jar * usual
    step.per_fill += per_fill
    step.per_jar += per_jar
    step.per_square += per_square
