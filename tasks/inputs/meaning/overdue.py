"""Orders that are past due and still open. A forecast for a past week is simply over."""

import polars as pl

from tasks.inputs.findings import listed, quoted
from tasks.inputs.layout.order_lines import order_place
from tasks.inputs.meaning.quantities import PROGRESS
from tasks.inputs.meaning.reading import VERDICT, Reading
from tasks.inputs.meaning.statuses import IS_OPEN
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.reasons import LEFT_OUT
from tasks.inputs.schema.terms import Flow
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.values.cells import text_of


def lists_orders(reading: Reading) -> bool:
    """Beside weeks, what was shipped may as well be that of a plain forecast."""
    quantity = reading.header_of("quantity")
    has_progress = reading.has(*PROGRESS) and not hint("week").occur_in(reading.header_of("week"))
    is_of_orders = quantity in hint("open") or quantity in hint("ordered")
    return bool(order_place(reading.header)) or has_progress or is_of_orders


def is_order_book(reading: Reading) -> bool:
    """Or may be one, since some forecasts are by delivery date too."""
    is_forecast = hint("forecast").occur_in(reading.header_of("quantity"))
    return lists_orders(reading) or (reading.header_of("week") in hint("due") and not is_forecast)


def move_overdue(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A customer still waits, so demand moves to the first week. Late supply is not counted on."""
    flow, choice = reading.table.flow, reading.options.overdue
    if flow not in (Flow.DEMAND, Flow.FILLS, Flow.RECEIPTS) or choice == "leave_out":
        return rows
    is_late = (
        (pl.col("week") < reading.first_week)
        & (pl.col("quantity") > 0).fill_null(True)  # One that cannot be read is not let go either.
        & pl.all_horizontal(pl.col(VERDICT, LEFT_OUT).is_null())
        & ~pl.col(reading.table.subject.name).is_in(
            list(reading.masters.unplanned if flow is not Flow.RECEIPTS else ())
        )
    ).fill_null(False)
    is_moved = is_late
    if not choice:
        is_open = pl.col(IS_OPEN) | pl.any_horizontal(pl.col(PROGRESS).is_not_null())
        is_open |= reading.header_of("quantity") in hint("open")
        may_be_open = is_open
        if flow is not Flow.DEMAND or is_order_book(reading):
            may_be_open |= pl.col("status").is_not_null()
        if order := order_place(reading.header):
            may_be_open |= reading.cells(order, rows).is_not_null()
        else:
            may_be_open |= (
                is_order_book(reading) if flow is Flow.RECEIPTS else lists_orders(reading)
            )
        is_moved = is_late & is_open & (flow is Flow.DEMAND and is_order_book(reading))
        _report(
            rows.filter(is_moved),
            f"is open and past due, and is planned in {reading.first_week}",
            reading,
        )
        _report(
            rows.filter(is_late & may_be_open & ~is_moved),
            "is past due and left out, but may still be open",
            reading,
        )
    return rows.with_columns(
        pl.when(is_moved).then(pl.lit(reading.first_week)).otherwise("week").alias("week")
    )


def _report(rows: pl.DataFrame, what: str, reading: Reading) -> None:
    if rows.is_empty():
        return
    columns = ROW, reading.table.subject.name, "quantity", text_of("week")
    orders = [
        f"{reading.amount(amount) if amount else 'some'} of {quoted(code)} "
        f"for {quoted(due)} (row {at})"
        for at, code, amount, due in rows.select(columns).head(10).rows()
    ]
    more = f" and {rows.height - 10:,} more" if rows.height > 10 else ""
    problem = (
        f"a total of {reading.total(rows['quantity'])} {what}: {listed(orders)}{more}. To "
        f"decide, set {reading.setting('overdue', 'first_week')} or "
        f"{reading.setting('overdue', 'leave_out')}."
    )
    reading.note("orders_on_time", rows, None, problem)
