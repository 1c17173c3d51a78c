"""fillplan compare"""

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
from fillplan.commands.trials import print_report
from fillplan.running import run_flow
from fillplan.terminal import working
from tasks.failures import RunFailed

Methods = Annotated[
    list[str] | None,
    typer.Option(
        "--methods",
        metavar="NAMES",
        help="Such as auto,milp,woi+grasp: methods of either kind, or pairs. Without it, all.",
    ),
]


def compare(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    methods: Methods = None,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Run several methods on the input, each with time_limit, and compare their plans."""
    from tasks.comparison.methods import checked_names  # late, since it loads the input readers

    names = checked_names(methods)  # here, so that a misspelt one need not wait for Prefect
    with working():
        comparison = run_flow(
            "flows.compare:compare_methods",
            direct,
            input_path=input_path.expanduser().absolute(),
            out_dir=out_dir.expanduser().absolute(),
            methods=names,
            week=week,
            settings=overrides_from(assignments),
        )
    print_report(comparison, "comparison")
    if not comparison.tables:
        raise RunFailed("No method found a plan.")
