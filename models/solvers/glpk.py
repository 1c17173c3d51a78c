"""GLPK through swiglpk. GLPK counts from 1, and aborts the process on invalid data."""

import ctypes
import math
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import swiglpk as glpk
from scipy.sparse import csc_array, csr_array

from models.core import Clock, Floats, Ints
from models.solvers.result import MipOptions, SolverError, SolverResult, Status

_LONGEST_MILLISECONDS = 2**31 - 2
_PROGRESS_LINE = re.compile(r"\+\s*\d+: (?:mip =|>>>>>)\s+(.+?) >=\s+(\S+).*\(\d+; (\d+)\)")
_LINEAR_STATUS: dict[int, Status] = {glpk.GLP_NOFEAS: "infeasible", glpk.GLP_UNBND: "unbounded"}
# GLPK has one log for all threads, and reading it in Python lets another thread run mid-search.
_ONE_AT_A_TIME = threading.RLock()


class Glpk:
    """One GLPK problem, which keeps its basis between solves. Use it from one thread."""

    def __init__(self, constant_cost: float) -> None:
        with _ONE_AT_A_TIME:
            glpk.glp_term_out(glpk.GLP_OFF)
        self._problem = glpk.glp_create_prob()
        glpk.glp_set_obj_coef(self._problem, 0, constant_cost)
        self._scaled_columns = 0  # how many there were at the last scaling; 0 asks for another
        self._has_basis = False

    def __del__(self, delete: Callable[[Any], None] = glpk.glp_delete_prob) -> None:
        delete(self._problem)

    def add_rows(self, lower: Floats, upper: Floats, entries: csr_array) -> None:
        first = glpk.glp_add_rows(self._problem, len(lower))
        self.set_row_bounds(np.arange(len(lower)) + first - 1, lower, upper)
        self._set_entries(glpk.glp_set_mat_row, first, entries)
        self._scaled_columns = 0

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: csc_array) -> None:
        first = glpk.glp_add_cols(self._problem, len(costs))
        columns = np.arange(len(costs)) + first - 1
        self.set_bounds(columns, lower, upper)
        self.set_costs(columns, costs)
        self._set_entries(glpk.glp_set_mat_col, first, entries)

    def delete_columns(self, columns: Ints) -> None:
        numbers = glpk.intArray(len(columns) + 1)
        _view(numbers, ctypes.c_int, len(columns))[:] = columns + 1
        glpk.glp_del_cols(self._problem, len(columns), numbers)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._set_ranges(glpk.glp_set_col_bnds, columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._set_ranges(glpk.glp_set_row_bnds, rows, lower, upper)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        for column, cost in zip(columns.tolist(), costs.tolist(), strict=True):
            glpk.glp_set_obj_coef(self._problem, column + 1, cost)

    def solve_linear(self, time_limit: float, dual: bool) -> SolverResult:
        clock = Clock(time_limit)
        with _ONE_AT_A_TIME:
            status = self._simplex(clock, dual)
        if status not in ("optimal", "feasible"):
            return SolverResult(status)
        objective = glpk.glp_get_obj_val(self._problem)
        values = np.array(glpk.get_col_primals(self._problem), dtype=float)
        if status == "feasible":
            return SolverResult(status, objective, None, values)
        duals = np.array(glpk.get_row_duals(self._problem), dtype=float)
        return SolverResult(status, objective, objective, values, duals)

    def solve_integer(self, integers: Ints, time_limit: float, options: MipOptions) -> SolverResult:
        clock = Clock(time_limit)
        # Integer kinds are set for this solve only: swiglpk reads values by the kinds it finds.
        self._set_kinds(integers, glpk.GLP_IV)
        try:
            with _ONE_AT_A_TIME:
                start = options.start
                has_start = start is not None and self._offer(integers, start, clock)
                return self._branch_and_bound(clock, options, has_start)
        finally:
            self._set_kinds(integers, glpk.GLP_CV)

    def _offer(self, integers: Ints, start: Floats, clock: Clock) -> bool:
        """GLPK takes a start only as its own last solution, so solve with the start fixed."""
        lower, upper = (
            np.array([read(self._problem, column + 1) for column in integers.tolist()])
            for read in (glpk.glp_get_col_lb, glpk.glp_get_col_ub)
        )
        fixed = np.clip(np.round(start[integers]), lower, upper)
        self.set_bounds(integers, fixed, fixed)
        found = self._branch_and_bound(clock, MipOptions(), has_start=False).values is not None
        unlimited = np.finfo(float).max
        lower[lower == -unlimited], upper[upper == unlimited] = -np.inf, np.inf
        self.set_bounds(integers, lower, upper)
        return found

    def _branch_and_bound(self, clock: Clock, options: MipOptions, has_start: bool) -> SolverResult:
        root = self._simplex(clock, dual=self._has_basis and not has_start)
        if root != "optimal":
            if has_start:
                return self._integer_solution("feasible", None)
            return SolverResult("unknown" if root == "feasible" else root)
        parameters = glpk.glp_iocp()
        glpk.glp_init_iocp(parameters)
        parameters.tm_lim = _milliseconds(clock)
        parameters.mip_gap = options.relative_gap
        parameters.use_sol = has_start
        parameters.tol_int = 1e-7  # a big-M row multiplies whatever this lets through
        parameters.tol_obj = 1e-10
        parameters.flip = glpk.GLP_OFF  # its long-step ratio test can fail an assertion, and abort
        parameters.out_frq = 0
        watcher = _SearchWatcher(parameters, options, glpk.glp_get_obj_val(self._problem))
        glpk.glp_term_hook(watcher)
        glpk.glp_term_out(glpk.GLP_ON)
        try:
            glpk.glp_intopt(self._problem, parameters)
        finally:
            glpk.glp_term_out(glpk.GLP_OFF)
            glpk.glp_term_hook(None)
        if watcher.interruption is not None:
            raise watcher.interruption
        return replace(self._outcome(watcher.bound), nodes=watcher.nodes)

    def _outcome(self, bound: float) -> SolverResult:
        found = glpk.glp_mip_status(self._problem)
        if found == glpk.GLP_OPT:
            return self._integer_solution("optimal", glpk.glp_mip_obj_val(self._problem))
        if found == glpk.GLP_FEAS:
            return self._integer_solution("feasible", bound)
        if found == glpk.GLP_NOFEAS:
            return SolverResult("infeasible")
        return SolverResult("unknown", bound=bound)

    def _integer_solution(self, status: Status, bound: float | None) -> SolverResult:
        objective = glpk.glp_mip_obj_val(self._problem)
        values = np.array(glpk.get_col_primals(self._problem), dtype=float)
        bound = None if bound is None else min(bound, objective)
        return SolverResult(status, objective, bound, values)

    def _simplex(self, clock: Clock, dual: bool) -> Status:
        # Scaling after every round of new columns would take a quarter of column generation.
        if (columns := glpk.glp_get_num_cols(self._problem)) >= 2 * self._scaled_columns:
            glpk.glp_scale_prob(self._problem, glpk.GLP_SF_GM | glpk.GLP_SF_EQ | glpk.GLP_SF_2N)
            self._scaled_columns = columns
        parameters = glpk.glp_smcp()
        glpk.glp_init_smcp(parameters)
        parameters.msg_lev = glpk.GLP_MSG_OFF
        parameters.tol_dj = 1e-9  # relative to the largest cost, and costs span many digits
        size = glpk.glp_get_num_rows(self._problem) + glpk.glp_get_num_cols(self._problem)
        parameters.it_lim = 10_000 + 10 * size  # a solve this long is cycling
        # After numerical trouble: start afresh, then also change method and loosen the test.
        for failures in range(3):
            if failures == 2:
                glpk.glp_std_basis(self._problem)
                dual, parameters.tol_dj = not dual, 1e-7
            elif failures or not self._has_basis:
                glpk.glp_adv_basis(self._problem, 0)
            self._has_basis = True
            parameters.meth = glpk.GLP_DUALP if dual else glpk.GLP_PRIMAL
            parameters.tm_lim = _milliseconds(clock)
            code = glpk.glp_simplex(self._problem, parameters)
            found = glpk.glp_get_status(self._problem)
            if code == 0:
                return "optimal" if found == glpk.GLP_OPT else _LINEAR_STATUS.get(found, "unknown")
            if code == glpk.GLP_ETMLIM:
                return "feasible" if found == glpk.GLP_FEAS else "unknown"
        raise SolverError(f"GLPK's simplex method failed three times, last with code {code}.")

    def _set_kinds(self, columns: Ints, kind: int) -> None:
        for column in columns.tolist():
            glpk.glp_set_col_kind(self._problem, column + 1, kind)

    def _set_ranges(self, setter: Callable, where: Ints, lower: Floats, upper: Floats) -> None:
        for index, low, high in zip(where.tolist(), lower.tolist(), upper.tolist(), strict=True):
            setter(self._problem, index + 1, _range_type(low, high), low, high)

    def _set_entries(self, setter: Callable, first: int, entries: csc_array | csr_array) -> None:
        if entries.nnz == 0:
            return
        longest = int(np.diff(entries.indptr).max())
        indices, values = glpk.intArray(longest + 1), glpk.doubleArray(longest + 1)
        index_view = _view(indices, ctypes.c_int, longest)
        value_view = _view(values, ctypes.c_double, longest)
        numbers, starts = entries.indices + 1, entries.indptr.tolist()
        for offset, (start, end) in enumerate(pairwise(starts)):
            index_view[: end - start] = numbers[start:end]
            value_view[: end - start] = entries.data[start:end]
            setter(self._problem, first + offset, end - start, indices, values)


class _SearchWatcher:
    """Follows branch and bound through its log, as swiglpk has no callback for it.

    GLPK reads its time limit again at every node, so setting that to 0 stops the search.
    """

    def __init__(self, parameters: Any, options: MipOptions, bound: float) -> None:
        self.bound = bound
        self.interruption: BaseException | None = None
        self._parameters, self._options = parameters, options
        self.nodes = self._solutions = 0
        self._objective = math.inf

    def __call__(self, line: str) -> None:
        try:
            self._read(line)
        except BaseException as error:  # swiglpk would print it and go on, Ctrl-C included
            self.interruption = error
            self._parameters.tm_lim = 0

    def _read(self, line: str) -> None:
        match = _PROGRESS_LINE.match(line)
        if match is None:
            return
        self.nodes += 1
        if match[2][-1].isdigit():
            printed = float(match[2])
            self.bound = max(self.bound, printed - 1e-9 * abs(printed))  # ten digits are printed
        if match[1][-1].isdigit() and float(match[1]) < self._objective:
            self._objective = float(match[1])
            self._solutions += 1
        limits = self._options.node_limit, self._options.solution_limit
        for count, limit in zip((self.nodes, self._solutions), limits, strict=True):
            if limit is not None and count >= limit:
                self._parameters.tm_lim = 0


def _view(array: Any, kind: Any, length: int) -> np.ndarray:
    """Entries 1 to `length` of a SWIG array, which is far too slow to fill one by one."""
    return np.ctypeslib.as_array((kind * (length + 1)).from_address(int(array.this)))[1:]


def _milliseconds(clock: Clock) -> int:
    return int(min(1000 * clock.remaining + 1, _LONGEST_MILLISECONDS))


def _range_type(lower: float, upper: float) -> int:
    if lower == -math.inf:
        return glpk.GLP_FR if upper == math.inf else glpk.GLP_UP
    if upper == math.inf:
        return glpk.GLP_LO
    return glpk.GLP_FX if lower == upper else glpk.GLP_DB
