"""What is still open of an order, and other quantities that may be the right one."""

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import quoted
from tasks.inputs.meaning.reading import IS_PLANNED, VERDICT, Reading
from tasks.inputs.meaning.units import AS_WRITTEN, size_of
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow, Kind
from tasks.inputs.schema.vocabulary import PIECES, headers_of, hint, words_of
from tasks.inputs.spellings.number_text import read_number
from tasks.inputs.spellings.week_text import read_month
from tasks.inputs.spellings.words import holds_numbers
from tasks.inputs.values.cells import looked_up

DONE = "done"  # the part of a row's quantity that is delivered or made already
PROGRESS = ("open_quantity", "done_quantity")
_QUANTITY, _OPEN, _DONE = map(pl.col, ("quantity", *PROGRESS))
_MOST_VALUES = 20_000


def keep_what_is_open(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A row of which nothing is open is closed."""
    if not reading.has(*PROGRESS):
        return rows
    # More than was ordered cannot be open, so such a column holds something else.
    is_open_known = rows.filter(_QUANTITY.clip(0) < _OPEN).is_empty()
    left = pl.coalesce(_OPEN if is_open_known else None, _QUANTITY - _DONE.clip(0), _QUANTITY)
    is_begun = (pl.col(VERDICT).is_null() & (_QUANTITY > 0) & (left < _QUANTITY)).fill_null(False)
    is_partly_done = is_begun & (left > 0)
    return rows.with_columns(
        pl.when(is_begun & (left <= 0))
        .then(pl.lit(Reason.CLOSED.value))
        .otherwise(VERDICT)
        .alias(VERDICT),
        pl.when(is_partly_done).then(_QUANTITY - left).otherwise(0.0).alias(DONE),
        pl.when(is_partly_done).then(left).otherwise(_QUANTITY).alias("quantity"),
    )


def report_quantities(rows: pl.DataFrame, reading: Reading) -> None:
    amount = reading.table.amount
    if not amount:
        return
    if reading.has(*PROGRESS):
        _report_progress(rows, reading)
    if reading.table.flow in (Flow.DEMAND, Flow.SALES):
        _report_negatives(rows.filter(IS_PLANNED), reading)
    unread = {
        place: header
        for place, header in reading.undecided.items()
        if fold(header) not in reading.table.parts and holds_numbers(reading.body[place])
    }
    if not unread and not reading.has("base_quantity"):
        return
    rows = rows.filter(IS_PLANNED, pl.col(amount).is_not_null())
    if reading.has("base_quantity"):
        units = [
            unit for unit in rows["base_unit"].drop_nulls().unique() if size_of(unit) != PIECES
        ]
        base = rows.select(
            pl.when(~pl.col("base_unit").is_in(units).fill_null(False)).then("base_quantity")
        )
        _report_second(
            rows.with_columns(second=base.to_series()), reading.header_of("base_quantity"), reading
        )
    for place, header in unread.items():
        beside = rows.with_columns(second=_as_numbers(reading.cells(place, rows)))
        if beside["second"].fill_null(0).abs().sum() and _may_count(header, beside, reading):
            _report_second(beside, header, reading)


def _report_progress(rows: pl.DataFrame, reading: Reading) -> None:
    name = next(filter(reading.has, PROGRESS))
    header = reading.header_of(name)
    if not (begun := rows.filter(IS_PLANNED, pl.col(DONE) > 0)).is_empty():
        problem = (
            f"{reading.total(begun[DONE])} are done already, and the "
            f"{reading.total(begun['quantity'])} that are still open are planned."
        )
        reading.note("quantities_converted", begun, header, problem)
    if name == "open_quantity":
        by_done = (_QUANTITY + pl.col(DONE) - _DONE).clip(0)
        differs = ~_OPEN.is_close(_QUANTITY, abs_tol=1e-6) | ~by_done.is_close(
            _QUANTITY, abs_tol=1e-6
        )
        odd = rows.filter(IS_PLANNED, _QUANTITY > 0, differs | (_OPEN.is_null() & _DONE.is_null()))
        if not odd.is_empty():
            problem = (
                "what is open does not follow from what was ordered and what is done. "
                f"{reading.total(odd['quantity'])} are planned. Correct the rows, or add "
                f"the column that is wrong to the setting tables.{reading.table.name}.ignore."
            )
            reading.note("quantities_agree", odd, header, problem)


def _report_negatives(rows: pl.DataFrame, reading: Reading) -> None:
    negatives = rows.filter(_QUANTITY < 0)
    if negatives.is_empty():
        return
    header = reading.header_of("quantity") if reading.has("quantity") else None
    below = reading.total(negatives["quantity"])
    if negatives.height > rows.filter(_QUANTITY > 0).height and rows["quantity"].sum() < 0:
        problem = (
            f"most quantities are below 0, {below} in all, as in a ledger of what left the stock. "
            "Give what is sold as positive numbers."
        )
        reading.note("quantities_positive", negatives, header, problem)
    elif reading.table.flow is Flow.DEMAND:  # In sales, returns are to be expected.
        problem = f"{below} are netted with the rest of their week, which is never below 0."
        reading.note("demand_not_negative", negatives, header, problem)


def _as_numbers(cells: pl.Series) -> pl.Series:
    """Near enough to compare, for a column whose decimal mark nobody has decided."""
    plain = cells.str.strip_prefix(NUMBER_TAG).cast(pl.Float64, strict=False)
    others = {}
    for text in cells.filter(plain.is_null()).drop_nulls().unique().head(_MOST_VALUES):
        numbers = (read_number(untag(text), mark, Kind.JARS) for mark in (".", ","))
        others[text] = next((float(number) for number in numbers if number is not None), None)
    return plain.fill_null(pl.select(looked_up(pl.lit(cells), others, pl.Float64)).to_series())


def _may_count(header: str, rows: pl.DataFrame, reading: Reading) -> bool:
    """By its header; or, if that says nothing, by behaving as a part or a multiple would."""
    table = reading.table
    assert table.amount
    read = reading.header_of(table.amount)
    is_progress = any(
        fold(header) in tier for name in PROGRESS for tier in headers_of(table.name, name)
    )
    if read in hint("open") or read in hint("base") or read in hint("free_stock"):
        return False
    if is_progress or (reading.header.weeks and read_month(header)):
        return True
    is_chosen = table.flow and table.amount in reading.options.columns
    if is_chosen or table.is_master or hint("no_quantity").occur_in(header):
        return False
    if hint("quantity").occur_in(header):
        is_size = {"conversion", "factor", "size", "per"}.intersection(words_of(header))
        return not (is_size and (reading.has("unit") or (rows["second"] == 1).all()))
    if reading.header.spread or not table.flow:
        return False
    second, first = rows["second"].fill_null(0), rows[AS_WRITTEN]
    is_whole = (second == first) & (first > 1)
    is_part = second.is_between(0, first).all() and is_whole.any()
    is_multiple = (first > 1).all() and (second % first == 0).all() and (second >= first).all()
    return is_part or (is_multiple and second.n_unique() > 1)


def _report_second(rows: pl.DataFrame, header: str, reading: Reading) -> None:
    table, second = reading.table, pl.col("second")
    assert table.amount
    ordered = pl.col(table.amount) + (pl.col(DONE) if DONE in rows.columns else 0)
    readings = [pl.col(table.amount), pl.col(AS_WRITTEN), ordered, ordered - pl.col(table.amount)]
    if header == reading.header_of("base_quantity"):
        readings = [ordered]
    if any(rows.filter(~second.is_close(each)).is_empty() for each in readings):
        return
    once = rows.unique(ROW) if reading.header.spread else rows
    remedy = f"If it does not matter, set {reading.setting('ignore', [header])}."
    if reading.has(table.amount) and table.flow:
        instead = reading.setting(f"columns.{table.amount}", header)
        remedy = f"To plan it instead, set {instead}. {remedy}"
    elif not table.flow:
        remedy = f"If it is scrap, set {reading.setting('columns.scrap_percent', header)}. {remedy}"
    planned = (
        f"from {quoted(reading.header_of(table.amount))} " if reading.has(table.amount) else ""
    )
    problem = (
        f"a second quantity, of {round(once['second'].sum(), 3):,.12g} in all, is not used: "
        f"{reading.total(rows[table.amount])} {planned}are planned. {remedy}"
    )
    differing = rows.filter(~second.is_close(readings[0]))
    shown = differing.filter(second != 0)
    reading.note("quantities_agree", differing if shown.is_empty() else shown, header, problem)
