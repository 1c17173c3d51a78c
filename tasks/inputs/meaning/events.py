"""An event is typed with its start and its end, and planned by week."""

import polars as pl

from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import too_large
from tasks.inputs.schema import largest
from tasks.inputs.schema.marks import IS_ADDED, PART
from tasks.inputs.values.cells import fault_of, per_value

_ORIGIN = "2000-W01"


def spread_events(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A row for each week of an event. A check compares those that fall in the same week."""
    if not reading.table.lists_events:
        return rows
    first, last = (
        per_value(rows[name], lambda week: weeks_between(_ORIGIN, week), pl.Int64)
        for name in ("week", "last_week")
    )
    weeks = last - first + 1
    too_long = f"is more than {largest.WEEKS_AHEAD} weeks after the event's start. Correct it."
    fault = pl.coalesce(
        fault_of("last_week"),
        pl.when(weeks < 1).then(pl.lit("is before the event's start. Correct one of the two.")),
        pl.when(weeks > largest.WEEKS_AHEAD).then(pl.lit(too_long)),
    )
    rows = rows.with_columns(
        fault,
        pl.lit(None, pl.String).alias(PART),
        first=first,
        weeks=pl.when(fault.is_null()).then(weeks).fill_null(1),
    )
    if rows["weeks"].sum() > largest.ROWS:
        raise too_large(largest.ROWS, "rows, with one for each week of an event")
    rows = rows.with_columns(step=pl.int_ranges("weeks")).explode("step", empty_as_null=False)
    index = rows["first"] + rows["step"]
    labels = {at: add_weeks(_ORIGIN, at) for at in index.drop_nulls().unique()}
    week = pl.lit(index).replace_strict(labels, default=None, return_dtype=pl.String)
    return rows.with_columns((pl.col("step") > 0).alias(IS_ADDED), week=week)
