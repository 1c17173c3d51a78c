"""The columns that reading adds to a table's own, to mark what it knows of each row."""

import polars as pl

# These are kept in the raw schema, the last four for the tables of orders only.
LEFT_OUT = "left_out"  # the Reason, or null for a row that is planned
PART = "part"  # its warehouse, order and the like, which tell rows apart; null if they may repeat
PERIOD = "period"  # the month, week, day or moment that its `week` was given as
SNAPSHOT = "snapshot"  # the same for `made_in`
WEEK_HEADER = "week_header"  # in a wide layout, the header above its cell
STILL_OPEN = "still_open"  # the part of its quantity that is open, if the source tells
DONE = "done"  # what has been taken off its quantity, as delivered or made
VERDICT = "verdict"  # a Reason that holds in any week, such as its status
IS_OVERDUE = "is_overdue"  # It is left out as past, but may still be open.
IS_PLANNED = pl.col(LEFT_OUT).is_null()

# These are added by layout/, where they apply.
DAY = "day"  # the date that stands beside a week
INHERITS = "inherits"  # It is a later line of an order, and has cells of the first.

# These only pass between the steps of meaning/, which start them at the values in INITIAL.
IS_OPEN = "is_open"  # Its status says that it is still to be carried out.
AS_WRITTEN = "as_written"  # its amount before any conversion
IS_ALL_DONE = "is_all_done"  # It is closed because nothing is open, and not by its status.
IS_ADDED = "is_added"  # The source does not have this row.
INITIAL = (
    pl.lit(None, pl.String).alias(VERDICT),
    *(pl.lit(None, pl.Float64).alias(name) for name in (AS_WRITTEN, STILL_OPEN)),
    *(pl.lit(False).alias(name) for name in (IS_OPEN, IS_OVERDUE, IS_ALL_DONE, IS_ADDED)),
    pl.lit(0.0).alias(DONE),
)
