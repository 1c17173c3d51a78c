"""From a grid to one row per fact, with a text column for each of the table's."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Note, quoted, rows_named
from tasks.inputs.layout.chosen_rows import is_chosen
from tasks.inputs.layout.headers import Header
from tasks.inputs.layout.order_lines import with_order_cells
from tasks.inputs.readers.grid import FIELDS, ROW, Grid, untagged
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.number_text import CURRENCIES, HOUR_WORDS, JAR_WORDS
from tasks.inputs.spellings.words import DASH, HAS_TOTAL, IS_TOTAL, is_empty_word
from tasks.settings.inputs import TableSettings

PART = "part"
WEEK_HEADER = "week_header"  # in a wide layout, the header above the cell
DAY = "day"

_SPLITTING = ("best_before", "stock_status")  # columns of the table's own that are parts too
_UNIT_CELL = rf"(?i)^[(\[]?(?:(?:{JAR_WORDS}|{HOUR_WORDS}|{CURRENCIES}|weeks?|-)/?){{1,2}}[)\]]?$"

Known = Mapping[str, Set[str]]


@dataclass(frozen=True)
class LaidOut:
    """`body` has the source's rows that `rows` come from. `aside` are not to be read further, for
    the reason in LEFT_OUT."""

    rows: pl.DataFrame
    aside: pl.DataFrame
    body: pl.DataFrame
    notes: list[Note]


def lay_out(
    grid: Grid, header: Header, table: Table, options: TableSettings, known: Known
) -> LaidOut:
    """`known` has the codes of each table read so far, none of which is taken for a total."""
    body = grid.cells.filter(pl.col(ROW) > header.row, _filled_cells(grid) > 0).rechunk()
    parts = _part_places(header, table, options)
    is_total, is_remark = _is_furniture(grid, header, table, parts, known)
    body = body.with_columns(is_total=is_total.fill_null(False))
    is_skipped = body.select(pl.col("is_total") | is_remark.fill_null(False)).to_series()
    skipped, body = body.filter(is_skipped), body.filter(~is_skipped)
    notes = _misshapen_rows(body, grid, header)
    if numbers := skipped[ROW].to_list():
        message = f"{rows_named(numbers)}: left out as a total, a remark or a repeated header."
        notes.append(Note("all_rows_read", message))
    if table.flow not in (None, Flow.STOCK):
        body = with_order_cells(body, header)
    chosen = is_chosen(body, header, table, options)
    aside = pl.concat(
        _facts(others, header, table, parts)[0].with_columns(pl.lit(why.value).alias(LEFT_OUT))
        for why, others in [
            (Reason.TOTAL, skipped.filter("is_total")),
            (Reason.EXCLUDED, body.filter(~chosen)),
        ]
    )
    body = body.filter(chosen)
    rows, words = _facts(body, header, table, parts)
    return LaidOut(rows, aside, body, notes + words)


def _facts(
    body: pl.DataFrame, header: Header, table: Table, parts: list[str]
) -> tuple[pl.DataFrame, list[Note]]:
    days = [place for place, text in header.others.items() if text in hint("day")]
    part = pl.concat_str(
        [untagged(place).fill_null("") for place in parts] or [pl.lit("")], separator="\t"
    )
    rows = body.select(
        ROW,
        *header.spread,
        part.alias(PART),
        *(untagged(place).alias(DAY) for place in days[:1] if "week" in header.places),
        *(pl.col(place).alias(name) for name, place in header.places.items()),
    )
    if header.allergens:
        listed_too = [pl.col(at) for name, at in header.places.items() if name == "allergens"]
        joined = pl.concat_str(
            *listed_too, *header.allergens.values(), separator="|", ignore_nulls=True
        )
        rows = rows.with_columns(body.select(allergens=joined.replace("", None)))
    if header.spread:
        return _unpivot(rows, header, table)
    return rows.with_columns(pl.lit(None, pl.String).alias(WEEK_HEADER)), []


def _unpivot(rows: pl.DataFrame, header: Header, table: Table) -> tuple[pl.DataFrame, list[Note]]:
    """A row for each filled cell under a week or a code."""
    assert table.weekly
    place, cell = pl.col("variable"), pl.col(table.weekly)
    name, labels = "week" if header.weeks else table.subject.name, header.spread
    index = [column for column in rows.columns if column not in labels]
    rows = rows.unpivot(list(labels), index=index, value_name=table.weekly)
    rows = rows.filter(cell.is_not_null()).sort(ROW, maintain_order=True)
    rows = rows.with_columns(
        place.replace(labels).alias(name), place.replace(header.texts).alias(WEEK_HEADER)
    )
    is_zero = cell.str.contains(DASH) & table.by_name[table.weekly].dash_is_zero
    is_blank = is_empty_word(cell) & ~is_zero & ~cell.str.starts_with("#")
    notes = []
    if not (blanks := rows.filter(is_blank)).is_empty():
        where = rows_named(blanks[ROW].unique().sort().to_list())
        message = (
            f"{where}: cells such as {quoted(blanks[table.weekly][0])} count as empty. Write a "
            "number in them, or nothing."
        )
        notes.append(Note("empty_cells_clear", message))
    return rows.filter(~is_blank).drop("variable"), notes


def _filled_cells(grid: Grid) -> pl.Expr:
    return pl.sum_horizontal(pl.col(grid.places).is_not_null())


def _part_places(header: Header, table: Table, options: TableSettings) -> list[str]:
    named = [header.place_of(text, f"tables.{table.name}.sum_over") for text in options.sum_over]
    usual = table.parts - set(map(fold, options.ignore))
    named += [place for name, place in header.places.items() if name in _SPLITTING]
    return named + [place for place, text in header.others.items() if fold(text) in usual]


def _is_furniture(
    grid: Grid, header: Header, table: Table, parts: list[str], known: Known
) -> tuple[pl.Expr, pl.Expr]:
    """Totals; and remarks, rules, a row of units and repeated headers."""
    column = table.subject
    place = header.places["week" if header.codes else column.name]
    code, first_cell = untagged(place), pl.coalesce(grid.places)
    is_unknown = ~code.is_in(list(known.get(column.refers_to or "", ()))).fill_null(False)

    is_total = code.str.contains(IS_TOTAL if table.is_master else HAS_TOTAL) & is_unknown
    is_total |= code.is_null() & first_cell.str.contains(HAS_TOTAL)
    for part in parts:
        is_total |= pl.col(part).str.contains(IS_TOTAL)
    for name in header.places.keys() & {"week", "made_in"}:
        is_total |= pl.col(header.places[name]).str.contains(HAS_TOTAL)

    is_alone = (_filled_cells(grid) == 1) & (len(header.texts) > 1)
    is_below_table = is_alone.cast(pl.UInt8).cum_min(reverse=True) == 1
    if table.is_master:  # A code may stand alone there, so only an empty row sets a remark apart.
        is_below_table &= ((pl.col(ROW).diff() > 1) & is_below_table).cum_sum() > 0
    is_remark = first_cell.str.contains(r"^(#\s|//)") | (
        is_alone & is_below_table & first_cell.str.contains(r"\pL.*\s|\s.*\pL")
    )
    is_rule = pl.concat_str(grid.places, ignore_nulls=True).str.contains(r"^[-=_+:`~* ]{3,}$")
    is_header = (code == header.texts[place]) & pl.all_horizontal(
        untagged(at) == header.texts[at] for at in header.places.values()
    )
    is_units = (pl.col(ROW) == header.row + 1) & pl.all_horizontal(
        pl.col(place).is_null() | pl.col(place).str.contains(DASH),
        pl.col(grid.places).str.contains(_UNIT_CELL).fill_null(True),
    )
    return is_total, is_units | ((is_remark | is_rule | is_header) & is_unknown)


def _misshapen_rows(body: pl.DataFrame, grid: Grid, header: Header) -> list[Note]:
    """A separator too many or too few moves every cell after it to the wrong column."""
    notes = []
    last = max(header.texts, key=int)
    unnamed = [p for p in grid.places if p not in header.texts and body[p].is_not_null().any()]
    beyond = [place for place in unnamed if int(place) > int(last)] if grid.is_text_file else []
    is_long = pl.any_horizontal(pl.lit(False), *(pl.col(place).is_not_null() for place in beyond))
    if FIELDS in body.columns:
        width = grid.cells.filter(pl.col(ROW) == header.row)[FIELDS].item()
        fields = pl.col(FIELDS)
        if body[last].has_nulls():
            is_long |= (fields > width) & (fields > fields.median())
        if short := body.filter(fields <= int(last))[ROW].to_list():
            message = (
                f"{rows_named(short)}: fewer cells than the header has, so the last ones count as "
                "empty. Check that no separator is missing and that the file is whole."
            )
            notes.append(Note("rows_complete", message))
    if long := body.filter(is_long)[ROW].to_list():
        message = (
            f"{rows_named(long)}: more cells than the header has. Put quotation marks around a "
            'cell that holds the separator, as in "13,75", or give the last column a header.'
        )
        notes.append(Note("rows_aligned", message))
    # An unnamed first column is the row number that pandas and R write.
    for place in (place for place in unnamed if place not in beyond and place != "0"):
        row, value = body.select(ROW, untagged(place)).drop_nulls().row(0)
        message = f"row {row}: {quoted(value)} is not read, as its column has no header. Add one."
        notes.append(Note("headers_known", message))
    return notes
