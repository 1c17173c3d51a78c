"""What the checks know of the previous plan."""

import polars as pl

_TEXT, _JARS, _AMOUNT = pl.String, pl.Int64, pl.Float64
_STOCK = ("opening_stock", "closing_stock")

# The queries in sql/checks can read these tables. With no previous plan, they are empty.
PREVIOUS: dict[str, dict[str, type[pl.DataType]]] = {
    "previous_forecast": {"sku": _TEXT, "week": _TEXT, "quantity": _JARS},
    "previous_receipts": {"component": _TEXT, "week": _TEXT, "quantity": _AMOUNT},
    "previous_expiring": {"sku": _TEXT, "best_before": pl.Date, "quantity": _JARS},
    "previous_extra_hours": dict.fromkeys(("site", "week"), _TEXT)
    | dict.fromkeys(("hours", "calendar_hours"), _AMOUNT),
    "previous_added": {"sku": _TEXT, "quantity": _JARS},  # to that run's count, as waiting
    # Of the weeks that have passed since:
    "previous_stock": {"sku": _TEXT, "week": _TEXT}
    | dict.fromkeys((*_STOCK, "filled", "demand", "released", "to_kits", "waiting_stock"), _JARS),
    "previous_components": {"component": _TEXT, "week": _TEXT} | dict.fromkeys(_STOCK, _AMOUNT),
    "previous_orders": dict.fromkeys(("component", "week", "arrival_week"), _TEXT)
    | {"quantity": _AMOUNT},
}
