"""`fillplan init`: write an input folder to edit."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import Week

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]
Products = Annotated[
    int, typer.Option("--products", min=1, max=400, help="How many example products to write.")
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
