"""One solve, as data that can be sent to any machine."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from models.core import Budget

Result = TypeVar("Result", covariant=True)


class SolveRequest(Generic[Result]):
    """Stands for `solve(*data, budget)`.

    It is no dataclass, since Prefect and Dask would search every field of one for futures.
    """

    def __init__(
        self, name: str, solve: Callable[..., Result], *data: object, budget: Budget
    ) -> None:
        self.name = name
        self.solve = functools.partial(solve, *data)
        self.budget = budget

    def within(self, seconds: float) -> "SolveRequest[Result]":
        budget = replace(self.budget, time_limit=min(seconds, self.budget.time_limit))
        return SolveRequest(self.name, self.solve, budget=budget)
