"""fillplan run"""

from fillplan import running
from fillplan.commands.options import (
    DEFAULT_OUT,
    Assignments,
    Direct,
    InputPath,
    OutDir,
    Week,
    overrides_from,
)
from fillplan.terminal import print_facts, working
from tasks.summary import headlines


def run(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Plan from the input and publish the plan."""
    settings = overrides_from(assignments)
    with working():
        summary = running.run(input_path, out_dir, week=week, settings=settings, direct=direct)
    facts = headlines(summary) | {"Database": summary.database}
    if summary.is_current:
        facts["Files"] = summary.latest
        if (report := summary.latest / "report.html").is_file():
            facts["Report"] = report
    else:
        facts["Note"] = "A later week is planned already, and that plan stays the current one."
    print_facts(f"Published the plan from {summary.first_week} as run {summary.run_id}", facts)
