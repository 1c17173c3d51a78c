"""What is still open of an order, and quantities below zero."""

import polars as pl

from tasks.inputs.meaning.reading import IS_ALL_DONE, IS_PLANNED, VERDICT, Reading
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.spellings.words import DASH
from tasks.inputs.values.cells import text_of

DONE = "done"  # the part of a row's quantity that is delivered or made already
PROGRESS = ("open_quantity", "done_quantity")
_QUANTITY, _OPEN, _DONE = map(pl.col, ("quantity", *PROGRESS))


def keep_what_is_open(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A row of which nothing is open is closed."""
    if not reading.has(*PROGRESS):
        return rows
    # More than was ordered cannot be open, so such a column holds something else.
    is_open_known = rows.filter(_QUANTITY.clip(0) < _OPEN).is_empty()
    left = pl.coalesce(_OPEN if is_open_known else None, _QUANTITY - _DONE.clip(0), _QUANTITY)
    is_begun = (pl.col(VERDICT).is_null() & (_QUANTITY > 0) & (left < _QUANTITY)).fill_null(False)
    is_partly_done, is_all_done = is_begun & (left > 0), is_begun & (left <= 0)
    return rows.with_columns(
        pl.when(is_all_done).then(pl.lit(Reason.CLOSED.value)).otherwise(VERDICT).alias(VERDICT),
        is_all_done.alias(IS_ALL_DONE),
        pl.when(is_partly_done).then(_QUANTITY - left).otherwise(0.0).alias(DONE),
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
        if not words.is_empty():
            problem = "a word for no value counts as 0. Write a number, or nothing."
            reading.note("empty_cells_clear", words, reading.header_of(name), problem)


def _report_progress(rows: pl.DataFrame, reading: Reading) -> None:
    name = next(filter(reading.has, PROGRESS))
    header = reading.header_of(name)
    if not (begun := rows.filter(IS_PLANNED, pl.col(DONE) > 0)).is_empty():
        problem = (
            f"{reading.total(begun[DONE])} are done already, and the "
            f"{reading.total(begun['quantity'])} that are still open are planned."
        )
        reading.note("quantities_converted", begun, header, problem)
    done = rows.filter(IS_ALL_DONE, pl.col(LEFT_OUT) == Reason.CLOSED.value)
    if not done.is_empty():
        problem = f"{reading.total(done['quantity'])} left out, as none of them is still open."
        reading.note("all_rows_read", done, header, problem)
    if name == "open_quantity":
        by_done = (_QUANTITY + pl.col(DONE) - _DONE).clip(0)
        differs = ~_OPEN.is_close(_QUANTITY, abs_tol=1e-6) | ~by_done.is_close(
            _QUANTITY, abs_tol=1e-6
        )
        odd = rows.filter(IS_PLANNED, _QUANTITY > 0, differs | (_OPEN.is_null() & _DONE.is_null()))
        odd = pl.concat([odd, done.filter(_DONE < _QUANTITY)])
        if not odd.is_empty():
            problem = (
                "what is open does not follow from what was ordered and what is done. "
                f"Planned of these: {reading.total(odd.filter(IS_PLANNED)['quantity'])}. Correct "
                f"the rows, or set {reading.setting('ignore', [header])}."
            )
            reading.note("quantities_agree", odd, header, problem)


def _report_negatives(rows: pl.DataFrame, reading: Reading) -> None:
    negatives = rows.filter(IS_PLANNED, _QUANTITY < 0)
    if negatives.is_empty():
        return
    header = reading.header_of("quantity") if reading.has("quantity") else None
    below = reading.total(negatives["quantity"])
    planned = rows.select(_QUANTITY.filter(IS_PLANNED)).to_series()
    if negatives.height > (planned > 0).sum() and planned.sum() < 0:
        problem = (
            f"most quantities are below 0, {below} in all, as in a ledger of what left the stock. "
            "Give what is sold as positive numbers."
        )
        reading.note("quantities_positive", negatives, header, problem)
    elif reading.table.flow is Flow.DEMAND:  # In sales, returns are to be expected.
        problem = f"{below} are netted with the rest of their week, which is never below 0."
        reading.note("demand_not_negative", negatives, header, problem)
