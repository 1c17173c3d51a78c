"""What is still open of an order, and quantities below zero."""

import polars as pl

from tasks.inputs.layout.reading import Reading
from tasks.inputs.schema.marks import DONE, IS_ALL_DONE, IS_PLANNED, LEFT_OUT, STILL_OPEN, VERDICT
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.words import DASH
from tasks.inputs.values.cells import text_of

PROGRESS = ("open_quantity", "done_quantity")
_QUANTITY, _OPEN, _DONE = map(pl.col, ("quantity", *PROGRESS))


def states_what_is_open(reading: Reading) -> bool:
    return reading.has("open_quantity") or reading.header_of("quantity") in hint("open")


def keep_what_is_open(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    if not (reading.has(*PROGRESS) or states_what_is_open(reading)):
        return rows
    left = _QUANTITY if reading.header_of("quantity") in hint("open") else pl.lit(None, pl.Float64)
    if reading.has(*PROGRESS):
        # More than was ordered cannot be open, so such a column holds something else.
        is_open_known = rows.filter(_QUANTITY.clip(0) < _OPEN).is_empty()
        left = pl.coalesce(_OPEN if is_open_known else None, _QUANTITY - _DONE.clip(0), left)
    return take_off_what_is_done(rows.with_columns(left.alias(STILL_OPEN)))


def take_off_what_is_done(rows: pl.DataFrame) -> pl.DataFrame:
    """For the rows that have no VERDICT. One of which nothing is open is closed."""
    left = pl.col(STILL_OPEN)
    is_begun = (pl.col(VERDICT).is_null() & (_QUANTITY > 0) & (left < _QUANTITY)).fill_null(False)
    is_partly_done, is_all_done = is_begun & (left > 0), is_begun & (left <= 0)
    return rows.with_columns(
        pl.col(VERDICT).fill_null(Reason.CLOSED.where(is_all_done)),
        pl.col(IS_ALL_DONE) | is_all_done,
        pl.when(is_partly_done).then(_QUANTITY - left).otherwise(DONE).alias(DONE),
        pl.when(is_partly_done).then(left).otherwise(_QUANTITY).alias("quantity"),
    )


def report_quantities(rows: pl.DataFrame, reading: Reading) -> None:
    if reading.has(*PROGRESS):
        _report_progress(rows, reading)
    if reading.table.flow in (Flow.DEMAND, Flow.SALES):
        _report_negatives(rows, reading)
    name = reading.table.amount
    if name and reading.has(name) and not reading.table.by_name[name].required:
        cells = reading.cells(reading.header.places[name], rows)
        words = rows.filter(pl.col(text_of(name)).is_null(), ~cells.str.contains(DASH))
        problem, remedy = "a word for no value counts as 0.", "Write a number, or nothing."
        reading.note("empty_cells_clear", words, reading.header_of(name), problem, remedy)


def _report_progress(rows: pl.DataFrame, reading: Reading) -> None:
    name = next(filter(reading.has, PROGRESS))
    header, say = reading.header_of(name), reading.in_words
    ignore = "ignore", [header]
    begun = rows.filter(IS_PLANNED, pl.col(DONE) > 0)
    problem = f"{say(begun[DONE])} are done already, and the {say(begun['quantity'])} that are"
    reading.note("quantities_converted", begun, header, f"{problem} still open are planned.")
    done = rows.filter(IS_ALL_DONE, pl.col(LEFT_OUT) == Reason.CLOSED)
    problem = f"{say(done['quantity'])} left out, as none of them is still open."
    reading.note("all_rows_read", done, header, problem)
    if header in hint("unsure_progress") and name not in reading.options.columns:
        taken_off = say(pl.concat([begun[DONE], done["quantity"]]))
        problem = (
            f"{taken_off} are not planned, since the column is read as {name}. "
            "In some systems this header means something else."
        )
        lowered, remedy = pl.concat([begun, done]), "To decide, set {} or {}."
        named = f"columns.{name}", header
        reading.note("quantities_agree", lowered, header, problem, remedy, named, ignore)
    if name == "open_quantity":
        by_done = (_QUANTITY + pl.col(DONE) - _DONE).clip(0)
        agrees = _OPEN.is_close(_QUANTITY, abs_tol=1e-6) & by_done.is_close(_QUANTITY, abs_tol=1e-6)
        odd = rows.filter(IS_PLANNED, _QUANTITY > 0, ~agrees | (_OPEN.is_null() & _DONE.is_null()))
        problem = "what is open does not follow from what was ordered and what is done."
        problem += f" Planned of these: {say(odd['quantity'])}."
        odd = pl.concat([odd, done.filter(_DONE < _QUANTITY)])
        remedy = "Correct the rows, or set {}."
        reading.note("quantities_agree", odd, header, problem, remedy, ignore)


def _report_negatives(rows: pl.DataFrame, reading: Reading) -> None:
    negatives = rows.filter(IS_PLANNED, _QUANTITY < 0)
    header = reading.header_of("quantity") if reading.has("quantity") else None
    below = reading.in_words(negatives["quantity"])
    planned = rows.select(_QUANTITY.filter(IS_PLANNED)).to_series()
    if negatives.height > (planned > 0).sum() and planned.sum() < 0:
        problem = (
            f"most quantities are below 0, {below} in all, as in a ledger of what left the stock."
        )
        remedy = "Give what is sold as positive numbers."
        reading.note("quantities_positive", negatives, header, problem, remedy)
    elif reading.table.flow is Flow.DEMAND:  # In sales, returns are to be expected.
        problem = f"{below} are netted with the rest of their week, which is never below 0."
        reading.note("demand_not_negative", negatives, header, problem)
