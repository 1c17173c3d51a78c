"""Writes the example's files."""

import csv
from pathlib import Path

from tasks.example.grocer import invent_tables, room_for_stock

_SETTINGS = """\
# Settings for this input. Remove the # before one to change it from its default.

# Without first_week, each run plans from the week that it runs in.
{first_week}

# Firm orders are laid over the fills that the previous plan had in the frozen weeks; 0 cancels one.
# Use "replace" if firm_orders lists every order that there is.
firm_orders_mode = "add"

# The share of demand to meet from stock. Each product's buffer for it is learnt from sales_history.
{service_level}

# No fill is planned whose jars, seals or labels cannot be there in time.
components_limit_fills = true

# The jars that the example's warehouse holds. Put in your own figure, or remove the line.
max_stock = {max_stock}
# overflow_cost = 1         # per jar and week above it
# min_shelf_life_weeks = 0  # that a jar must have left before its best_before to be sold

# horizon_weeks = 30
# frozen_weeks = 2        # the lead time: these weeks hold firm orders only
# buffer_weeks = 1        # weeks of demand to keep in stock, if the history is too short

# holding_cost = 0.04     # per jar and week
# setup_cost = 200        # per fill
# stockout_cost = 10000   # per jar of lost sales; without a service_level, buffers weigh it if set

# setup_hours = 0.25
# deep_clean_hours = 1.5  # between products whose allergens conflict

# time_limit = 300        # seconds for all solving
"""


def write_example(
    folder: Path,
    first_week: str,
    products: int = 400,
    *,
    pin_week: bool = True,
    history: bool = True,
) -> None:
    """With `pin_week` the settings name the first week; without, a run takes the current one.

    Without `history` there are no past sales or forecasts, and so no service level.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in invent_tables(first_week, products, history=history).items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    settings = _SETTINGS.format(
        first_week=f'{"" if pin_week else "# "}first_week = "{first_week}"',
        max_stock=room_for_stock(first_week, products),
        service_level=f"{'' if history else '# '}service_level = 0.99",
    )
    (folder / "fillplan.toml").write_text(settings, encoding="utf-8")
