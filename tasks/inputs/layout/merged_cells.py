"""Merged cells under the header. A label holds for all that it covers; a quantity counts once."""

import re
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from itertools import product

import polars as pl

from tasks.inputs.findings import Finding
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, Area, Grid, untag
from tasks.inputs.schema.terms import Kind
from tasks.inputs.spellings.week_text import read_week
from tasks.inputs.spellings.words import IS_TOTAL

_NUMBER = r"[-(]?[\d\s.,']+[-)]?(?:e[-+]?\d+)?"
_UNMERGE = "Unmerge the cells, and write in each what holds for it."


class _Doubt(Enum):
    OWNERS = (
        "one quantity is merged over rows that differ in more than their week or place, so it is "
        "not clear whose it is."
    )
    WEEKS = "one quantity is merged over several weeks or columns. It counts once, in the first."
    HOURS = "hours are merged over several weeks or days. They count in full for each."
    UNREAD = "one number is merged over several products or weeks. It counts for the first only."
    BESIDE = (
        "a quantity is merged over rows that have numbers of their own. Only the first row counts."
    )
    COLUMNS = "one value is merged over columns of different kinds. The others count as empty."
    HIDDEN = "the merged cells hide other values than the one that they show, which are not read."


def unmerge_body(grid: Grid, reading: Reading) -> Grid:
    areas = [area for area in grid.merged if area.top >= reading.header.row]
    if not areas:
        return grid
    body = _Body(grid, reading)
    body.unmerge(areas)
    for doubt, found in body.doubts.items():
        names = [f"{grid.cell_name(*area[:2])}:{grid.cell_name(*area[2:])}" for area in found]
        check = "merged_quantity_has_one_owner" if doubt is _Doubt.OWNERS else "merged_cells_clear"
        rows = [found[0].top + 1]
        reading.findings.append(Finding(check, doubt.value, _UNMERGE, rows=rows, cells=names))
    cells = grid.cells.with_columns(
        pl.Series(str(column), values, pl.String) for column, values in enumerate(body.cells)
    )
    return replace(grid, cells=cells)


def total_rows(grid: Grid, reading: Reading) -> set[int]:
    """The ROWs that are surely totals. Total care is a product, but JAM Total is not."""
    keys = [place for name, place in reading.header.places.items() if name in reading.table.key]
    labels = pl.col({*keys, *reading.splitting})
    is_total = pl.any_horizontal(labels.str.contains(rf"{IS_TOTAL}|\stotal$"))
    is_total |= pl.coalesce(grid.places).str.contains(IS_TOTAL) & pl.col(keys[0]).is_null()
    return set(grid.cells.filter(is_total)[ROW])


class _Body:
    """The cells of a sheet, by column and then by row, and what each column is for."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        header, table, options = reading.header, reading.table, reading.options
        self.cells: list[list[str | None]] = [grid.cells[place].to_list() for place in grid.places]
        self.doubts: dict[_Doubt, list[Area]] = {}
        self._totals = total_rows(grid, reading)
        self._named = set(map(int, header.texts))
        self._weeks = {int(place): label for place, label in header.spread.items()}
        self._columns = {int(place): table.by_name[name] for name, place in header.places.items()}
        if table.weekly:
            self._columns |= dict.fromkeys(self._weeks, table.by_name[table.weekly])
        self._ticks = set(map(int, header.allergens))  # a column for each allergen
        self._when = [at for at, c in self._columns.items() if c.name in ("week", "year")]
        # Quantities that add up. In products or components only stock does: a lot size does not.
        self._added = {
            at
            for at, column in self._columns.items()
            if column.kind in (Kind.JARS, Kind.AMOUNT)
            and (not table.is_master or column.name == "stock")
        }
        self._parts = set(map(int, reading.splitting))
        # The columns that say whose a quantity is, such as sku and status.
        self._owners = self._columns.keys() - self._added - set(self._when)
        self._owners |= self._parts & set(map(int, header.named(*options.only, *options.exclude)))
        # Columns that are not read but may hold quantities, such as Reserved.
        self._may_be_added = {
            int(place)
            for place, text in header.others.items()
            if self._added
            and not table.is_master
            and place not in header.named(*options.ignore)
            and not re.search(r"(?i)total|sum\b|price|cost|\b(?:no|nr|id|code)\b", text)
        } - self._parts
        # By row and column, the quantities that were counted in a row further up.
        self._covered: dict[int, dict[int, Area]] = {}

    def unmerge(self, areas: list[Area]) -> None:
        for area in areas:
            self._uncover(area)
        # A row of nothing but covered cells is only the lower half of the row above it.
        self._is_filled = [any(row) for row in zip(*self.cells, strict=True)]
        amounts = []
        for area in areas:
            if (column := self._home(area)) is None:
                continue
            if self._is_amount(self.cells[column][area.top], column):
                amounts.append((area, column))
            else:
                self._spread(area, column)
        for area, column in amounts:
            if not self._is_total(area.top):
                self._count_once(area, column)
        self._drop_repeats()

    def _uncover(self, area: Area) -> None:
        """Empties the cells that the first one covers."""
        shown = self.cells[area.left][area.top]
        for row, column in list(product(area.rows, area.columns))[1:]:
            if self.cells[column][row] not in (None, shown) and self._is_read(column):
                self._doubt(_Doubt.HIDDEN, area)
            self.cells[column][row] = None

    def _home(self, area: Area) -> int | None:
        """The first of its columns that has a header, to which the area's value is moved."""
        if not (value := self.cells[area.left][area.top]):
            return None
        column = next((at for at in area.columns if at in self._named), area.left)
        if column != area.left and self._is_remark(area.top):
            return None
        self.cells[area.left][area.top], self.cells[column][area.top] = None, value
        return column

    def _is_amount(self, cell: str | None, column: int) -> bool:
        """Whether it would count again in every cell that it was copied to."""
        is_number = column in self._may_be_added and re.fullmatch(_NUMBER, untag(cell or ""))
        return bool(is_number or column in self._added) and _is_above_zero(cell)

    def _spread(self, area: Area, home: int) -> None:
        """Copies a label, such as a code or a cost, to each cell of the area."""
        value, rows = self.cells[home][area.top], self._rows(area)
        columns = self._alike(area, home)
        for row, column in product(rows, columns):
            self.cells[column][row] = value
        for row in rows[1:] if home in self._added else ():
            if not self._differ(area.top, row, {*self._owners, *self._when}):
                self._covered.setdefault(row, {}).update(dict.fromkeys(columns, area))
        kind = self._columns[home].kind if home in self._columns else None
        if kind is Kind.HOURS and _is_above_zero(value) and not self._is_total(area.top):
            weeks = {tuple(self.cells[at][row] for at in self._when) for row in rows}
            if len(weeks) > 1 or len(self._weeks.keys() & columns) > 1:
                self._doubt(_Doubt.HOURS, area)

    def _count_once(self, area: Area, home: int) -> None:
        """Leaves a quantity in its first cell, and gives the rows below it a 0."""
        top, *below = rows = self._rows(area)
        labels = [self._weeks[at] for at in self._alike(area, home) if at in self._weeks]
        weeks = {tuple(_week_of(self.cells[at][row]) for at in self._when) for row in rows}
        has_weeks = len(weeks) > 1 or len(set(map(_week_of, labels))) > 1
        has_owners = any(self._differ(top, row, self._owners) for row in below)
        if home not in self._added:
            if has_owners or has_weeks:
                self._doubt(_Doubt.UNREAD, area)
        elif has_owners or has_weeks:
            self._doubt(_Doubt.OWNERS if has_owners else _Doubt.WEEKS, area)
        for row in below if home not in self._weeks else ():
            self.cells[home][row] = f"{NUMBER_TAG}0"
            if home in self._added and not has_owners:
                self._covered.setdefault(row, {})[home] = area

    def _drop_repeats(self) -> None:
        """Empties a row whose quantities were all counted above: as a firm 0 it forbids a fill."""
        for row, areas in self._covered.items():
            if any(self.cells[at][row] for at in self._added - areas.keys()):
                continue
            if any(self._is_amount(self.cells[at][row], at) for at in self._may_be_added):
                self._doubt(_Doubt.BESIDE, next(iter(areas.values())))
            for cells in self.cells:
                cells[row] = None

    def _alike(self, area: Area, home: int) -> list[int]:
        """The area's columns that its value can stand in."""
        if area.left == area.right:
            return [home]
        others = [at for at in area.columns if at != home and self._is_read(at)]
        if not others or self._is_total(area.top) or self._is_remark(area.top):
            return [home]
        alike = [at for at in others if self._kind(at) == self._kind(home)]
        if any(self._kind(at) not in (Kind.TEXT, None) for at in others if at not in alike):
            self._doubt(_Doubt.COLUMNS, area)
        return [home, *alike]

    def _kind(self, column: int) -> object:
        if column in self._weeks or column in self._ticks:
            return "weeks" if column in self._weeks else "ticks"
        if column in self._added:
            return column
        return self._columns[column].kind if column in self._columns else None

    def _rows(self, area: Area) -> list[int]:
        return [row for row in area.rows if self._is_filled[row]]

    def _is_read(self, column: int) -> bool:
        return column in self._columns or column in self._ticks or column in self._parts

    def _is_total(self, row: int) -> bool:
        return row + 1 in self._totals

    def _is_remark(self, row: int) -> bool:
        return sum(cells[row] is not None for cells in self.cells) == 1

    def _differ(self, row: int, other: int, columns: set[int]) -> bool:
        return any(
            untag(self.cells[at][row] or "") != untag(self.cells[at][other] or "") for at in columns
        )

    def _doubt(self, doubt: _Doubt, area: Area) -> None:
        found = self.doubts.setdefault(doubt, [])
        if area not in found[-1:]:
            found.append(area)


def _is_above_zero(cell: str | None) -> bool:
    return re.search("[1-9]", cell or "") is not None


def _week_of(cell: str | None) -> str | None:
    """The same for all days of a week, where they are written so that this is beyond doubt."""
    if cell and re.match(r"\d{4}-\d\d-\d\d", cell):
        with suppress(ValueError):
            return read_week(cell).week
    return cell and untag(cell)
