"""Numbers beside the amount that is read, which may be the right one or may change it."""

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.quantities import PROGRESS
from tasks.inputs.meaning.units import size_of
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag
from tasks.inputs.schema.marks import AS_WRITTEN, DONE, IS_PLANNED, LEFT_OUT
from tasks.inputs.schema.terms import Kind
from tasks.inputs.schema.vocabulary import PIECES, headers_of, hint
from tasks.inputs.spellings.number_text import read_number
from tasks.inputs.spellings.week_text import read_month
from tasks.inputs.spellings.words import holds_numbers
from tasks.inputs.values.cells import looked_up, per_value

_MOST_VALUES = 20_000
_SECOND = pl.col("second")


def report_second_quantities(rows: pl.DataFrame, reading: Reading) -> None:
    table = reading.table
    if not table.amount:
        return
    amount, done = pl.col(table.amount), pl.col(DONE)
    if reading.has("base_quantity"):
        is_pieces = per_value(rows["base_unit"], lambda unit: size_of(unit) == PIECES, pl.Boolean)
        beside = rows.with_columns(second="base_quantity")
        beside = beside.filter(IS_PLANNED, is_pieces.fill_null(True))
        _report(beside, reading.header_of("base_quantity"), [amount + done], reading)
    rows = rows.select(ROW, LEFT_OUT, amount, AS_WRITTEN, done)
    rows = rows.filter(IS_PLANNED, amount.is_not_null())
    for place, header in reading.undecided.items():
        if fold(header) in table.parts or not holds_numbers(reading.body[place]):
            continue
        if (by_header := _is_a_quantity(header, reading)) is False:
            continue
        beside = rows.with_columns(second=_as_numbers(reading.cells(place, rows)))
        values = set(beside["second"].drop_nulls().unique().head(3))
        is_one_a_quantity = hint("surely_quantity").occur_in(header) or "%" in header
        known = [amount, pl.col(AS_WRITTEN), amount + done, done]
        if header in hint("next_posting"):  # It may be what is open, and then even 0 matters.
            known = [amount, pl.col(AS_WRITTEN)]
        elif values <= {0} or (values <= {0, 1} and not is_one_a_quantity):
            continue
        elif _is_taken_off(header, reading):
            known = [done]
        elif not table.flow and header not in hint("stock_quantity"):
            known = [pl.lit(1)]  # 100 lids for 100 jars
        if by_header or _behaves_as_one(beside):
            _report(beside, header, known, reading)


def _stands_for(header: str, name: str, reading: Reading) -> bool:
    return any(fold(header) in tier for tier in headers_of(reading.table.name, name))


def _is_taken_off(header: str, reading: Reading) -> bool:
    """Such a quantity matters even where it equals the amount."""
    return hint("taken").occur_in(header) or _stands_for(header, "done_quantity", reading)


def _as_numbers(cells: pl.Series) -> pl.Series:
    """Near enough to compare, for a column whose decimal mark nobody has decided."""
    plain = cells.str.strip_prefix(NUMBER_TAG).cast(pl.Float64, strict=False)
    others = {}
    for text in cells.filter(plain.is_null()).drop_nulls().unique().head(_MOST_VALUES):
        numbers = (read_number(untag(text).rstrip("%"), mark, Kind.JARS) for mark in (".", ","))
        others[text] = next((float(number) for number in numbers if number is not None), None)
    return plain.fill_null(pl.select(looked_up(pl.lit(cells), others, pl.Float64)).to_series())


def _is_a_quantity(header: str, reading: Reading) -> bool | None:
    """None if the header does not say."""
    table, is_wide = reading.table, bool(reading.header.spread)
    if reading.header_of(table.amount or "") in hint("open", "base", "free_stock"):
        return False
    if header in hint("next_posting") and "open_quantity" in table.by_name:
        return not reading.has(*PROGRESS)
    is_progress = any(_stands_for(header, name, reading) for name in PROGRESS)
    if is_progress or (is_wide and read_month(header)):
        return True
    is_label = hint("no_quantity_alone").occur_in(header)
    if hint("no_quantity").occur_in(header) or (is_label and is_wide):
        return False
    if not is_label and hint("taken", "confirmed").occur_in(header):
        return True
    if table.flow and table.amount in reading.options.columns:
        return False  # The user has chosen among the others.
    if hint("unit_size").occur_in(header):
        return not (reading.has("unit") or table.is_master)
    is_batch = not table.flow and hint("batch").occur_in(header)
    if is_batch or hint("surely_quantity").occur_in(header):
        return True
    if is_label or hint("quantity").occur_in(header):
        return not is_label
    return False if is_wide or table.is_master or not table.flow else None


def _behaves_as_one(rows: pl.DataFrame) -> bool:
    """Whether it looks like a delivered part of the amount, or the amount in smaller units."""
    second, first = rows["second"].fill_null(0), rows[AS_WRITTEN]
    is_part = second.is_between(0, first).all() and ((second == first) & (first > 1)).any()
    is_multiple = ((first > 1) & (second % first == 0) & (second >= first)).all()
    return is_part or (is_multiple and second.n_unique() > 1)


def _report(rows: pl.DataFrame, header: str, known: list[pl.Expr], reading: Reading) -> None:
    """Unless it only repeats one of the `known` amounts."""
    if any(rows.filter(~_SECOND.is_close(each)).is_empty() for each in known):
        return
    table = reading.table
    assert table.amount
    if not table.flow:
        problem, remedy = "is not used.", "If it is scrap, set {}; if it is a batch of jars, {}. "
        columns = ["scrap_percent", "for_jars"]
    else:
        second = rows.unique(ROW)["second"].sum()  # A row may have been spread over weeks.
        problem = f"of {round(second, 3):,.12g} in all is not used. "
        problem += f"Planned: {reading.in_words(rows[table.amount])}"
        remedy, columns = "", []
        if reading.has(table.amount) and not _is_taken_off(header, reading):
            problem += f", from {quoted(reading.header_of(table.amount))}"
            remedy, columns = "To plan it instead, set {}. ", [table.amount]
        problem += "."
    differing = rows.filter(~_SECOND.is_close(known[0]))
    shown = differing.filter(_SECOND != 0)
    settings = *((f"columns.{name}", header) for name in columns), ("ignore", [header])
    problem, remedy = f"a second quantity {problem}", remedy + "If it does not matter, set {}."
    where = differing if shown.is_empty() else shown
    reading.note("quantities_agree", where, header, problem, remedy, *settings)
