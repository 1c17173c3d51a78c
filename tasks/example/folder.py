"""Writes the example's files."""

import csv
from pathlib import Path

from tasks.example.grocer import invent_tables, room_for_stock

_SETTINGS = Path(__file__).with_name("settings.toml.template")


def write_example(
    folder: Path,
    first_week: str,
    products: int = 400,
    *,
    pin_week: bool = True,
    history: bool = True,
) -> None:
    """With `pin_week` the settings name the first week; without, a run takes the current one.

    Without `history` the forecast is all that is known of demand: there are no past sales, events,
    orders, overrides or successor, and no settings for them.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in invent_tables(first_week, products, history=history).items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    settings = _SETTINGS.read_text(encoding="utf-8").format(
        first_week=f'{"" if pin_week else "# "}first_week = "{first_week}"',
        max_stock=room_for_stock(first_week, products),
        with_history="" if history else "# ",
    )
    (folder / "fillplan.toml").write_text(settings, encoding="utf-8")
