"""HiGHS through highspy."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from models.core import Clock, Floats, Ints
from models.solvers.result import MipOptions, SolverError, SolverResult

_ModelStatus = highspy.HighsModelStatus
_UNLIMITED = 2**31 - 1
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_FAILURES = (_ModelStatus.kModelError, _ModelStatus.kSolveError, _ModelStatus.kMemoryLimit)


class Highs:
    """One HiGHS problem, which keeps its basis between solves."""

    def __init__(self, constant_cost: float) -> None:
        self._highs: Any = highspy.Highs()
        # The search for an analytic centre ignores the time limit, for minutes on a large model.
        self._set(output_flag=False, mip_abs_gap=0.0, mip_find_analytic_centre=False)
        self._highs.changeObjectiveOffset(constant_cost)

    def add_rows(self, lower: Floats, upper: Floats, entries: csr_array) -> None:
        self._highs.addRows(len(lower), lower, upper, *_packed(entries))

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: csc_array) -> None:
        self._highs.addCols(len(costs), costs, lower, upper, *_packed(entries))

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), np.sort(columns).astype(np.int32))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, low, high)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def solve_linear(self, time_limit: float, dual: bool) -> SolverResult:
        self._set(
            simplex_strategy=_DUAL_SIMPLEX if dual else _PRIMAL_SIMPLEX,
            # For a linear programme the limit is on all the runs of this problem together.
            time_limit=self._highs.getRunTime() + time_limit,
        )
        found = self._run()
        if found.status != "optimal":
            return found
        duals = np.array(self._highs.getSolution().row_dual)
        return SolverResult("optimal", found.objective, found.objective, found.values, duals)

    def solve_integer(self, integers: Ints, time_limit: float, options: MipOptions) -> SolverResult:
        self._set(
            simplex_strategy=_DUAL_SIMPLEX,
            time_limit=time_limit,
            mip_rel_gap=options.relative_gap,
            mip_max_nodes=options.node_limit or _UNLIMITED,
            mip_max_improving_sols=options.solution_limit or _UNLIMITED,
        )
        self._set_kinds(integers, highspy.HighsVarType.kInteger)
        if options.start is not None:
            start = np.round(options.start[integers])
            self._highs.setSolution(len(integers), integers.astype(np.int32), start)
        # HiGHS first completes the last solution it holds, and then starts its clock anew.
        clock = Clock(time_limit)
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        try:
            found = self._run()
            info = self._highs.getInfo()
            bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
            nodes = max(0, info.mip_node_count)
        finally:
            self._highs.cbMipInterrupt.clear()
            self._set_kinds(integers, highspy.HighsVarType.kContinuous)
        if found.objective is None:
            return replace(found, bound=bound if found.status == "unknown" else None, nodes=nodes)
        # HiGHS also says "optimal" when it merely reached the gap that was asked for.
        proven = bound is not None and found.objective - bound <= 1e-9 * max(1.0, abs(bound))
        bound = None if bound is None else min(bound, found.objective)
        return replace(found, status="optimal" if proven else "feasible", bound=bound, nodes=nodes)

    def _run(self) -> SolverResult:
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in _FAILURES:
            raise SolverError(f"HiGHS failed: {self._highs.modelStatusToString(status)}.")
        if status == _ModelStatus.kInfeasible:
            return SolverResult("infeasible")
        if status == _ModelStatus.kUnbounded:
            return SolverResult("unbounded")
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return SolverResult("unknown")
        return SolverResult(
            "optimal" if status == _ModelStatus.kOptimal else "feasible",
            info.objective_function_value,
            values=np.array(self._highs.getSolution().col_value),
        )

    def _set_kinds(self, columns: Ints, kind: Any) -> None:
        kinds = np.full(len(columns), int(kind), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _packed(entries: csc_array | csr_array) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    starts, indices = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
    return entries.nnz, starts, indices, entries.data
