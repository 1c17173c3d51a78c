"""fillplan compare, scenarios and backtest: the commands that publish findings and no plan."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fillplan.commands import options
from fillplan.commands.options import DEFAULT_OUT, Assignments, Direct, InputPath, OutDir, Week
from fillplan.commands.terminal import out, print_facts, print_table, working
from fillplan.launching import run_flow
from fillplan_base.errors import RunFailed

if TYPE_CHECKING:  # it loads Prefect, which --help need not wait for
    from tasks.trials.findings import TrialReport

_ANY = "Such as auto,milp,woi+grasp: methods of either kind, or pairs. Without it, all."
_LOT_SIZING = "Such as auto,vnd_obj. Without it, yours and woi, and with a history also textbook."
_VARY = "Try several values of a setting, such as buffer_weeks=1,2. May be repeated."
_SCENARIOS = "A TOML file of named variations."
_WIDEST_TEXT = 100
Names = list[str] | None


def compare(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    methods: Annotated[Names, typer.Option("--methods", metavar="NAMES", help=_ANY)] = None,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Run several methods on the input, each with time_limit, and compare their plans."""
    from tasks.trials.comparison.trying import checked_names

    names = checked_names(methods)  # here too, so that a misspelt one need not wait for Prefect
    flow = "flows.compare:compare_methods"
    if not _run(flow, input_path, out_dir, week, assignments, direct, methods=names).tables:
        raise RunFailed("No method found a plan.")


def scenarios(
    input_path: InputPath,
    scenarios_path: Annotated[Path, typer.Argument(metavar="SCENARIOS", help=_SCENARIOS)],
    out_dir: OutDir = DEFAULT_OUT,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Plan variations of the input, such as more demand or a closed site, beside the base."""
    from tasks.trials.scenarios.reading import read_scenarios

    read_scenarios(scenarios_path.expanduser().absolute())  # so a slip need not wait for Prefect
    flow, own = "flows.scenarios:scenarios", {"scenarios_path": scenarios_path}
    _require_all_solved(_run(flow, input_path, out_dir, week, assignments, direct, **own))


def backtest(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    methods: Annotated[Names, typer.Option("--methods", metavar="NAMES", help=_LOT_SIZING)] = None,
    vary: Annotated[Names, typer.Option("--vary", metavar="KEY=VALUES", help=_VARY)] = None,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Replan week after week against past sales or other demand, and report what came of it."""
    from tasks.trials.backtest.policies import checked_methods

    flow = "flows.backtest:backtest"
    own = {"methods": checked_methods(methods), "vary": _values_by_key(vary or [])}
    _require_all_solved(_run(flow, input_path, out_dir, week, assignments, direct, **own))


def _run(
    flow: str,
    input_path: Path,
    out_dir: Path,
    week: Week,
    assignments: Assignments,
    direct: bool,
    **own: object,
) -> "TrialReport":
    given = {"input_path": input_path, "out_dir": out_dir, "week": week, **own}
    with working():
        report = run_flow(flow, direct, given | {"settings": options.overrides_from(assignments)})
    _print_report(report)
    return report


def _print_report(report: "TrialReport") -> None:
    verdict, *points = report.conclusion
    out.print(f"\n{_wrapped(verdict)}", style="bold")
    _print_points(points)
    for title, meanings in report.glossaries.items():
        out.print(f"\n{title}", style="bold cyan")
        _print_points([f"{name}: {meaning}" for name, meaning in meanings.items()])
    for table in report.tables:
        out.print(f"\n{table.title}", style="bold cyan")
        out.print(_wrapped(table.about), style="dim")
        print_table(table.header, table.rows, right=table.header[1:])
    if report.notes:
        out.print("\nNotes", style="bold cyan")
        _print_points(report.notes)
    title = f"\nPublished the {report.page.stem} as run {report.run_id}"
    print_facts(title, {"Charts": report.page, "Database": report.database})


def _print_points(points: list[str]) -> None:
    for point in points:
        out.print(_wrapped(f"- {point}", indent="  "))


def _wrapped(text: str, indent: str = "") -> str:
    """A terminal would break words in two. In a pipe, a sentence stays on one line for `grep`."""
    if not out.is_terminal:
        return text
    width = min(out.width, _WIDEST_TEXT)
    return textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)


def _require_all_solved(report: "TrialReport") -> None:
    if report.unsolved:
        raise RunFailed(f"There are no figures for {', '.join(report.unsolved)}: see above.")


def _values_by_key(assignments: list[str]) -> dict[str, list[str]]:
    varied: dict[str, list[str]] = {}
    for assignment in assignments:
        key, values = options.key_and_value(
            assignment, "--vary", "KEY=VALUES, such as buffer_weeks=1,2"
        )
        varied.setdefault(key, []).extend(filter(None, map(str.strip, values.split(","))))
    return varied
