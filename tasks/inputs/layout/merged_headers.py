"""A header with merged cells, written as one row with a label for each column."""

import re
from dataclasses import replace
from itertools import product

import polars as pl

from tasks.common.names import fold
from tasks.inputs.layout.allergen_columns import names_an_allergen
from tasks.inputs.layout.headers import header_score
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Area, Grid, untag
from tasks.inputs.schema.terms import Table
from tasks.inputs.spellings.week_text import BARE_WEEK, looks_like_week
from tasks.settings.inputs import TableSettings


def unmerge_header(grid: Grid, table: Table, options: TableSettings) -> Grid:
    """A header of several rows ends up in the last of them. The others stay on as titles."""
    if not grid.merged:
        return grid
    head = _Head(grid, table, options)
    top, bottom = head.header_rows()
    labels = {column: head.label(column, top, bottom) for column in range(len(grid.places))}
    years = {column: head.year_above(column, bottom) for column in labels}
    for column, (label, used) in labels.items():
        for row in used:
            head.rows[row][column] = None
        head.rows[bottom][column] = label
        if years[column] and re.fullmatch(BARE_WEEK, untag(label or ""), re.IGNORECASE):
            head.rows[bottom - 1][column] = years[column]
    cells = grid.cells.select(grid.places)
    cells = pl.concat(
        [pl.DataFrame(head.rows, cells.schema, orient="row"), cells[len(head.rows) :]]
    )
    return replace(grid, cells=cells.with_row_index(ROW, offset=1))


class _Head:
    """The first rows of a sheet."""

    def __init__(self, grid: Grid, table: Table, options: TableSettings) -> None:
        self._table, self._options = table, options
        cells = grid.cells.select(grid.places)
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null()).arg_true()).to_series()
        self._searched: list[int] = filled.head(HEADER_SEARCH_ROWS).to_list()
        self.rows = list(map(list, cells.head(self._searched[-1] + 2).iter_rows()))
        self._areas = {
            (row, column): area._replace(bottom=min(area.bottom, len(self.rows) - 1))
            for area in grid.merged
            for row, column in product(area.rows[: max(0, len(self.rows) - area.top)], area.columns)
        }

    def header_rows(self) -> tuple[int, int]:
        """The first and the last."""
        best = max(self._searched, key=self._merit)
        areas = {self._area(best, column) for column in range(len(self.rows[best]))}
        tall = [area for area in areas if self._names_a_column(self._text(area))]
        top = min([best, *(area.top for area in tall)])
        bottom = max([best, *(area.bottom for area in tall)])
        # A label such as Product may stand over Code and Name, with nothing merged down.
        has_groups = any(area.right > area.left for area in tall)
        if (
            has_groups
            and bottom + 1 < len(self.rows)
            and self._merit(bottom + 1) >= self._merit(best)
        ):
            bottom += 1
        return top, bottom

    def label(self, column: int, top: int, bottom: int) -> tuple[str | None, list[int]]:
        """What the column is called, and the rows that this is taken from."""
        areas = dict.fromkeys(self._area(row, column) for row in range(top, bottom + 1))
        *above, lowest = [area for area in areas if self._text(area)] or [
            self._area(bottom, column)
        ]
        lower, upper = self._text(lowest), self._text(above[-1]) if above else ""
        if (
            "allerg" in fold(lower)
            and lowest.right > lowest.left
            and "allergens" in self._table.by_name
        ):
            return f"Allergen {column - lowest.left + 1}", [lowest.top]
        if lowest.left != column:
            return None, []
        if not upper or looks_like_week(lower):
            return self.rows[lowest.top][column], [lowest.top]
        both = [above[-1].top, lowest.top]
        for label in (f"{upper} {lower}", f"{upper} ({lower.strip('()[]')})"):
            if self._names_a_column(label):
                return label, both
        if self._names_a_column(lower) or names_an_allergen(lower):
            return lower, both if self._names_a_column(upper) else [lowest.top]
        # Under a label that is known, one that is not may be a unit: the two are kept together.
        if self._names_a_column(upper) or looks_like_week(upper):
            return f"{upper} {lower}", both
        return lower, [lowest.top]

    def year_above(self, column: int, row: int) -> str | None:
        """That of the nearest year or month which is merged over the column."""
        for above in reversed(range(max(0, row - 3), row)):
            text = self._text(self._areas[above, column]) if (above, column) in self._areas else ""
            year = re.search(r"\b20\d\d\b", text)
            if year and (
                re.fullmatch(r"20\d\d(-\d\d-01 00:00:00)?", text) or looks_like_week(f"1 {text}")
            ):
                return year[0]
        return None

    def _area(self, row: int, column: int) -> Area:
        return self._areas.get((row, column)) or Area(row, column, row, column)

    def _text(self, area: Area) -> str:
        return untag(self.rows[area.top][area.left] or "")

    def _names_a_column(self, text: str) -> bool:
        return header_score([text], self._table, self._options) > 0

    def _merit(self, row: int) -> tuple[int, bool]:
        texts = {self._text(self._area(row, column)) for column in range(len(self.rows[row]))} - {
            ""
        }
        score = header_score(texts, self._table, self._options)
        is_wide = bool(score and self._table.weekly) and any(map(looks_like_week, texts))
        return score + is_wide, len(texts) > 1
