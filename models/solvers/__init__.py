"""Solves Pyomo models in process, on GLPK through swiglpk or on HiGHS."""

from models.solvers.persistent import Solver
from models.solvers.result import INTEGER_TOLERANCE, MipOptions, SolverError, SolverResult

__all__ = ["INTEGER_TOLERANCE", "MipOptions", "Solver", "SolverError", "SolverResult"]
