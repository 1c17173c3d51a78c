"""Random edits of one product's fills. Each writes `state.aims` for `redraw`.

An edit returns the week of the last fill that it leaves alone, how many aims it has written, and
the week of the next fill that it leaves alone. If it has come to nothing, the count is NONE.
"""

from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.parts.rules import NONE


@callee
def resized(state: State, product: int, week: int, fills: int, jars: float) -> tuple[int, int, int]:
    """Give some fills in a row more supply. The one after them makes up for it."""
    cells, end = state.cells, state.cells.shape[1] - 1
    kept, aims = int64(cells[product, week].before), int64(0)
    while aims < fills and week < end:
        aims = _aim(state, aims, week, cells[product, week].supply + jars)
        week = int64(cells[product, week].after)
    return kept, aims, week


@callee
def shifted(state: State, product: int, week: int, fills: int, by: int) -> tuple[int, int, int]:
    """Move some fills in a row, from the one after `week`, by so many weeks."""
    cells, end = state.cells, state.cells.shape[1] - 1
    kept = week if week == START else int64(cells[product, week].before)
    aims, target, how = int64(0), week, random_share(state.rng)
    for moved in range(fills + 1):
        fill = cells[product, week]
        after = until = int64(fill.after)
        if moved < fills and after < end:
            until = min(after + by, end)
            if 0 <= until < end and not cells[product, until].largest_lot:
                until += 1 if by > 0 else -1  # over a holiday
        if until <= target:
            return kept, int64(NONE), after
        if week != START:
            needed, supply = cells[product, until].needed, fill.supply
            surplus = supply - cells[product, after].needed
            # The fill keeps its surplus, gives it up, or keeps its supply as far as that lasts.
            if how < 0.4:
                supply = needed + surplus
            elif how < 0.7:
                supply = needed
            elif surplus >= 0:
                supply = max(supply, needed)
            aims = _aim(state, aims, target, supply)
        week, target = after, until
        if target == end:
            return kept, aims, end
    return kept, aims, week


@callee
def some_fills(state: State) -> int:
    """Mostly one, and at most four."""
    return 1 + int(random_share(state.rng) ** 4 * 3.99) if random_int(state.rng, 2) else 1


@callee
def _aim(state: State, aims: int, week: int, supply: float) -> int:
    state.aims[aims].week, state.aims[aims].supply = week, supply
    return aims + 1
