"""What was learnt, for a scenario's problem."""

from dataclasses import replace

import numpy as np

from models.core import Floats, Problem
from models.core.demand import whole_ordered
from models.demand.cycles import cycles_of
from models.demand.errors import interval_sums
from models.demand.learning import Learnt


def scaled(learnt: Learnt, problem: Problem, factor: Floats) -> Learnt:
    """`problem` has `factor` times the unordered demand, by product and week.

    Its errors grow by the same factor, as its buffers have in `scale_demand`.
    """
    if not (learnt.errors and learnt.buffers):
        return learnt
    errors, ordered = learnt.errors, whole_ordered(problem)[:, : problem.weeks]
    unordered = errors.expected - ordered
    weight = unordered.clip(1e-9)
    growth = interval_sums(factor * weight, errors.spans) / interval_sums(weight, errors.spans)
    errors = replace(
        errors,
        expected=errors.expected + (factor - 1) * unordered,
        scale=np.maximum(errors.scale * growth * (factor > 0), 1e-6),
    )
    buffers = replace(learnt.buffers, cycles=cycles_of(problem, errors))
    return replace(learnt, problem=problem, errors=errors, buffers=buffers)
