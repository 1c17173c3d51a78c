"""The annealing loop and its moves.

A move is an ejection chain: one edit, and then edits of other products that repair the constraints
which it has violated. An edit moves a whole lot, so alone it hardly ever pays. The move is accepted
or undone as a whole.
"""

import numpy as np
from numba import int64

from models.core.compiling import callee, kernel, random_int, random_share
from models.lot_sizing.decomposition.annealing.cycles import refresh, replace_fills
from models.lot_sizing.decomposition.annealing.edits import exchange, resize, shift
from models.lot_sizing.decomposition.annealing.lines import change_lines, hours_of, restore_lines
from models.lot_sizing.decomposition.annealing.multipliers import update_multipliers
from models.lot_sizing.decomposition.annealing.penalties import (
    add_to_totals,
    line_of,
    true_cost,
    uses_of,
)
from models.lot_sizing.decomposition.annealing.selection import (
    EXCHANGE,
    NOTHING,
    REOPTIMISE,
    SHIFT,
    Edit,
    Violation,
    first_edit,
    repair_edit,
    violation_of,
)
from models.lot_sizing.decomposition.annealing.shortest_path import reoptimise
from models.lot_sizing.decomposition.annealing.state import BEST, CURRENT, START, State
from models.lot_sizing.parts.data import NONE


@kernel
def anneal(
    state: State,
    sweeps: int,
    sweep_work: int,
    temperature: float,
    min_resize: float,
    step_size: float,
    margin: float,
) -> None:
    """Each sweep updates the multipliers, and then starts a move at one fill after another."""
    rng, cells = state.rng, state.cells
    for product in range(len(cells)):
        refresh(state, product)
    product, week = random_int(rng, len(cells)), int64(START)
    for sweep in range(sweeps):
        # Before the first sweep the levels have not yet answered to the new weights.
        update_multipliers(state, step_size if sweep else 0.0, margin)
        left = sweep_work
        while left > 0:
            threshold = -temperature * np.log(random_share(rng))  # the Metropolis criterion
            left -= _try_a_move(state, product, week, threshold, min_resize)
            if week != START and not cells[product, week].jars:
                week = int64(cells[product, week].before)
            week = int64(cells[product, week].after)
            if week == len(state.weeks):
                product, week = (product + 1) % len(cells), int64(START)
        _keep_if_best(state)


@callee
def _try_a_move(state: State, product: int, week: int, threshold: float, min_resize: float) -> int:
    """Accept it if it adds less than `threshold` to cost and penalties. Returns the work done."""
    edit = first_edit(state, product, week, threshold, min_resize)
    changes, params, made, own_cost, added = state.changes, state.params, int64(0), 0.0, 0.0
    work = params.reoptimise_work if edit.kind == REOPTIMISE else 1
    violation = Violation(0.0, made, made, made, 0.0)
    for _ in range(1 + params.repair_tries):
        if made:
            edit = repair_edit(state, violation)
            work += edit.kind != NOTHING
        count, cost = _list_changes(state, edit, made, threshold)
        cap = threshold - added + violation.excess_penalty
        if count > made and (
            edit.kind == EXCHANGE or _reduced_cost(state, made, count, cost) < cap
        ):
            work += 1
            extra = cost + add_to_totals(state, made, count, 1.0)
            # Only the first edit may make matters worse.
            extra += change_lines(state, made, count, -extra if made else np.inf)
            if extra == np.inf:
                add_to_totals(state, made, count, -1.0)
            else:
                for at in range(made, count):
                    changes[at].edit, state.products[changes[at].product].is_edited = made, True
                made, own_cost, added = count, own_cost + cost, added + extra
                if added < threshold:
                    _accept(state, made, own_cost)
                    return work
                violation = violation_of(state, made)
                has_room = made + len(state.weeks) + 2 * params.longest_run <= len(changes)
                if added - violation.excess_penalty > threshold or not has_room:
                    break
        if not made:
            return work
    _undo(state, made)
    return work


@callee
def _list_changes(state: State, edit: Edit, made: int, threshold: float) -> tuple[int, float]:
    """Append to the changes `made`. Returns their new count, and the product's own cost."""
    kind, product, week, fills, amount = edit
    if kind == NOTHING:
        return made, 0.0
    if kind == EXCHANGE:
        return exchange(state, made, product, week, int(amount), fills > 1), 0.0
    if kind == REOPTIMISE:
        kept, count, resume = reoptimise(state, product, week, threshold)
    elif kind == SHIFT:
        kept, count, resume = shift(state, product, week, fills, int(amount))
    else:
        kept, count, resume = resize(state, product, week, fills, amount)
    return (made, 0.0) if count < 0 else replace_fills(state, product, kept, count, resume, made)


@callee
def _reduced_cost(state: State, first: int, count: int, cost: float) -> float:
    """The changes' own `cost` plus their use of the constraints at the multipliers.

    That is about what they would come to after a perfect repair, so it screens edits cheaply.
    """
    for at in range(first, count):
        change = state.changes[at]
        week, product = state.weeks[change.week], change.product
        jars, job = change.jars - change.old_jars, state.jobs[change.week, product]
        cost += jars * state.constraints[change.week].multiplier
        for use in uses_of(state, product, change.week):
            term = state.uses[use]
            cost += jars * term.factor * state.constraints[term.total].multiplier
        if week.hour_price > 0 and change.old_jars:
            hours = jars * state.hours_per_jar[product, job.site]
            if not change.jars:
                hours = -hours_of(state, change.week, product, change.old_jars)
            line = state.constraints[line_of(state, change.week, int64(job.site))]
            cost += hours * line.multiplier
        elif week.hour_price > 0:
            hours = jars * state.products[product].hours_per_jar
            cost += week.hour_price * (hours + state.changeovers[0, NONE, job.family])
        cost -= state.params.expected_repair * week.excess_penalty
    return cost


@callee
def _accept(state: State, made: int, own_cost: float) -> None:
    changes = state.changes
    state.costs[CURRENT] += own_cost
    for at in range(made):
        change = changes[at]
        state.cells[change.product, change.week].jars = change.jars
        state.products[change.product].is_edited = False
        is_last = at + 1 == made or changes[at + 1].product != change.product
        if is_last and change.jars != change.old_jars:
            refresh(state, change.product)


@callee
def _undo(state: State, made: int) -> None:
    add_to_totals(state, int64(0), made, -1.0)
    for at in range(made):
        state.products[state.changes[at].product].is_edited = False
    while made:
        first = int64(state.changes[made - 1].edit)
        restore_lines(state, first, made, made)
        made = first


@callee
def _keep_if_best(state: State) -> None:
    cost = state.costs[CURRENT] + true_cost(state)
    if cost < state.costs[BEST]:
        state.costs[BEST] = cost
        for week in range(len(state.weeks)):
            for product in range(len(state.products)):
                state.best_jars[product, week] = state.cells[product, week].jars
            for job in range(state.jobs.shape[1]):
                state.best_following[week, job] = state.jobs[week, job].following
