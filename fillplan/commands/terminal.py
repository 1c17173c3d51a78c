"""What the commands print. Results go to standard output, and the log to standard error."""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from fillplan.launching import logging_to

# Users' text must stay text, and a path must stay on one line to be copied.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


class LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            err.print(Text.assemble(("Warning: ", "yellow"), record.getMessage()))
        else:
            err.print(record.getMessage(), style="dim")


@contextmanager
def working() -> Iterator[None]:
    """Show the log, and on a terminal a spinner with the time that has passed."""
    columns = SpinnerColumn(), TextColumn("Working"), TimeElapsedColumn()
    spinner = Progress(*columns, console=err, transient=True, disable=not err.is_terminal)
    with logging_to(LogLines()), spinner:
        spinner.add_task("", total=None)
        yield


def print_facts(title: str, facts: Mapping[str, object]) -> None:
    out.print(title, style="bold")
    width = max(map(len, facts))
    for name, fact in facts.items():
        out.print(Text.assemble((f"  {name:<{width}}  ", "cyan"), str(fact)))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[str] = ()
) -> None:
    """One line a row however narrow the terminal, so that nothing is cut and `grep` works."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.rjust(width) if name in right else cell.ljust(width)
            for name, cell, width in zip(header, line, widths, strict=True)
        )
        out.print("  ".join(cells).rstrip(), style="bold" if line is header else None)
