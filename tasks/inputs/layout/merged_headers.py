"""A header with merged cells, written as one row with a label for each column."""

import re
from dataclasses import replace
from itertools import product

import polars as pl

from tasks.common.names import fold
from tasks.inputs.layout.matching import header_rank, header_score, names_an_allergen
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Area, Grid, untag
from tasks.inputs.spellings.week_text import BARE_WEEK, looks_like_week, read_period


def unmerge_header(grid: Grid, reading: Reading) -> Grid:
    """Joins a header of several rows in its last row: "Stock" over "Qty" becomes "Stock Qty"."""
    if not grid.merged:
        return grid
    head = _Head(grid, reading)
    top, bottom = head.header_rows()
    labels = {column: head.label(column, top, bottom) for column in range(len(grid.places))}
    periods = {column: head.period_above(column, top, bottom) for column in labels}
    for column, (label, used) in labels.items():
        for row in used:
            head.rows[row][column] = None
        head.rows[bottom][column] = label
        week = re.fullmatch(BARE_WEEK, untag(label or ""), re.IGNORECASE)
        if week and (period := periods[column]):
            head.rows[bottom - 1][column] = str(_year_of_week(int(week[1]), *period))
            if period[1]:  # Under a month, a number is no month.
                head.rows[bottom][column] = f"W{week[1]}"
    rest = grid.cells.drop(ROW)[len(head.rows) :]
    cells = pl.concat([pl.DataFrame(head.rows, rest.schema, orient="row"), rest])
    return replace(grid, cells=cells.with_row_index(ROW, offset=1))


class _Head:
    """The first rows of a sheet."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        self._reading, self._table = reading, reading.table
        self._searched: list[int] = (grid.filled[ROW].head(HEADER_SEARCH_ROWS) - 1).to_list()
        self.rows = list(map(list, grid.cells.drop(ROW).head(self._searched[-1] + 2).rows()))
        self._areas = {
            (row, column): area._replace(bottom=min(area.bottom, len(self.rows) - 1))
            for area in grid.merged
            for row, column in product(area.rows[: max(0, len(self.rows) - area.top)], area.columns)
        }

    def header_rows(self) -> tuple[int, int]:
        """The first and the last row of the header."""
        best = max(self._searched, key=self._merit)
        areas = self._areas_in(best)
        tall = [area for area in areas if self._names_a_column(self._text(area))]
        top = min([best, *(area.top for area in tall)])
        bottom = max([best, *(area.bottom for area in tall)])
        has_groups = any(area.right > area.left for area in areas)
        return top, bottom + (has_groups and self._continues(best, bottom + 1))

    def _continues(self, header: int, row: int) -> bool:
        """Whether Code and Name stand under Product, or weeks under a month, in this row."""
        if row >= len(self.rows):
            return False
        if self._merit(row) >= self._merit(header):
            return True
        above = [
            self._text(self._area(header, at)) for at, cell in enumerate(self.rows[row]) if cell
        ]
        has_weeks = any(_is_week(untag(cell)) for cell in self.rows[row] if cell)
        return has_weeks and not any(self._names_a_column(t) or _is_week(t) for t in above)

    def label(self, column: int, top: int, bottom: int) -> tuple[str | None, list[int]]:
        """What the column is called, and the rows that this is taken from."""
        areas = dict.fromkeys(self._area(row, column) for row in range(top, bottom + 1))
        *above, lowest = list(filter(self._text, areas)) or [self._area(bottom, column)]
        lower, upper = self._text(lowest), self._text(above[-1]) if above else ""
        if lowest.right > lowest.left and self._lists_allergens(lower):
            return f"Allergen {column - lowest.left + 1}", [lowest.top]
        if lowest.left != column:
            return None, []
        if not upper or looks_like_week(lower) or fold(lower) in self._table.parts:
            return self.rows[lowest.top][column], [lowest.top]
        is_group = above[-1].right > above[-1].left
        if _is_week(lower) and self._table.weekly and not self._names_a_column(upper):
            is_dated = looks_like_week(upper) and not is_group and not _period(upper)
            return (upper, [above[-1].top]) if is_dated else (lower, [lowest.top])
        both = [above[-1].top, lowest.top]
        for label in (f"{upper} {lower}", f"{upper} ({lower.strip('()[]')})"):
            if self._names_a_column(label):
                return label, both
        if self._names_a_column(lower) or names_an_allergen(lower):
            return lower, both if self._names_a_column(upper) else [lowest.top]
        if is_group and not self._names_a_column(upper) and not looks_like_week(upper):
            return lower, [lowest.top]
        # The lower may be a unit, which must not be lost.
        return f"{upper} {lower}", both

    def period_above(self, column: int, top: int, bottom: int) -> tuple[int, int | None] | None:
        """The nearest year or month over the column, in the header or merged above it."""
        rows = reversed(range(max(0, bottom - 3), bottom))
        areas = (
            self._area(row, column) for row in rows if row >= top or (row, column) in self._areas
        )
        return next(filter(None, (_period(self._text(area)) for area in areas)), None)

    def _area(self, row: int, column: int) -> Area:
        return self._areas.get((row, column)) or Area(row, column, row, column)

    def _areas_in(self, row: int) -> set[Area]:
        return {self._area(row, column) for column in range(len(self.rows[row]))}

    def _text(self, area: Area) -> str:
        return untag(self.rows[area.top][area.left] or "")

    def _names_a_column(self, text: str) -> bool:
        return header_score([text], self._reading) > 0

    def _lists_allergens(self, text: str) -> bool:
        options = self._reading.options
        headers = {"allergen", "allergens"} - set(map(fold, options.ignore))
        is_sought = "allergens" in self._table.by_name.keys() - options.columns.keys()
        return is_sought and fold(text) in headers

    def _merit(self, row: int) -> tuple[int, bool]:
        texts = set(map(self._text, self._areas_in(row))) - {""}
        return header_rank(texts, self._reading), len(texts) > 1


def _is_week(text: str) -> bool:
    return looks_like_week(text) or re.fullmatch(BARE_WEEK, text, re.IGNORECASE) is not None


def _period(text: str) -> tuple[int, int | None] | None:
    """The year and month of 2027, or of Jan 2027, which a sheet may store as its first day."""
    if re.fullmatch(r"20\d\d", text):
        return int(text), None
    day = read_period(text if text.endswith("-01 00:00:00") else f"1 {text}")
    month = re.fullmatch(r"(20\d\d)-(\d\d)-01", day or "")
    return (int(month[1]), int(month[2])) if month else None


def _year_of_week(week: int, year: int, month: int | None) -> int:
    """Week 1 may start in December, and a year's last week may end in January."""
    return year + (month == 12 and week == 1) - (month == 1 and week >= 52)
