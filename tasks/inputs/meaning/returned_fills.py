"""The workbook's sheet Fills, given back as firm_orders: which of its rows are orders.

A hidden column holds each row as it was written, so an edit is known however old the workbook is.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import INITIAL, IS_ADDED, LEFT_OUT, PART, PERIOD
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.spellings.words import FALSE
from tasks.inputs.values.cells import text_of

ORIGIN = "fillplan_origin"
_FILL = ("sku", "week", "quantity", "site")
_HOW = "In the sheet Fills, put an x under pin or edit the row. A quantity of 0 cancels a fill."


class _Origin(NamedTuple):
    sku: str
    week: str
    quantity: int
    site: str | None
    rows: int  # in the whole sheet


def origin_of(fill: Mapping[str, Any], rows: int) -> str:
    return json.dumps([*(fill[name] for name in _FILL), rows])


def chosen_fills(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Leave out the rows that are neither pinned nor edited, and cancel a moved fill's old week."""
    if not reading.has(ORIGIN):
        return rows
    origins = list(map(_read_origin, rows[ORIGIN]))
    fills = rows.select(_FILL).rows()
    is_edited = [not was or was[:4] != fill for was, fill in zip(origins, fills, strict=True)]
    rows = rows.with_columns(pl.when(~pl.col("pin").str.to_lowercase().is_in(FALSE)).then("pin"))
    edited = pl.Series(is_edited, dtype=pl.Boolean)
    is_chosen = edited | rows["pin"].is_not_null()
    is_copy = pl.lit(edited) & pl.col("order_id").is_in(rows.filter(~edited)["order_id"].implode())
    rows = rows.with_columns(pl.when(~is_copy).then("order_id"))  # The original keeps its number.

    left = set(filter(None, origins))
    written = max((origin.rows for origin in left), default=0)
    # To keep only some rows is the other way of choosing them.
    if rows.height >= (written if reading.settings.firm_orders_mode == "replace" else written / 2):
        rows = rows.with_columns(Reason.NOT_PINNED.where(~pl.lit(is_chosen)).alias(LEFT_OUT))
        coming = rows.filter(is_chosen & (rows["week"] >= reading.first_week).fill_null(True))
        if (deleted := written - len(left)) > 0:
            problem = (
                f"lacks {deleted:,} of the rows that it was written with, which cancels nothing."
            )
            reading.remark("fills_pinned", problem, _HOW)
        elif coming.is_empty():
            problem = f"changes nothing: no row from {reading.first_week} on is pinned or edited."
            reading.remark("fills_pinned", problem, f"{_HOW} Or remove the file.")
        problem = "read as firm orders. The other rows are neither pinned nor edited."
        reading.note("all_rows_read", coming, None, problem)
    return pl.concat([rows, _vacated(rows, origins)], how="diagonal_relaxed")


def _read_origin(text: str | None) -> _Origin | None:
    """None for a row that the user has added."""
    try:
        sku, week, quantity, site, rows = json.loads(text or "")
        return _Origin(str(sku), str(week), int(quantity), site and str(site), int(rows))
    except (ValueError, TypeError):
        return None


def _vacated(rows: pl.DataFrame, origins: list[_Origin | None]) -> pl.DataFrame:
    """An order of 0 for each product and week that a row has left, and that no other row has."""
    taken = set(rows.select("sku", "week").rows())
    left = {
        (was.sku, was.week): row
        for was, row in zip(origins, rows[ROW], strict=True)
        if was and was.quantity and (was.sku, was.week) not in taken
    }
    zeros = [
        {ROW: row, PERIOD: week, PART: "", "sku": sku, "week": week, "quantity": 0.0}
        | {text_of("sku"): sku, text_of("week"): week, text_of("quantity"): "0"}
        for (sku, week), row in left.items()
    ]
    extra = pl.DataFrame(zeros).with_columns(INITIAL).with_columns(pl.lit(True).alias(IS_ADDED))
    return extra if zeros else rows.clear()
