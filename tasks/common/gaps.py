"""What a run's gap is made of."""

from collections.abc import Mapping


def steadiness_share(run: Mapping) -> float:
    """The part of a run's gap that is the price of keeping to the earlier plan."""
    if not (run["steadiness_cost"] and run["gap"]):
        return 0.0
    return run["gap"] * run["steadiness_cost"] / (run["cost"] - run["lower_bound"])
