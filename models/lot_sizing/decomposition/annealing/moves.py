"""A move: one edit, and then edits of other products that mend what it has upset.

An edit moves a whole lot, so alone it hardly ever pays. The move is judged as a whole.
"""

import numpy as np
from numba import int64

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.drawing import (
    NOTHING,
    REPLAN,
    SHIFT,
    TRADE,
    Edit,
    first_edit,
    mending_edit,
)
from models.lot_sizing.decomposition.annealing.edits import resized, shifted
from models.lot_sizing.decomposition.annealing.gauges import add_to_totals
from models.lot_sizing.decomposition.annealing.lines import change_lines, restore_lines
from models.lot_sizing.decomposition.annealing.replanning import replanned
from models.lot_sizing.decomposition.annealing.state import State
from models.lot_sizing.decomposition.annealing.stretches import redraw, refresh
from models.lot_sizing.decomposition.annealing.trades import LONGEST_RUN, traded
from models.lot_sizing.decomposition.annealing.upsets import Upset, regret, upset_by
from models.lot_sizing.tuning import MENDING_TRIES, REPLAN_WORK


@callee
def try_a_move(state: State, product: int, week: int, allowed: float, reach: float) -> int:
    """Keep it if it adds less than `allowed` to cost and penalties. Returns the work done."""
    changes, edit = state.changes, first_edit(state, product, week, allowed, reach)
    made, own_cost, added, work = int64(0), 0.0, 0.0, REPLAN_WORK if edit.kind == REPLAN else 1
    upset = Upset(0.0, made, made, made, 0.0)
    for _ in range(1 + MENDING_TRIES):
        if made:
            edit = mending_edit(state, upset)
            work += edit.kind != NOTHING
        count, cost = _list_changes(state, edit, made, allowed)
        hope = allowed - added + upset.strain
        if count > made and (edit.kind == TRADE or regret(state, made, count, cost) < hope):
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
                if added < allowed:
                    _keep(state, made, own_cost)
                    return work
                upset = upset_by(state, made)
                has_room = made + len(state.weeks) + 2 * LONGEST_RUN <= len(changes)
                if added - upset.strain > allowed or not has_room:
                    break
        if not made:
            return work
    _undo(state, made)
    return work


@callee
def _list_changes(state: State, edit: Edit, made: int, heat: float) -> tuple[int, float]:
    """After those already `made`. Returns how many there are then, and the product's own cost."""
    kind, product, week, fills, amount = edit
    if kind == NOTHING:
        return made, 0.0
    if kind == TRADE:
        return traded(state, made, product, week, int(amount), fills > 1), 0.0
    if kind == REPLAN:
        kept, aims, resume = replanned(state, product, week, heat)
    elif kind == SHIFT:
        kept, aims, resume = shifted(state, product, week, fills, int(amount))
    else:
        kept, aims, resume = resized(state, product, week, fills, amount)
    return (made, 0.0) if aims < 0 else redraw(state, product, kept, aims, resume, made)


@callee
def _keep(state: State, made: int, own_cost: float) -> None:
    changes = state.changes
    state.costs[0] += own_cost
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
