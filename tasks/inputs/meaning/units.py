"""Brings amounts into jars, or into their component's unit, and refuses those that it cannot."""

import re

import polars as pl

from tasks.common.frames import frame
from tasks.common.names import fold
from tasks.inputs.findings import listed, quoted
from tasks.inputs.meaning.reading import IS_PLANNED, Reading
from tasks.inputs.schema.terms import Kind
from tasks.inputs.schema.vocabulary import PIECES, UNITS, hint, words
from tasks.inputs.spellings.number_text import HOUR_WORDS
from tasks.inputs.values.cells import fault_of, looked_up, text_of

AS_WRITTEN = "as_written"  # the amount before anything was made of it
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
    if table.name == "components" or not reading.has("unit", "base_unit", "unit_size"):
        return _per_jar(rows, reading)
    is_jars = "component" not in table.by_name
    target = pl.lit("jars")
    if not is_jars:
        target = looked_up(pl.col("component"), reading.masters.units, pl.String)
    rows = rows.with_columns(target=target)
    unit = pl.col("unit")
    factor = pl.lit(_factors(rows, "unit"))
    is_from_base = pl.lit(False)
    if "base_unit" in table.by_name:
        amount = pl.col(AS_WRITTEN)
        base, of_base_unit = pl.col("base_quantity"), pl.lit(_factors(rows, "base_unit"))
        # Without a unit of its own, the base may be in the same boxes, or be a weight.
        is_whole = ((base / amount).round(6) % 1 == 0) | (not is_jars)
        is_in_pieces = ((base != amount) & (base != 0) & is_whole) | (amount == 0)
        base_factor = (
            pl.when(pl.col("base_unit").is_not_null()).then(of_base_unit).when(is_in_pieces).then(1)
        )
        by_base = pl.when(amount != 0).then(base / amount).when(base == 0).then(1) * base_factor
        is_from_base = factor.is_null() & pl.col("unit_size").is_null() & by_base.is_not_null()
        factor = (
            pl.when(unit.is_not_null())
            .then(pl.coalesce(factor, "unit_size", by_base))
            .otherwise(pl.coalesce("unit_size", of_base_unit))
        )
    is_unknown = factor.is_null() & pl.col("target").is_not_null()
    if not is_jars:  # A label or a lid may be a firm's word for a piece.
        written = _written_unit(rows)
        names = rows.select(
            pl.concat([written, pl.col("target")]).drop_nulls().unique()
        ).to_series()
        known = [name for name in names if _is_unit(name) or fold(name) in UNITS]
        is_unknown &= written.is_in(known) & pl.col("target").is_in(known)
    rows = rows.with_columns(
        *_faults(is_unknown, is_jars, reading),
        (is_from_base & unit.is_not_null()).alias(_FROM_BASE),
        (factor.is_null() & ~is_unknown).alias(_NEEDS_TARGET),
        *(
            (pl.col(name) * factor.fill_null(1)).round(9)
            for name in (table.amount, "open_quantity", "done_quantity")
            if name in table.by_name
        ),
    )
    return _per_jar(rows, reading)


def _factors(rows: pl.DataFrame, name: str) -> pl.Series:
    """How many of the target each row's unit is: 1 without a unit, and null if that is open."""

    def factor(unit: str | None, target: str | None) -> float | None:
        if unit is None:
            return 1
        (measure, size), (wanted, wanted_size) = size_of(unit), size_of(target or "pieces")
        return size / wanted_size if measure == wanted else None

    pairs = rows.select(unit=name, target="target")
    found = [(*pair, factor(*pair)) for pair in pairs.unique().rows()]
    factors = frame(found, unit=str, target=str, factor=float)
    on = ["unit", "target"]
    return pairs.join(factors, on, "left", nulls_equal=True, maintain_order="left")["factor"]


def _faults(is_unknown: pl.Expr, is_jars: bool, reading: Reading) -> list[pl.Expr]:
    table = reading.table
    remedy = f"If the column means something else, add it to tables.{table.name}.ignore."
    if "unit_size" in table.by_name:
        setting = f"tables.{table.name}.columns.unit_size"
        remedy = f"Or name a column with each unit's size in {setting}. {remedy}"
    fault = pl.lit(
        "is not a unit that can be planned: quantities are jars. Convert them to jars, or set the "
        f"product's planned to false. {remedy}"
    )
    if not is_jars:
        fault = pl.format(
            'cannot be converted to "{}", the unit of its component. Give it in that unit. {}',
            "target",
            pl.lit(remedy),
        )
    own = pl.col("unit").is_not_null()
    return [
        pl.col(fault_of(name)).fill_null(pl.when(is_unknown & applies).then(fault))
        for name, applies in (("unit", own), ("base_unit", ~own))
        if name in table.by_name
    ]


def _per_jar(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A bill of materials may be for a batch of jars, and may allow for scrap."""
    if not reading.has("for_jars", "scrap_percent"):
        return rows
    is_share = pl.col(text_of("scrap_percent")).str.ends_with("%")
    scrap = pl.col("scrap_percent") / pl.when(is_share).then(1).otherwise(100)
    # It may stand on a product's first line only.
    jars = pl.col("for_jars").forward_fill().over("sku").fill_null(1).clip(1)
    if not (batches := rows.filter(jars != 1)).is_empty():
        problem = f"the amounts are for this many jars, such as {batches['for_jars'][0]:g}."
        reading.note("quantities_converted", batches, reading.header_of("for_jars"), problem)
    return rows.with_columns((pl.col("per_jar") / jars * (1 + scrap.fill_null(0))).round(12))


def report_units(rows: pl.DataFrame, reading: Reading) -> None:
    if _FROM_BASE not in rows.columns or not reading.table.amount:
        return
    header = reading.header_of("unit" if reading.has("unit") else "base_unit")
    if not (based := rows.filter(IS_PLANNED, _FROM_BASE)).is_empty():
        problem = (
            f"{_units(based)} is read from the column {quoted(reading.header_of('base_quantity'))}"
            f", as {reading.total(based[reading.table.amount])}."
        )
        reading.note("quantities_converted", based, header, problem)
    if not (loose := rows.filter(IS_PLANNED, _NEEDS_TARGET)).is_empty():
        problem = (
            f"the amounts are in {_units(loose)}, and are taken as they are, since components "
            f"has no like unit for {quoted(loose['component'][0])}. Give it one there, or set "
            f"{reading.setting('ignore', [header])}."
        )
        reading.note("units_clear", loose, header, problem)


def _written_unit(rows: pl.DataFrame) -> pl.Expr:
    return pl.coalesce(name for name in ("unit", "base_unit") if name in rows.columns)


def _units(rows: pl.DataFrame) -> str:
    units = rows.select(_written_unit(rows).unique(maintain_order=True)).to_series()
    return listed(list(map(quoted, units)))


def report_unread_units(rows: pl.DataFrame, reading: Reading) -> None:
    """A column that says BOX under a header that is not known, or minutes beside hours."""
    table = reading.table
    is_hours = any(column.required and column.kind is Kind.HOURS for column in table.columns)
    is_amount = table.amount and not table.is_master
    is_read = reading.has("unit", "base_unit", "unit_size")
    if (
        not (is_hours or is_amount)
        or is_read
        or reading.header_of(table.amount or "") in hint("base")
    ):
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
        if not (
            found := rows.filter(IS_PLANNED, reading.cells(place, rows).is_in(others))
        ).is_empty():
            what, remedy = "these hours", "Give hours,"
            if table.amount:
                what = reading.total(found[table.amount])
                remedy = f"Set {reading.setting('columns.unit', header)},"
            problem = (
                f"{listed(list(map(quoted, others)))} may be the unit of {what}, which are not "
                f"converted. {remedy} or set {reading.setting('ignore', [header])}."
            )
            reading.note("units_clear", found, header, problem)


def _is_unit(text: str) -> bool:
    """A single letter may as well be a size or a class."""
    is_pack = words("units", "packs").occur_in(text) and len(text) < 12
    return is_pack or (len(text) > 1 and fold(text) in UNITS)
