"""Failures that users are told about in words, without a traceback."""

from collections.abc import Iterable


class InputRejected(Exception):
    """The input or the settings cannot be planned with. Trying again will not help."""

    def __init__(self, faults: str | Iterable[str]) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(["The input was rejected:", *(f"- {fault}" for fault in self.faults)])


class SourceUnavailable(Exception):
    """A database did not answer, even after retries. The input itself may be sound."""


class RunFailed(Exception):
    """A failure outside the input. The message says what happened and what to do."""


class Terminated(BaseException):
    """SIGTERM, as KeyboardInterrupt is Ctrl-C."""
