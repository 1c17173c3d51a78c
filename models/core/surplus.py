"""Jars that a plan fills for nobody."""

import numpy as np

from models.core.arrays import Bools, Ints
from models.core.problem import Problem
from models.core.stock import replay


def surplus_jars(problem: Problem, fills: Ints, among: Bools) -> Ints:
    """By product and week: what can be taken out of the fills `among`, the latest first, without
    losing a sale, thinning a buffer or breaking a lot rule. What the tail sells is needed.
    """
    spare = np.maximum(0, replay(problem, fills).closing - problem.buffer)
    spare = problem.at_release(spare, beyond=fills.sum())
    smallest, multiple = problem.per_product("smallest_lot"), problem.per_product("lot_multiple")
    surplus, room = np.zeros_like(fills), spare[:, -1]
    for week in reversed(range(problem.weeks)):
        room, jars = np.minimum(room, spare[:, week]), fills[:, week] * among[:, week]
        needed = -(-(jars - room) // multiple) * multiple
        surplus[:, week] = jars - np.where(needed > 0, needed.clip(smallest, jars), 0)
        room = room - surplus[:, week]
    return surplus
