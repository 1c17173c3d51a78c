"""What a run's gap is made of."""

from collections.abc import Mapping

NO_BOUND_FOR_KITS = "no bound is proven for a plan with kits"


def steady_gap(run: Mapping) -> float | None:
    """The gap without the price of keeping to the earlier plan. None if there is no such price."""
    if not (run["steadiness_cost"] and run["gap"]):
        return None
    return run["gap"] * (1 - run["steadiness_cost"] / (run["cost"] - run["lower_bound"]))
