"""Brings amounts into jars, or into their component's unit, and refuses those that it cannot."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import all_quoted, quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.schema.marks import AS_WRITTEN, IS_PLANNED
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.schema.vocabulary import PIECES, UNITS, hint, words
from tasks.inputs.spellings.number_text import HOUR_WORDS
from tasks.inputs.values.cells import fault_of, looked_up, or_ignore, per_value, text_of

_UNIT_COLUMNS = ("unit", "base_unit", "unit_size")
_WRITTEN = "written_unit"
_NEEDS_TARGET = "needs_target"
_FROM_BASE = "from_base"


def size_of(unit: str) -> tuple[str, float]:
    """What a unit measures, and how much of it. One that is not known is a measure of its own."""
    name = fold(re.sub(r"\(s\)$", "", unit))
    return UNITS.get(name, (name, 1.0))


def convert_units(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    table = reading.table
    if table.amount:
        rows = rows.with_columns(pl.col(table.amount).alias(AS_WRITTEN))
    if table.name == "components" or not reading.has(*_UNIT_COLUMNS):
        return rows
    is_jars = "component" not in table.by_name
    target = pl.lit("jars")
    if not is_jars:
        target = looked_up(pl.col("component"), reading.masters.units, pl.String)
    written = pl.coalesce(name for name in ("unit", "base_unit") if name in table.by_name)
    rows = rows.with_columns(written.alias(_WRITTEN), target=target)
    unit, factor, is_from_base = pl.col("unit"), _factors(rows, "unit"), pl.lit(False)
    if "base_unit" in table.by_name:
        amount, base = pl.col(AS_WRITTEN), pl.col("base_quantity")
        of_base_unit = _factors(rows, "base_unit")
        # Without a unit of its own, the base may be in the same boxes, or be a weight.
        is_whole = ((base / amount).round(6) % 1 == 0) | (not is_jars)
        is_in_pieces = ((base != amount) & (base != 0) & is_whole) | (amount == 0)
        ratio = pl.when(amount != 0).then(base / amount).when(base == 0).then(1)
        is_base_known = pl.col("base_unit").is_not_null() | is_in_pieces
        by_base = pl.when(is_base_known).then(ratio * of_base_unit)
        is_from_base = factor.is_null() & pl.col("unit_size").is_null() & by_base.is_not_null()
        by_unit = pl.coalesce(factor, "unit_size", by_base)
        without_unit = pl.coalesce("unit_size", of_base_unit)
        factor = pl.when(unit.is_not_null()).then(by_unit).otherwise(without_unit)
    is_unknown = factor.is_null() & pl.col("target").is_not_null()
    for name in () if is_jars else (_WRITTEN, "target"):  # "Lid" may be a firm's word for a piece.
        is_unknown &= per_value(rows[name], lambda n: _is_unit(n) or fold(n) in UNITS, pl.Boolean)
    amounts = [n for n in (table.amount, "open_quantity", "done_quantity") if n in table.by_name]
    return rows.with_columns(
        *_faults(is_unknown, is_jars, table),
        is_from_base.alias(_FROM_BASE),
        (factor.is_null() & ~is_unknown).alias(_NEEDS_TARGET),
        *((pl.col(name) * factor.fill_null(1)).round(9) for name in amounts),
    )


def _factors(rows: pl.DataFrame, name: str) -> pl.Expr:
    """How many of the target each row's unit is: 1 without a unit, and null if it is not known."""

    def factor(pair: str) -> float | None:
        (measure, size), (wanted, wanted_size) = map(size_of, pair.rsplit("\t", 1))
        return size / wanted_size if measure == wanted else None

    pairs = rows[name] + "\t" + rows["target"].fill_null("pieces")
    return pl.when(pl.col(name).is_null()).then(1).otherwise(per_value(pairs, factor, pl.Float64))


def _faults(is_unknown: pl.Expr, is_jars: bool, table: Table) -> list[pl.Expr]:
    remedy = or_ignore(table)
    if "unit_size" in table.by_name:
        setting = table.setting("columns.unit_size")
        remedy = f"Or name a column with each unit's size in {setting}. {remedy}"
    fault = pl.lit(
        "is not a unit that can be planned: quantities are jars. Convert them to jars, or set the "
        f"product's planned to false. {remedy}"
    )
    if not is_jars:
        words = 'cannot be converted to "{}", the unit of its component. Give it in that unit. '
        fault = pl.format(words, "target") + remedy
    own = pl.col("unit").is_not_null()
    return [
        pl.col(fault_of(name)).fill_null(pl.when(is_unknown & applies).then(fault))
        for name, applies in (("unit", own), ("base_unit", ~own))
        if name in table.by_name
    ]


def per_single_jar(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A bill of materials may be for a batch of jars, and may allow for scrap."""
    if not reading.has("for_jars", "scrap_percent"):
        return rows
    is_share = pl.col(text_of("scrap_percent")).str.ends_with("%")
    scrap = pl.col("scrap_percent") / pl.when(is_share).then(1).otherwise(100)
    # It may stand on a product's first line only.
    jars = pl.col("for_jars").forward_fill().over("sku").fill_null(1).clip(1)
    if (batches := rows.filter(jars != 1)).height:
        problem = f"the amounts are for this many jars, such as {batches['for_jars'][0]:g}."
        reading.note("quantities_converted", batches, reading.header_of("for_jars"), problem)
    return rows.with_columns((pl.col("per_jar") / jars * (1 + scrap.fill_null(0))).round(12))


def report_units(rows: pl.DataFrame, reading: Reading) -> None:
    if _FROM_BASE not in rows.columns or not reading.table.amount:
        return
    header = reading.header_of("unit" if reading.has("unit") else "base_unit")
    based, loose = rows.filter(IS_PLANNED, _FROM_BASE), rows.filter(IS_PLANNED, _NEEDS_TARGET)
    base, total = quoted(reading.header_of("base_quantity")), based[reading.table.amount]
    problem = f"{_units(based)} is read from the column {base}, as {reading.in_words(total)}."
    reading.note("quantities_converted", based, header, problem)
    if loose.height:
        problem = f"the amounts are in {_units(loose)}, and are taken as they are, since components"
        problem += f" has no like unit for {quoted(loose['component'][0])}."
        remedy = "Give it one there, or set {}."
        reading.note("units_clear", loose, header, problem, remedy, ("ignore", [header]))


def _units(rows: pl.DataFrame) -> str:
    return all_quoted(rows[_WRITTEN].unique(maintain_order=True))


def report_unread_units(rows: pl.DataFrame, reading: Reading) -> None:
    """A column that says BOX under a header that is not known, or minutes beside hours."""
    table = reading.table
    is_hours = any(column.required and column.kind is Kind.HOURS for column in table.columns)
    is_amount = table.amount and not table.is_master
    is_read = reading.has(*_UNIT_COLUMNS) or reading.header_of(table.amount or "") in hint("base")
    if is_read or not (is_hours or is_amount):
        return
    for place, header in reading.undecided.items():
        values = reading.body[place].head(10_000).drop_nulls().unique().sort().head(20).to_list()
        if is_hours:
            others = [value for value in values if not re.fullmatch(HOUR_WORDS, value.lower())]
            are_units = all(value in words("units", "no_hours") for value in others)
        else:
            others = [value for value in values if size_of(value) != PIECES]
            enough = any if hint("unit").occur_in(header) else all
            are_units = enough(map(_is_unit, others)) and not hint("no_unit").occur_in(header)
        if not (others and are_units):
            continue
        found = rows.filter(IS_PLANNED, reading.cells(place, rows).is_in(others))
        what = reading.in_words(found[table.amount]) if table.amount else "these hours"
        problem = f"{all_quoted(others)} may be the unit of {what}, which are not converted."
        remedy = "Set {}, or set {}." if table.amount else "Give hours, or set {}."
        named = [("columns.unit", header)] if table.amount else []
        reading.note("units_clear", found, header, problem, remedy, *named, ("ignore", [header]))


def report_other_than_weeks(reading: Reading) -> None:
    """A setting may name a column of days for one that counts weeks."""
    for column in reading.table.columns:
        header = reading.header_of(column.name)
        if column.counts_weeks and hint("no_weeks").occur_in(header):
            problem = f"is read as {column.name}, in weeks, but its header names another unit."
            remedy = "Convert the column to weeks, and rename it."
            reading.remark("units_clear", problem, remedy, header=header)


def _is_unit(text: str) -> bool:
    """A single letter may as well be a size or a class."""
    is_pack = words("units", "packs").occur_in(text) and len(text) < 12
    return is_pack or (len(text) > 1 and fold(text) in UNITS)
