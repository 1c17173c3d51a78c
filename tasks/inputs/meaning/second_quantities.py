"""Numbers beside the amount that is read, which may be the right one or may change it."""

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import quoted
from tasks.inputs.meaning.quantities import DONE, PROGRESS
from tasks.inputs.meaning.reading import IS_PLANNED, Reading
from tasks.inputs.meaning.units import AS_WRITTEN, size_of
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag
from tasks.inputs.schema.reasons import LEFT_OUT
from tasks.inputs.schema.terms import Kind
from tasks.inputs.schema.vocabulary import PIECES, headers_of, hint
from tasks.inputs.spellings.number_text import read_number
from tasks.inputs.spellings.week_text import read_month
from tasks.inputs.spellings.words import holds_numbers
from tasks.inputs.values.cells import looked_up

_MOST_VALUES = 20_000
_SECOND = pl.col("second")


def report_second_quantities(rows: pl.DataFrame, reading: Reading) -> None:
    table = reading.table
    if not table.amount:
        return
    amount = pl.col(table.amount)
    whole = amount + (pl.col(DONE) if DONE in rows.columns else 0)
    needed = {ROW, LEFT_OUT, table.amount, AS_WRITTEN, DONE, "base_quantity", "base_unit"}
    rows = rows.select(name for name in rows.columns if name in needed)
    if reading.has("base_quantity"):
        units = rows["base_unit"].drop_nulls().unique()
        is_other = pl.col("base_unit").is_in([unit for unit in units if size_of(unit) != PIECES])
        beside = rows.filter(IS_PLANNED, ~is_other.fill_null(False))
        beside = beside.with_columns(second="base_quantity")
        _report(beside, reading.header_of("base_quantity"), [whole], reading)
    for place, header in reading.undecided.items():
        if fold(header) in table.parts or not holds_numbers(reading.body[place]):
            continue
        if (by_header := _is_a_quantity(header, reading)) is False:
            continue
        beside = rows.filter(IS_PLANNED, amount.is_not_null())
        beside = beside.with_columns(second=_as_numbers(reading.cells(place, beside)))
        values = set(beside["second"].drop_nulls().unique().head(3))
        is_one_a_quantity = hint("surely_quantity").occur_in(header) or "%" in header
        if values <= {0} or (values <= {0, 1} and not is_one_a_quantity):
            continue
        known = [amount, pl.col(AS_WRITTEN), whole, whole - amount]
        if hint("taken").occur_in(header):
            known = [whole - amount]
        elif not table.flow and header not in hint("stock_quantity"):
            known = [pl.lit(1)]  # 100 lids for 100 jars
        if by_header or _behaves_as_one(beside):
            _report(beside, header, known, reading)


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
    read = reading.header_of(table.amount or "")
    if any(read in hint(name) for name in ("open", "base", "free_stock")):
        return False
    progress = (tier for name in PROGRESS for tier in headers_of(table.name, name))
    if any(fold(header) in tier for tier in progress) or (is_wide and read_month(header)):
        return True
    is_label = hint("no_quantity_alone").occur_in(header)
    if hint("no_quantity").occur_in(header) or (is_label and is_wide):
        return False
    if not is_label and any(hint(name).occur_in(header) for name in ("taken", "confirmed")):
        return True
    if table.flow and table.amount in reading.options.columns:
        return False  # The user has chosen among the others.
    if hint("unit_size").occur_in(header):
        return not (reading.has("unit") or table.is_master)
    if hint("surely_quantity").occur_in(header) or (
        not table.flow and hint("batch").occur_in(header)
    ):
        return True
    if is_label or hint("quantity").occur_in(header):
        return not is_label
    return False if is_wide or table.is_master or not table.flow else None


def _behaves_as_one(rows: pl.DataFrame) -> bool:
    """As a part of the amount would that is sometimes all of it, or the amount in smaller units."""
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
    remedy = f"If it does not matter, set {reading.setting('ignore', [header])}."
    if not table.flow:
        scrap, jars = (
            reading.setting(f"columns.{c}", header) for c in ("scrap_percent", "for_jars")
        )
        problem = f"is not used. If it is scrap, set {scrap}; if it is a batch of jars, {jars}."
    else:
        once = rows.unique(ROW)  # A row of the source may have been spread over weeks.
        problem = (
            f"of {round(once['second'].sum(), 3):,.12g} in all is not used. Planned: "
            f"{reading.total(rows[table.amount])}"
        )
        if reading.has(table.amount) and not hint("taken").occur_in(header):
            instead = reading.setting(f"columns.{table.amount}", header)
            read = quoted(reading.header_of(table.amount))
            problem += f", from {read}. To plan it instead, set {instead}"
        problem += "."
    differing = rows.filter(~_SECOND.is_close(known[0]))
    shown = differing.filter(_SECOND != 0)
    where = differing if shown.is_empty() else shown
    reading.note("quantities_agree", where, header, f"a second quantity {problem} {remedy}")
