"""From a grid to one row per fact, with a text column for each of the table's."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Unreadable, all_quoted, quoted
from tasks.inputs.layout.reading import Header, Reading
from tasks.inputs.readers.grid import FIELDS, ROW, Grid, untagged
from tasks.inputs.schema.marks import DAY, INHERITS, IS_PLANNED, LEFT_OUT, PART, WEEK_HEADER
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.spellings.number_text import CURRENCIES, HOUR_WORDS, JAR_WORDS
from tasks.inputs.spellings.words import DASH, HAS_TOTAL, IS_TOTAL, holds_numbers, is_empty_word

# The table's own columns that are parts too.
_SPLITTING = ("best_before", "sellable_from", "stock_status", "order_id")
_UNIT_CELL = rf"(?i)^[(\[]?(?:(?:{JAR_WORDS}|{HOUR_WORDS}|{CURRENCIES}|weeks?|-)/?){{1,2}}[)\]]?$"


def lay_out(grid: Grid, reading: Reading) -> pl.DataFrame:
    """Totals, and rows that a setting excludes, have their reason in LEFT_OUT. Sets the body."""
    header = reading.header
    body = grid.filled.filter(pl.col(ROW) > header.row).rechunk()
    parts = _part_places(reading)
    is_total, is_remark = _totals_and_remarks(grid, parts, reading)
    body = body.with_columns(Reason.TOTAL.where(is_total).alias(LEFT_OUT))
    is_skipped = body.select(~IS_PLANNED | is_remark.fill_null(False)).to_series()
    skipped, body = body.filter(is_skipped), body.filter(~is_skipped)
    _report_misshapen_rows(body, grid, reading)
    problem = "left out as a total, a remark or a repeated header."
    reading.note("all_rows_read", skipped, None, problem)
    if reading.table.flow not in (None, Flow.STOCK):
        body = _with_order_cells(body, reading)
    body = body.with_columns(Reason.EXCLUDED.where(~_is_chosen(body, reading)).alias(LEFT_OUT))
    reading.body = body.filter(IS_PLANNED)
    rows = _facts(pl.concat([body, skipped.filter(~IS_PLANNED)], how="diagonal"), header, parts)
    if reading.counts_rows:
        rows = rows.with_columns(quantity=pl.lit("1"))
    return _unpivot(rows, reading) if header.spread else rows


def _with_order_cells(body: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """An order's own cells may be filled on its first line only. The later lines get them too."""
    header = reading.header
    order = min(header.hinting("order") or header.texts, key=int)
    if order not in header.others or body.is_empty() or body[order][0] is None:
        return body
    orders = body[order].forward_fill()
    is_first = orders.is_first_distinct()
    is_blank_below = body[order].has_nulls()
    if is_first.all():
        return body
    own = [header.places[name] for name in ("status", "week") if name in header.places]
    own += [place for place in header.others if not holds_numbers(body[place])]

    def is_the_orders(cells: pl.Series) -> bool:
        # Where each line repeats its order, a status that most orders lack may be a line's own.
        needed = 1 if is_blank_below else is_first.sum()
        return cells.filter(~is_first).count() == 0 and cells.count() >= needed

    shared = [place for place in own if place != order and is_the_orders(body[place])]
    # A fill with a week of its own may have been typed in, so it takes no other order's number.
    if reading.table.flow in (Flow.FILLS, Flow.MADE) and header.places.get("week") not in shared:
        shared = [place for place in shared if place == header.places.get("status")]
    elif shared:
        body = body.with_columns(orders)
    if shared:
        first_cells = pl.col(shared).first().over(orders)
        return body.with_columns(first_cells, (~is_first).alias(INHERITS))
    return body


def _is_chosen(body: pl.DataFrame, reading: Reading) -> pl.Expr:
    """By the settings `only` and `exclude`."""
    header, table, options = reading.header, reading.table, reading.options
    chosen = pl.lit(True)
    for name, choices in (("only", options.only), ("exclude", options.exclude)):
        for text, listed_values in choices.items():
            cell = untagged(header.place_of(text, table.setting(name))).fill_null("")
            values, keys = _distinct(body.filter(chosen), cell), set(map(_key, listed_values))
            is_named = cell.is_in([value for value in values if _key(value) in keys])
            is_named |= is_empty_word(cell) & ("" in keys)
            if name == "only" and any(values) and body.filter(chosen, is_named).is_empty():
                problem = f"has none of the values in the setting {table.setting(name)}, only"
                problem += f" {all_quoted(values)}."
                raise Unreadable(problem, "Correct the setting.", header=text)
            chosen &= is_named == (name == "only")

    settled = header.named(*options.only, *options.sum_over, *options.ignore)
    for place in (place for place in header.hinting("measure") if place not in settled):
        text, measures = header.texts[place], _distinct(body.filter(chosen), untagged(place))
        if len(measures) > 1:
            only = f"{table.setting('only')} = {{ {quoted(text)} = {quoted(measures[0])} }}"
            remedy = f"Choose one in the settings: {only}."
            raise Unreadable(f"mixes {all_quoted(measures)}.", remedy, header=text)
    return chosen


def _key(value: str) -> str:
    """A mark such as * is not an empty cell, and -1 is not 1."""
    return ("-" if re.match(r"-\d", value) else "") + fold(value) or value.strip()


def _distinct(body: pl.DataFrame, cell: pl.Expr) -> list[str]:
    return body.select(cell.drop_nulls().unique(maintain_order=True)).to_series().to_list()


def _facts(body: pl.DataFrame, header: Header, parts: list[str]) -> pl.DataFrame:
    part = [untagged(place).fill_null("") for place in parts] or [pl.lit("")]
    cells = {name: pl.col(place) for name, place in header.places.items()}
    cells |= {PART: pl.concat_str(part, separator="\t"), WEEK_HEADER: pl.lit(None, pl.String)}
    if "week" in cells and (days := header.hinting("day")):
        cells[DAY] = untagged(days[0])
    if header.allergens:
        lists = cells.get("allergens", pl.lit(None, pl.String)), *header.allergens.values()
        joined = pl.concat_str(lists, separator="|", ignore_nulls=True)
        cells["allergens"] = joined.replace("", None)
    return body.select(ROW, LEFT_OUT, *header.spread, **cells)


def _unpivot(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A row for each filled cell under a week or a code."""
    header, table = reading.header, reading.table
    assert table.weekly
    place, cell = pl.col("variable"), pl.col(table.weekly)
    index = [column for column in rows.columns if column not in header.spread]
    rows = rows.unpivot(list(header.spread), index=index, value_name=table.weekly)
    rows = rows.filter(cell.is_not_null()).sort(ROW, maintain_order=True)
    rows = rows.with_columns(
        place.replace(header.spread).alias("week" if header.weeks else table.subject.name),
        place.replace(header.texts).alias(WEEK_HEADER),
    )
    is_zero = cell.str.contains(DASH) & table.by_name[table.weekly].dash_is_zero
    is_blank = is_empty_word(cell) & ~is_zero & ~cell.str.starts_with("#")
    if (blanks := rows.filter(IS_PLANNED, is_blank)).height:
        problem = f"cells such as {quoted(blanks[table.weekly][0])} count as empty."
        remedy = "Write a number in them, or nothing."
        reading.note("empty_cells_clear", blanks, None, problem, remedy)
    return rows.filter(~is_blank).drop("variable")


def _part_places(reading: Reading) -> list[str]:
    header, table, options = reading.header, reading.table, reading.options
    named = [header.place_of(text, table.setting("sum_over")) for text in options.sum_over]
    named += [place for name, place in header.places.items() if name in _SPLITTING]
    unread = header.others.keys() - header.named(*options.ignore)
    return named + [place for place in header.named(*table.parts) if place in unread]


def _totals_and_remarks(grid: Grid, parts: list[str], reading: Reading) -> tuple[pl.Expr, pl.Expr]:
    """Rules, a row of units and repeated headers count as remarks. A known code is neither."""
    header, table = reading.header, reading.table
    place = header.places["week" if header.codes else table.subject.name]
    code, first_cell = untagged(place), pl.coalesce(grid.places)
    is_unknown = ~code.is_in(list(reading.codes_of(table.subject))).fill_null(False)

    is_total = code.str.contains(IS_TOTAL if table.is_master else HAS_TOTAL) & is_unknown
    is_total |= code.is_null() & first_cell.str.contains(HAS_TOTAL)
    for part in parts:
        is_total |= pl.col(part).str.contains(IS_TOTAL)
    for name in header.places.keys() & {"week", "made_in"}:
        is_total |= pl.col(header.places[name]).str.contains(HAS_TOTAL)

    is_alone = (pl.sum_horizontal(pl.col(grid.places).is_not_null()) == 1) & (len(header.texts) > 1)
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


def _report_misshapen_rows(body: pl.DataFrame, grid: Grid, reading: Reading) -> None:
    """A separator too many or too few moves every cell after it to the wrong column."""
    header = reading.header
    last = max(header.texts, key=int)
    unnamed = [p for p in grid.places if p not in header.texts and body[p].is_not_null().any()]
    if FIELDS in body.columns:  # Only a text file has separators.
        beyond = [place for place in unnamed if int(place) > int(last)]
        unnamed = [place for place in unnamed if place not in beyond]
        is_long = pl.any_horizontal(False, *(pl.col(place).is_not_null() for place in beyond))
        width, fields = grid.cells.filter(pl.col(ROW) == header.row)[FIELDS].item(), pl.col(FIELDS)
        if body[last].has_nulls():
            is_long |= (fields > width) & (fields > fields.median())
        problem = "fewer cells than the header has, so the last ones count as empty."
        remedy = "Check that no separator is missing and that the file is whole."
        reading.note("rows_complete", body.filter(fields <= int(last)), None, problem, remedy)
        problem = "more cells than the header has."
        remedy = 'Put quotation marks around a cell that holds the separator, as in "13,75", or '
        remedy += "give the last column a header."
        reading.note("rows_aligned", body.filter(is_long), None, problem, remedy)
    # An unnamed first column is the row number that pandas and R write.
    for place in (place for place in unnamed if place != "0"):
        first = body.select(ROW, untagged(place)).drop_nulls().head(1)
        problem = f"{quoted(first[place][0])} is not read, as its column has no header."
        reading.note("headers_known", first, None, problem, "Add one.")
