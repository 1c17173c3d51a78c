"""The annealing loop, which visits every fill in turn."""

import numpy as np
from numba import int64

from models.core.compiling import callee, kernel, random_int, random_share
from models.lot_sizing.decomposition.annealing.moves import try_a_move
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.decomposition.annealing.steering import steer, true_penalty
from models.lot_sizing.decomposition.annealing.stretches import refresh


@kernel
def anneal(
    state: State, sweeps: int, work: int, heat: float, reach: float, pace: float, margin: float
) -> None:
    """Each sweep steers the prices at this `pace`, and then spends its `work` on moves.

    `reach` is the fewest jars by which a move starts to resize a lot.
    """
    rng, cells = state.rng, state.cells
    for product in range(len(cells)):
        refresh(state, product)
    product, week = random_int(rng, len(cells)), int64(START)
    for sweep in range(sweeps):
        steer(state, pace if sweep else 0.0, margin)  # the first follows a change of stiffness
        left = work
        while left > 0:
            left -= try_a_move(state, product, week, -heat * np.log(random_share(rng)), reach)
            if week != START and not cells[product, week].jars:
                week = int64(cells[product, week].before)
            week = int64(cells[product, week].after)
            if week == len(state.weeks):
                product, week = (product + 1) % len(cells), int64(START)
        _keep_if_best(state)


@callee
def _keep_if_best(state: State) -> None:
    cost = state.costs[0] + true_penalty(state)
    if cost < state.costs[1]:
        state.costs[1] = cost
        for week in range(len(state.weeks)):
            for product in range(len(state.products)):
                state.best_jars[product, week] = state.cells[product, week].jars
            for job in range(state.jobs.shape[1]):
                state.best_following[week, job] = state.jobs[week, job].following
