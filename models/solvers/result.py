"""What a solve takes and gives, on either solver. Every model is minimised."""

from dataclasses import dataclass
from typing import Literal

from models.core import Floats

INTEGER_TOLERANCE = 1e-6  # a value this close to a whole number counts as one

# "feasible" and "unknown" mean that a limit cut in, with and without a solution.
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]


class SolverError(Exception):
    """The solver failed, or was about to be given data that would abort the process."""


@dataclass(frozen=True, eq=False)
class SolverResult:
    """`values` is by column. `duals` is by row, for an optimal linear programme only.

    A column's reduced cost is its cost minus its entries times the duals.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    values: Floats | None = None
    duals: Floats | None = None
    nodes: int = 0  # of branch and bound


@dataclass(frozen=True, eq=False)
class MipOptions:
    """How far to take branch and bound. Node and solution limits repeat; time limits do not."""

    relative_gap: float = 0.0
    node_limit: int | None = None
    solution_limit: int | None = None
    start: Floats | None = None  # by column; only the integer columns are read
