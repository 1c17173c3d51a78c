"""Solves Pyomo models in process, on GLPK through swiglpk or on HiGHS."""

from models.solvers.backend import MipOptions, SolverError, SolverResult
from models.solvers.persistent import Solver

__all__ = ["MipOptions", "Solver", "SolverError", "SolverResult"]
