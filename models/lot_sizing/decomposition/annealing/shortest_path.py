"""An edit that replans a few fills as a Wagner-Whitin shortest path, at the multipliers."""

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.cycles import cycle_cost
from models.lot_sizing.decomposition.annealing.lines import hours_of, shortest_changeover
from models.lot_sizing.decomposition.annealing.penalties import line_of, slope, uses_of
from models.lot_sizing.decomposition.annealing.state import START, Record, State
from models.lot_sizing.parts.data import NONE


@callee
def reoptimise(
    state: State, product: int, week: int, fills: int, threshold: float
) -> tuple[int, int, int]:
    """Replace so many fills after the one in `week`. Returns the same as those in edits.py.

    With a `threshold` of 0, it looks for the best path and not for a different one.
    """
    cells, nodes, rng, params = state.cells, state.nodes, state.rng, state.params
    end, first = len(state.weeks), cells[product, week]
    last, resume = first, int64(first.after)
    for _ in range(fills):
        if resume < end:
            last = cells[product, resume]
            resume = int64(last.after)
    surplus = last.supply - cells[product, resume].needed
    if random_int(rng, 2) or 0 <= surplus < state.products[product].lot_multiple:
        surplus = 0.0
    share = random_share(rng) ** 3  # of the quadratic penalties that count; mostly little
    for at in range(max(week, 0), min(resume + 1, end)):
        _price_jars(state, product, at, share)
        if cells[product, at].largest_lot and state.weeks[at].hour_price > 1e-9:
            _price_hours(state, product, at, share, last.jars)
        nodes[at].per_jar -= 2 * nodes[at].per_square * cells[product, at].jars
        nodes[at].per_fill += threshold * params.reoptimise_noise * (random_share(rng) - 0.5)
    if threshold and first.after < resume and random_share(rng) < params.reoptimise_tabu_chance:
        nodes[first.after].per_fill = np.inf  # or the best path is often the present one
    _find_paths(state, product, week, resume, surplus)
    kept = week if week == START else int64(first.before)
    return kept, _request_path(state, week, resume), resume


@callee
def _find_paths(state: State, product: int, week: int, resume: int, surplus: float) -> None:
    """To each week up to `resume`. Every fill lasts until the next, and `surplus` jars beyond."""
    cells, nodes, own = state.cells, state.nodes, state.products[product]
    for at in range(week + 1, resume + 1):
        nodes[at].cost = np.inf
    at_end = nodes[resume].per_jar + 2 * nodes[resume].per_square * cells[product, resume].jars
    for at in range(week, resume):
        node, cell = nodes[at], cells[product, at]
        cost, had = (0.0, cell.supply - cell.jars) if at == week else (node.cost, node.supply)
        if at != START:
            cost += node.per_fill
        for until in range(at + 1, resume + 1 if cost < np.inf else 0):
            jars, reached = 0.0, nodes[until]
            if at != START:
                lots = np.ceil((cells[product, until].needed + surplus - had) / own.lot_multiple)
                jars = max(lots * own.lot_multiple, own.smallest_lot)
                if jars > cell.largest_lot or had + jars > cell.most_supply:
                    break
            spent, left = cycle_cost(state, product, at, until, had + jars)
            spent += cost + jars * (node.per_jar + node.per_square * jars)
            # Supply that one path has beyond another's will save filling as much later.
            worth = at_end if until == resume else reached.per_jar
            if spent - worth * left < reached.cost - worth * reached.supply:
                reached.cost, reached.supply = spent, left
                reached.came_from, reached.wanted = at, had + jars


@callee
def _request_path(state: State, week: int, resume: int) -> int:
    nodes, count, at = state.nodes, int64(0), resume
    if nodes[resume].cost == np.inf:
        return int64(NONE)
    while at != week:
        at = int64(nodes[at].came_from)
        count += at != START
    at = resume
    for request in range(count - 1, -1, -1):
        state.requests[request].supply, at = nodes[at].wanted, int64(nodes[at].came_from)
        state.requests[request].week = at
    return count


@callee
def _price_jars(state: State, product: int, week: int, share: float) -> None:
    """A fill's set-up and its constraints on jars: the multipliers, and a `share` of the rest."""
    node, cell = state.nodes[week], state.cells[product, week]
    node.per_fill = cell.setup_cost if cell.largest_lot else np.inf
    node.per_jar = node.per_square = 0.0
    _price_total(node, state.constraints[week], 1.0, share)
    for use in uses_of(state, product, week):
        term = state.uses[use]
        _price_total(node, state.constraints[term.total], term.factor, share)


@callee
def _price_total(node: Record, constraint: Record, units: float, share: float) -> None:
    now = slope(constraint)
    node.per_jar += units * (constraint.multiplier + share * (now - constraint.multiplier))
    node.per_square += share * units * units * constraint.weight * (now != 0)


@callee
def _price_hours(state: State, product: int, week: int, share: float, usual: float) -> None:
    """Add the hours on the job's own line, or else on the cheapest for a lot of `usual` jars."""
    node, job = state.nodes[week], state.jobs[week, product]
    is_filled = state.cells[product, week].jars > 0
    least, per_fill, per_jar, per_square = np.inf, np.inf, 0.0, 0.0
    for site in range(len(state.table)):
        line = state.constraints[line_of(state, week, site)]
        hours = state.hours_per_jar[product, site]
        price = line.multiplier + share * (slope(line) - line.multiplier)
        if (site == job.site or not is_filled) and line.high > 0 and price * hours * usual < least:
            if is_filled:
                changeover = hours_of(state, week, product, 0.0)
            else:
                changeover = shortest_changeover(state, week, site, job.family)[0]
            if price * (changeover + hours * usual) < least:
                per_fill, per_jar = price * changeover, price * hours
                per_square = share * line.weight * hours * hours * (price > 0) / 2
                least = per_fill + per_jar * usual
    node.per_fill += per_fill
    node.per_jar += per_jar
    node.per_square += per_square
