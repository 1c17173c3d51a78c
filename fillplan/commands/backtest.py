"""fillplan backtest"""

from typing import Annotated

import typer

from fillplan.commands.options import (
    DEFAULT_OUT,
    Assignments,
    Direct,
    InputPath,
    OutDir,
    Week,
    overrides_from,
)
from fillplan.commands.trials import print_report, require_all_solved
from fillplan.running import run_flow
from fillplan.terminal import working

Methods = Annotated[
    list[str] | None,
    typer.Option(
        "--methods",
        metavar="NAMES",
        help="Lot-sizing methods, such as auto,vnd_obj. Without it, yours and woi.",
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="KEY=VALUES",
        help="Try several values of a setting, such as buffer_weeks=1,2. May be repeated.",
    ),
]


def backtest(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    methods: Methods = None,
    vary: Vary = None,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Replan week after week against actual or invented demand, and report what came of it."""
    from tasks.backtest.policies import checked_methods  # late, since it loads the input readers

    names, varied = checked_methods(methods), _values_by_key(vary or [])
    with working():
        report = run_flow(
            "flows.backtest:backtest",
            direct,
            input_path=input_path.expanduser().absolute(),
            out_dir=out_dir.expanduser().absolute(),
            methods=names,
            vary=varied,
            week=week,
            settings=overrides_from(assignments),
        )
    print_report(report, "backtest")
    require_all_solved(report)


def _values_by_key(assignments: list[str]) -> dict[str, list[str]]:
    varied: dict[str, list[str]] = {}
    for assignment in assignments:
        key, _, listed = assignment.partition("=")
        values = list(filter(None, map(str.strip, listed.split(","))))
        if not (key.strip() and values):
            raise typer.BadParameter(
                f"write {assignment!r} as KEY=VALUES, such as buffer_weeks=1,2", param_hint="--vary"
            )
        varied.setdefault(key.strip(), []).extend(values)
    return varied
