"""The commands on an input folder: write an example, and check one without planning."""

import datetime as dt
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import Assignments, InputPath, Week, overrides_from

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]
Products = Annotated[
    int, typer.Option("--products", min=1, max=400, help="How many example products to write.")
]
Print = Annotated[
    bool, typer.Option("--print", help="Write the cleaned tables to standard output.")
]
DataDocs = Annotated[
    Path | None,
    typer.Option(
        "--data-docs",
        metavar="DIR",
        file_okay=False,
        help="Write Great Expectations' Data Docs to this folder.",
    ),
]


def init(folder: Folder = Path("input"), week: Week = None, products: Products = 400) -> None:
    """Write an input folder with an example grocer, to run as it is or to edit."""
    from tasks.common.weeks import week_label
    from tasks.example.folder import write_example
    from tasks.inputs.spellings.week_text import read_first_week

    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise typer.BadParameter(
            f"{folder} is in use; name a new or empty folder", param_hint="DIR"
        )
    try:
        first_week = read_first_week(week) if week else week_label(dt.date.today())
    except ValueError as error:
        raise typer.BadParameter(f"{week} {error}", param_hint="--week") from None
    write_example(folder, first_week, products, pin_week=bool(week))
    typer.echo(f"Wrote a grocer with {products} products to {folder}, planned from {first_week}.")
    typer.echo(f"Plan it with: fillplan run {folder} --out out")


def validate(
    input_path: InputPath,
    week: Week = None,
    assignments: Assignments = None,
    print_tables: Print = False,
    data_docs: DataDocs = None,
) -> None:
    """Read and check the input, without planning."""
    from tasks import inputs
    from tasks.inputs.settings_file import load_settings

    settings = load_settings(input_path, overrides_from(assignments, week))
    with tempfile.TemporaryDirectory(prefix="fillplan-") as folder:
        work_db = Path(folder) / "work.duckdb"
        row_counts = inputs.extract(input_path, work_db, settings)
        try:
            results = inputs.validate(work_db, settings, data_docs=data_docs, input_path=input_path)
        finally:
            if data_docs and (data_docs / "index.html").exists():
                typer.echo(f"Data Docs: {data_docs / 'index.html'}", err=True)
        totals = inputs.totals_in_words(work_db)
        for text in inputs.cleaned_tables(work_db) if print_tables else ():
            sys.stdout.buffer.write(text.encode())  # UTF-8, whatever the console's code page

    warnings = inputs.findings_of(results, "warning")
    lines = [f"Note: {note}" for note in inputs.findings_of(results, "info")]
    lines += [f"Warning: {warning}" for warning in warnings]
    read = ", ".join(f"{table} {count:,}" for table, count in row_counts.items())
    passed = sum(result.success for result in results)
    lines += [
        *totals,
        f"Rows read: {read}.",
        f"The input can be planned from {settings.first_week}: {passed} of {len(results)} checks "
        "passed.",
    ]
    typer.echo("\n".join(lines), err=print_tables)
