"""Orders that are past due and still open. A forecast for a past week is simply over."""

import polars as pl

from tasks.inputs.findings import listed, quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.quantities import PROGRESS
from tasks.inputs.meaning.returned_fills import ORIGIN
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import IS_OPEN, IS_OVERDUE, IS_PLANNED, VERDICT
from tasks.inputs.schema.terms import Flow
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.values.cells import text_of


def lists_orders(reading: Reading) -> bool:
    """Whether the rows are surely orders. A forecast by week may also say what was shipped."""
    has_progress = reading.has(*PROGRESS) and not hint("week").occur_in(reading.header_of("week"))
    is_of_orders = reading.header_of("quantity") in hint("open", "ordered")
    return bool(reading.header.hinting("order")) or has_progress or is_of_orders


def may_list_orders(reading: Reading) -> bool:
    """A due date alone does not prove it, since some forecasts are by delivery date too."""
    is_forecast = hint("forecast").occur_in(reading.header_of("quantity"))
    return lists_orders(reading) or (reading.header_of("week") in hint("due") and not is_forecast)


def move_overdue(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A customer still waits, so demand moves to the first week. Late supply is not counted on."""
    flow, choice, first_week = reading.table.flow, reading.options.overdue, reading.first_week
    if flow not in (Flow.DEMAND, Flow.ORDERS, Flow.FILLS, Flow.RECEIPTS) or choice == "leave_out":
        return rows
    is_late = IS_PLANNED & pl.col(VERDICT).is_null() & (pl.col("week") < first_week)
    is_late &= (pl.col("quantity") > 0).fill_null(True)  # One that cannot be read is not let go.
    if flow is not Flow.RECEIPTS:
        is_late &= ~pl.col("sku").is_in(list(reading.masters.unplanned))
    is_moved = is_late = is_late.fill_null(False)
    if not choice:
        if reading.has(ORIGIN):  # An old workbook's fills have numbers, but need not be open.
            return rows
        is_open = pl.col(IS_OPEN) | pl.any_horizontal(pl.col(PROGRESS).is_not_null())
        is_open |= reading.header_of("quantity") in hint("open")
        is_waited_for = flow is Flow.ORDERS or (flow is Flow.DEMAND and may_list_orders(reading))
        is_moved = is_late & is_open & is_waited_for
        if flow is not Flow.DEMAND or may_list_orders(reading):
            is_open |= pl.col("status").is_not_null()
        if flow is Flow.RECEIPTS:  # Nothing else shows whether a delivery came.
            is_open = pl.lit(True)
        elif flow is Flow.FILLS and rows["order_id"].count():
            is_open |= pl.col("order_id").is_not_null()
        elif orders := reading.header.hinting("order"):
            is_open |= reading.cells(orders[0], rows).is_not_null()
        else:
            is_open |= lists_orders(reading)
        rows = rows.with_columns((is_late & is_open & ~is_moved).alias(IS_OVERDUE))
        moved, dropped = rows.filter(is_moved), rows.filter(IS_OVERDUE)
        _report(moved, f"is open and past due, and is planned in {first_week}", reading)
        _report(dropped, "is past due and left out, but may still be open", reading)
    return rows.with_columns(week=pl.when(is_moved).then(pl.lit(first_week)).otherwise("week"))


def _report(rows: pl.DataFrame, what: str, reading: Reading) -> None:
    first = rows.select(ROW, reading.table.subject.name, "quantity", text_of("week")).head(10)
    say = reading.in_words
    orders = [
        f"{say(jars) if jars else 'some'} of {quoted(code)} for {quoted(due)} (row {at})"
        for at, code, jars, due in first.rows()
    ]
    more = f" and {rows.height - 10:,} more" if rows.height > 10 else ""
    problem = f"a total of {say(rows['quantity'])} {what}: {listed(orders)}{more}."
    settings = ("overdue", "first_week"), ("overdue", "leave_out")
    reading.note("orders_on_time", rows, None, problem, "To decide, set {} or {}.", *settings)
