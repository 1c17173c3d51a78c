"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

import typer

from tasks.common.passwords import masked

DEFAULT_OUT = Path("out")

InputPath = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT",
        help="A folder with a file per table, or a workbook with a sheet per table.",
    ),
]
OutDir = Annotated[
    Path, typer.Option("--out", metavar="DIR", envvar="FILLPLAN_OUT", help="The output folder.")
]
Week = Annotated[
    str | None,
    typer.Option("--week", metavar="WEEK", help="The plan's first week, such as 2026-W35."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting. May be repeated."),
]
Direct = Annotated[
    bool, typer.Option("--direct", help="Call the same steps without starting Prefect.")
]


def key_and_value(assignment: str, flag: str, form: str) -> tuple[str, str]:
    key, equals, value = map(str.strip, assignment.partition("="))
    if not (key and equals):
        shown = masked(assignment, assignment)
        raise typer.BadParameter(f"write {shown!r} as {form}", param_hint=flag)
    return key, value


def overrides_from(assignments: list[str] | None, week: str | None = None) -> dict[str, object]:
    """The settings given on the command line. Values stay text until Settings reads them."""
    form = "KEY=VALUE, such as time_limit=60"
    given = dict(key_and_value(assignment, "--set", form) for assignment in assignments or [])
    return {**given, **({} if week is None else {"first_week": week})}
