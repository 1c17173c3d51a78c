"""What a solver library must offer, and what it answers. Every model is minimised."""

from dataclasses import dataclass
from typing import Literal, Protocol

from scipy.sparse import csc_array, csr_array

from models.core import Floats, Ints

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


class Backend(Protocol):
    def add_rows(self, lower: Floats, upper: Floats, entries: csr_array) -> None: ...

    def add_columns(
        self, costs: Floats, lower: Floats, upper: Floats, entries: csc_array
    ) -> None: ...

    def delete_columns(self, columns: Ints) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_costs(self, columns: Ints, costs: Floats) -> None: ...

    def set_offset(self, offset: float) -> None: ...

    def solve_linear(self, time_limit: float, dual: bool) -> SolverResult: ...

    def solve_integer(
        self, integers: Ints, time_limit: float, options: MipOptions
    ) -> SolverResult: ...
