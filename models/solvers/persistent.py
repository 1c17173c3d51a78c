"""A Pyomo model held inside a solver, to be changed and solved again from the last basis."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core import ConcreteModel, maximize
from pyomo.repn.plugins import standard_form
from scipy.sparse import csc_array, csr_array

from models.core import Bools, Floats, Ints
from models.core.budget import SolverName
from models.solvers.glpk import Glpk
from models.solvers.result import MipOptions, SolverError, SolverResult

if TYPE_CHECKING:
    from models.solvers.highs import Highs


class Solver:
    """Compiles a minimising Pyomo model once; later changes address rows and columns by position.

    Pyomo drops constraints with no variable, and variables that are fixed or unused. So give a
    row that will receive columns an artificial variable, and fix variables with `set_bounds`.
    """

    def __init__(self, model: ConcreteModel, name: SolverName = "glpk") -> None:
        mixed = standard_form.StandardFormFormat.EXTENDED_MIXED_STANDARD_FORM
        try:
            compiler = standard_form.LinearStandardFormCompiler()
            form = compiler.write(model, format=mixed, set_sense=None)
        except InfeasibleConstraintException as error:
            raise SolverError(str(error)) from error
        if len(form.objectives) != 1 or form.objectives[0].sense == maximize:
            raise SolverError("A model needs exactly one objective, to be minimised.")
        self._backend = _backend(name, float(form.c_offset[0]))
        self._variables = list(form.columns)
        self._column_of = {id(variable): at for at, variable in enumerate(self._variables)}
        self._row_of = {id(row.constraint): at for at, row in enumerate(form.rows)}
        self._integer: Bools = np.zeros(0, dtype=np.bool_)
        self.row_count = 0

        is_lower = [row.bound_type == standard_form.BoundType.LOWER for row in form.rows]
        rhs = np.array(form.rhs, float)
        lower = np.where(is_lower, rhs, rhs - np.array(form.rhs_range, float))
        upper = np.where(is_lower, np.inf, rhs)
        self.add_rows(csr_array((len(rhs), 0)), lower, upper)
        ranges = [variable.bounds for variable in self._variables]
        self.add_columns(
            form.c.toarray()[0],
            form.A,
            [-np.inf if low is None else low for low, _ in ranges],
            [np.inf if high is None else high for _, high in ranges],
            integer=[variable.is_integer() for variable in self._variables],
        )

    @property
    def column_count(self) -> int:
        return len(self._integer)

    def rows(self, constraints: Any) -> Ints:
        """The positions of a Pyomo constraint's members, or of any iterable of members."""
        return _positions(self._row_of, constraints)

    def columns(self, variables: Any) -> Ints:
        """The positions of a Pyomo variable's members, or of any iterable of members."""
        return _positions(self._column_of, variables)

    def add_rows(self, entries: Any, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add one row for each row of `entries`, a dense or sparse matrix over all columns."""
        matrix = _checked(csr_array(entries, dtype=float, copy=True), 1, self.column_count)
        count = matrix.shape[0]
        if count:
            self._backend.add_rows(*_ranges(lower, upper, count), matrix)
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_columns(
        self,
        costs: ArrayLike,
        entries: Any,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        """Add one column for each column of `entries`, a dense or sparse matrix over all rows."""
        matrix = _checked(csc_array(entries, dtype=float, copy=True), 0, self.row_count)
        count = matrix.shape[1]
        if count:
            self._backend.add_columns(_costs(costs, count), *_ranges(lower, upper, count), matrix)
        kinds = np.broadcast_to(np.asarray(integer, dtype=np.bool_), count)
        self._integer = np.concatenate([self._integer, kinds])
        return np.arange(self.column_count - count, self.column_count)

    def delete_columns(self, columns: ArrayLike) -> None:
        """Delete added columns; later ones move up. The basis survives if none was in it."""
        doomed = np.unique(_within(columns, len(self._variables), self.column_count))
        if len(doomed):
            self._backend.delete_columns(doomed)
            self._integer = np.delete(self._integer, doomed)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        where = _within(columns, 0, self.column_count)
        self._backend.set_bounds(where, *_ranges(lower, upper, len(where)))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        where = _within(rows, 0, self.row_count)
        self._backend.set_row_bounds(where, *_ranges(lower, upper, len(where)))

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        where = _within(columns, 0, self.column_count)
        self._backend.set_costs(where, _costs(costs, len(where)))

    def set_integer(self, columns: ArrayLike, integer: bool = True) -> None:
        self._integer[_within(columns, 0, self.column_count)] = integer

    def solve_relaxation(self, time_limit: float = math.inf, dual: bool = False) -> SolverResult:
        """Solve with no column held to whole numbers. `dual` suits a solve after new bounds."""
        return self._backend.solve_linear(max(0.0, time_limit), dual)

    def solve(
        self, time_limit: float = math.inf, options: MipOptions | None = None
    ) -> SolverResult:
        integers = np.flatnonzero(self._integer)
        if not len(integers):
            return self.solve_relaxation(time_limit)
        return self._backend.solve_integer(integers, max(0.0, time_limit), options or MipOptions())

    def load(self, solution: SolverResult) -> None:
        """Copy a solution into the Pyomo variables."""
        if solution.values is None:
            raise SolverError(f"There is no solution to load: the status is {solution.status}.")
        for variable, value in zip(self._variables, solution.values.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)

    def model_values(self) -> Floats:
        """The Pyomo variables' values by column, as a start; 0 where there is none."""
        values = np.zeros(self.column_count)
        values[: len(self._variables)] = [variable.value or 0 for variable in self._variables]
        return values


def _backend(name: SolverName, constant_cost: float) -> "Glpk | Highs":
    if name == "glpk":
        return Glpk(constant_cost)
    from models.solvers.highs import Highs

    return Highs(constant_cost)


def _positions(position_of: dict[int, int], component: Any) -> Ints:
    members: Iterable[Any] = component.values() if hasattr(component, "values") else component
    try:
        return np.array([position_of[id(member)] for member in members], dtype=np.int64)
    except KeyError:
        raise SolverError("Pyomo dropped a member as empty, fixed or unused.") from None


def _checked(matrix: Any, axis: int, size: int) -> Any:
    if matrix.shape[axis] != size or not np.isfinite(matrix.data).all():
        raise SolverError(f"Entries must be finite and span {size}, not {matrix.shape[axis]}.")
    matrix.check_format(full_check=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(np.asarray(values, dtype=float), count))


def _costs(costs: ArrayLike, count: int) -> Floats:
    spread = _spread(costs, count)
    if not np.isfinite(spread).all():
        raise SolverError("Costs must be finite.")
    return spread


def _ranges(lower: ArrayLike, upper: ArrayLike, count: int) -> tuple[Floats, Floats]:
    low, high = _spread(lower, count), _spread(upper, count)
    if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
        raise SolverError("A lower bound must be a number no greater than its upper bound.")
    return low, high


def _within(positions: ArrayLike, first: int, end: int) -> Ints:
    where = np.atleast_1d(np.asarray(positions, dtype=np.int64))
    if ((where < first) | (where >= end)).any():
        raise SolverError(f"Positions must be from {first} to {end - 1}.")
    return where
