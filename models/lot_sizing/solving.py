"""One way in to every method that sizes lots."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module

from models.limits import Limits
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem, Product, Site

Method = Callable[[Problem, Limits, LotSizingOptions], LotSizingResult]

# Imported when first used, so that a run loads and compiles only what it needs.
_METHODS = {
    "auto": ("lot_sizing.auto", "solve"),
    "decomposition": ("lot_sizing.decomposition", "solve"),
    "milp": ("lot_sizing.milp", "solve"),
    "vnd_obj": ("lot_sizing.vnd", "solve_obj"),
    "vnd_diff": ("lot_sizing.vnd", "solve_diff"),
    "woi": ("lot_sizing.woi", "solve"),
    "integrated_milp": ("integrated.milp", "solve"),
    "relax_and_fix": ("integrated.relax_and_fix", "solve"),
}


def solve(
    problem: Problem, limits: Limits, method: str = "auto", options: LotSizingOptions | None = None
) -> LotSizingResult:
    """A valid plan by the named method. Compiling comes before its clock starts."""
    warm_up()
    return replace(_method(method)(problem, limits, options or LotSizingOptions()), method=method)


@cache
def warm_up() -> None:
    """Compile the default method's kernels, or load them from the cache."""
    products = tuple(Product(sku, (5, 5), allergens=frozenset({sku})) for sku in "abc")
    problem = Problem(products, (Site("one", (8.0, 8.0)), Site("two", (8.0, 8.0))), weeks=2)
    _method("decomposition")(problem, Limits(threads=1), LotSizingOptions())
    # The toy may be solved before it gets that far.
    import_module("models.lot_sizing.decomposition.exchange_kernel").warm_up()


def _method(name: str) -> Method:
    module, function = _METHODS[name]
    return getattr(import_module(f"models.{module}"), function)
