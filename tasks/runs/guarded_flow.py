"""Flows that refuse a password before Prefect stores it among their parameters."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow

from tasks.common.passwords import refuse_passwords

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class GuardedFlow(Flow[Arguments, Result]):
    def __init__(self, function: Callable[Arguments, Result], **options: Any) -> None:
        super().__init__(function, **options)
        self.given_options = options

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        refuse_passwords(*args, *kwargs.values())
        return super().__call__(*args, **kwargs)

    def with_options(self, **options: Any) -> "GuardedFlow[Arguments, Result]":
        """Prefect's own method would give a plain Flow, without the guard."""
        events = "completion", "failure", "cancellation", "crashed", "running"
        hooks = {f"on_{event}": list(getattr(self, f"on_{event}_hooks")) for event in events}
        changed = {name: value for name, value in options.items() if value is not None}
        return GuardedFlow(self.fn, **self.given_options | hooks | changed)


def guarded_flow(name: str) -> Callable[[Callable[Arguments, Result]], Flow[Arguments, Result]]:
    return lambda function: GuardedFlow(function, name=name, persist_result=False)
