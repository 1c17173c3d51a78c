"""fillplan scenarios"""

from pathlib import Path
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

ScenariosPath = Annotated[
    Path, typer.Argument(metavar="SCENARIOS", help="A TOML file of named variations.")
]


def scenarios(
    input_path: InputPath,
    scenarios_path: ScenariosPath,
    out_dir: OutDir = DEFAULT_OUT,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Plan variations of the input, such as more demand or a closed site, beside the base."""
    from tasks.scenarios.reading import read_scenarios  # late, since it loads the input readers

    scenarios_path = scenarios_path.expanduser().absolute()
    read_scenarios(scenarios_path)  # here too, so that a slip need not wait for Prefect
    with working():
        report = run_flow(
            "flows.scenarios:scenarios",
            direct,
            input_path=input_path.expanduser().absolute(),
            scenarios_path=scenarios_path,
            out_dir=out_dir.expanduser().absolute(),
            week=week,
            settings=overrides_from(assignments),
        )
    print_report(report, "scenarios")
    require_all_solved(report)
