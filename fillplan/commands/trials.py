"""What the commands share that publish findings and no plan."""

from typing import TYPE_CHECKING

from fillplan.terminal import out, print_facts, print_table
from tasks.failures import RunFailed

if TYPE_CHECKING:  # it loads Prefect, which --help need not wait for
    from tasks.trial_report import TrialReport


def print_report(report: "TrialReport", what: str) -> None:
    for table in report.tables:
        out.print(f"\n{table.title}", style="bold cyan")
        print_table(table.header, table.rows, right=table.header[1:])
    out.print("", *report.notes, "", sep="\n")
    print_facts(
        f"Published the {what} as run {report.run_id}",
        {"Charts": report.page, "Database": report.database},
    )


def require_all_solved(report: "TrialReport") -> None:
    if report.unsolved:
        raise RunFailed(f"There are no figures for {', '.join(report.unsolved)}: see above.")
