"""Solves Pyomo models in process, on GLPK through swiglpk or on HiGHS."""

from models.solvers.backend import Search, Solution, SolverError
from models.solvers.persistent import Solver

__all__ = ["Search", "Solution", "Solver", "SolverError"]
