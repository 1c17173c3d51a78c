"""fillplan run"""

from fillplan.commands import options
from fillplan.commands.options import DEFAULT_OUT, Assignments, Direct, InputPath, OutDir, Week
from fillplan.commands.terminal import print_facts, working
from fillplan.launching import plan
from tasks.runs.summary import headlines


def run(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Plan from the input and publish the plan."""
    settings = options.overrides_from(assignments)
    with working():
        summary = plan(input_path, out_dir, week, settings, direct)
    facts = headlines(summary) | {"Database": summary.database}
    if summary.is_current:
        facts["Files"] = summary.latest
        if (report := summary.latest / "report.html").is_file():
            facts["Report"] = report
    else:
        facts["Note"] = "A later week is planned already, and that plan stays the current one."
    print_facts(f"Published the plan from {summary.first_week} as run {summary.run_id}", facts)
