"""One solve, as data that can be sent to any machine."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from models.limits import Limits

Result = TypeVar("Result", covariant=True)


class Piece(Generic[Result]):
    """Stands for `solve(*data, limits)`.

    It is no dataclass, since Prefect and Dask would search every field of one for futures.
    """

    def __init__(
        self, name: str, solve: Callable[..., Result], *data: object, limits: Limits
    ) -> None:
        self.name = name
        self.solve = functools.partial(solve, *data)
        self.limits = limits

    def within(self, seconds: float) -> "Piece[Result]":
        limits = replace(self.limits, time_limit=min(seconds, self.limits.time_limit))
        return Piece(self.name, self.solve, limits=limits)
