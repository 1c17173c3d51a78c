"""`decomposition`: Dantzig-Wolfe by product gives a bound and duals, and those guide annealing."""

from models.lot_sizing.decomposition.search import Search, solve

__all__ = ["Search", "solve"]
