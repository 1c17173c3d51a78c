"""The annealing loop and its moves.

A move is an ejection chain: one edit, and then edits of other products that repair the constraints
which it has violated. An edit moves a whole lot, so alone it hardly ever pays. The move is accepted
or undone as a whole.
"""

import numpy as np
from numba import int64

from models.core.compiling import callee, kernel, random_int, random_share
from models.lot_sizing.decomposition.annealing.cycles import add_change, refresh, replace_fills
from models.lot_sizing.decomposition.annealing.edits import exchange, keep_pace, resize, shift
from models.lot_sizing.decomposition.annealing.kits import give_back, next_part, restock, take_parts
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
    KEEP_PACE,
    NOTHING,
    REOPTIMISE,
    RESIZE,
    SHIFT,
    Edit,
    Violation,
    first_edit,
    part_edit,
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
        if state.products[product].is_stale:
            restock(state, product)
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
        count, cost, for_parts = _list_changes(state, edit, made, threshold)
        cap, work, listed = threshold - added + violation.excess_penalty, work + for_parts, made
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
        if made == listed:
            give_back(state, made, count)
        if not made:
            return work
    _undo(state, made)
    return work


@callee
def _list_changes(state: State, edit: Edit, made: int, threshold: float) -> tuple[int, float, int]:
    """Append to the changes `made`, and for a kit those of its parts, to any depth.

    Returns their new count, the products' own cost, and the work on the parts.
    """
    params, count, cost, work, follow = state.params, made, 0.0, int64(0), int64(NOTHING)
    if edit.kind == NOTHING:
        return count, cost, work
    if edit.kind == EXCHANGE:
        site, by_runs = int(edit.amount), edit.fills > 1
        return exchange(state, made, edit.product, edit.week, site, by_runs), cost, work
    while True:
        listed, more = _edit_fills(state, edit, count, 0.0 if work else threshold)
        if more == np.inf or not len(state.parts):
            return (count if more == np.inf else listed), more, work
        take_parts(state, count, listed, 1.0)
        count, cost, part = listed, cost + more, next_part(state, made, listed)
        if part == NONE:
            return count, cost, work
        if state.products[part].is_edited or count + len(state.weeks) >= len(state.changes):
            return count, np.inf, work
        first, last, early = restock(state, part)
        if follow == NOTHING:
            by_path = edit.kind != RESIZE and random_share(state.rng) < params.part_path_chance
            follow = int64(REOPTIMISE if by_path else KEEP_PACE)
        edit, cost = part_edit(state, part, first, last, follow), cost + early
        work += params.reoptimise_work if follow == REOPTIMISE else params.part_work
        # Its cycles have changed even if its fills stay, so it must be among the changes.
        count = add_change(state, count, part, int64(0), state.cells[part, 0].jars)


@callee
def _edit_fills(state: State, edit: Edit, made: int, threshold: float) -> tuple[int, float]:
    """The cost is infinite if the edit is not possible."""
    kind, product, week, fills, amount = edit
    if kind == REOPTIMISE:
        kept, count, resume = reoptimise(state, product, week, fills, threshold)
    elif kind == SHIFT:
        kept, count, resume = shift(state, product, week, fills, int(amount))
    elif kind == KEEP_PACE:
        kept, count, resume = keep_pace(state, product, week, fills)
    else:
        kept, count, resume = resize(state, product, week, fills, amount)
    return (made, np.inf) if count < 0 else replace_fills(state, product, kept, count, resume, made)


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
        if is_last and change.site < 0:
            refresh(state, change.product)


@callee
def _undo(state: State, made: int) -> None:
    add_to_totals(state, int64(0), made, -1.0)
    give_back(state, int64(0), made)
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
