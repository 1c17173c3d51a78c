"""Flows that refuse a password before Prefect stores it among their parameters."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow

from tasks.common.passwords import refuse_passwords

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class GuardedFlow(Flow[Arguments, Result]):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        refuse_passwords(*args, *kwargs.values())
        return super().__call__(*args, **kwargs)

    def with_options(self, **options: Any) -> Flow[Arguments, Result]:
        copy = super().with_options(**options)
        copy.__class__ = type(self)  # Prefect makes a plain Flow.
        return copy


def guarded_flow(name: str) -> Callable[[Callable[Arguments, Result]], Flow[Arguments, Result]]:
    return lambda function: GuardedFlow(function, name=name, persist_result=False)
