"""A workbook in which text stays text, and whose sheets are set up for printing."""

import datetime as dt
import re
import textwrap
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

Cell = str | float | dt.date | None

_LONGEST_NAME = 31
_A4 = 9
_NARROW, _WARNING_WIDTH = 150, 60
_LINE_POINTS, _TITLE_POINTS, _TALLEST_ROW = 15, 22, 409
_NUMBERS = {"whole", "amount", "hours", "share"}
# A style is some of these names, with spaces between them.
_STYLES: dict[str, dict[str, object]] = {
    "text": {"num_format": "@"},  # what is typed over it keeps its zeros, and is no formula
    "prose": {"text_wrap": True},
    "whole": {"num_format": "#,##0"},
    "amount": {"num_format": "#,##0.00"},
    "hours": {"num_format": "#,##0.0"},
    "share": {"num_format": "0.00%"},
    "day": {"num_format": "ddd d mmm", "align": "left"},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#1c2733", "font_color": "white"},
    "bold": {"bold": True},
    "left": {"align": "left"},
    "indented": {"indent": 1},
    "right": {"align": "right"},
    "filtered": {"align": "right", "indent": 2},  # clear of the filter's button
    "ruled": {"bottom": 1, "bottom_color": "#b5bec8"},
    "box": {"border": 1},
    "shaded": {"bg_color": "#e3e7ec"},
    "input": {"bg_color": "#e3f1fa"},
    "warning": {"bg_color": "#fbe7b8", "italic": True},
    "critical": {"bg_color": "#b84a00", "font_color": "white", "bold": True},
}


class Column(NamedTuple):
    key: str
    width: float
    style: str = "text"
    is_hidden: bool = False


class Book:
    def __init__(self, workbook: Workbook, warning_for: Callable[[str], str]) -> None:
        self._workbook, self._warning_for = workbook, warning_for
        self._formats: dict[str, Format] = {}

    def format(self, style: str) -> Format:
        if style not in self._formats:
            parts = {key: value for name in style.split() for key, value in _STYLES[name].items()}
            self._formats[style] = self._workbook.add_format({"valign": "top", **parts})
        return self._formats[style]

    def sheet(self, name: str, widths: Sequence[float], about: str = "") -> "Sheet":
        page = self._workbook.add_worksheet(self._free_name(f"{name} {about}".strip()))
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.set_paper(_A4)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_footer("&L&A&RPage &P of &N")
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet = Sheet(self, page, widths)
        if warning := self._warning_for(name):
            sheet.warn(f"Warning: {warning} See the sheet Summary.")
        return sheet

    def table(self, name: str, columns: Sequence[Column], rows: Sequence[Mapping]) -> "Sheet":
        """A sheet that is one table, under the columns' own names, with filters."""
        numbers = {at for at, column in enumerate(columns) if column.style in _NUMBERS}
        # Wide enough for the heading and the filter's button.
        widths = [max(column.width, len(column.key) + 4) for column in columns]
        sheet = self.sheet(name, widths)
        sheet.headings(0, [column.key for column in columns], 0, numbers, "filtered")
        for at, (key, _, style, is_hidden) in enumerate(columns):
            style += " filtered" if at in numbers else ""
            sheet.page.set_column(at, at, widths[at], self.format(style), {"hidden": is_hidden})
            for number, row in enumerate(rows, start=1):
                sheet.write(number, at, row[key], f"{style} ruled")
        sheet.page.autofilter(0, 0, len(rows), len(columns) - 1)
        return sheet

    def _free_name(self, wanted: str) -> str:
        """The nearest name that Excel allows and that no other sheet has."""
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()}
        # Excel counts an emoji as two characters.
        plain = re.sub(r"[][:*?/\\\x00-\x1f\U00010000-\U0010ffff]", " ", wanted)
        name, copy = plain[:_LONGEST_NAME].strip("' "), 1
        while name.lower() in taken:
            copy += 1
            name = f"{plain[: _LONGEST_NAME - 6]} ({copy})"
        return name


class Sheet:
    def __init__(self, book: Book, page: Worksheet, widths: Sequence[float]) -> None:
        self._book, self.page, self._widths = book, page, widths
        self._lines: dict[int, int] = {}  # by row

    def write(self, row: int, column: int, value: Cell, style: str = "") -> None:
        look = self._book.format(style)
        if isinstance(value, str) and "prose" in style.split():
            self._make_room(row, value, self._widths[column])
        elif style == "title":
            self.page.set_row(row, _TITLE_POINTS)
        if value is None or value == "":
            self.page.write_blank(row, column, None, look)
        elif isinstance(value, bool):
            self.page.write_boolean(row, column, value, look)
        elif isinstance(value, dt.date):
            self.page.write_datetime(row, column, value, look)
        elif not isinstance(value, str):
            self.page.write_number(row, column, value, look)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            self.page.write_rich_string(row, column, value[0], value[1], value[2:], look)
        else:
            self.page.write_string(row, column, value, look)

    def write_across(self, row: int, text: str, style: str) -> None:
        """Over all the columns."""
        look = self._book.format(f"prose {style}")
        self.page.merge_range(row, 0, row, len(self._widths) - 1, "", look)
        self._make_room(row, text, sum(self._widths))
        self.page.write_string(row, 0, text, look)

    def warn(self, text: str) -> None:
        """On screen and on paper, without moving any cell that a formula or a reader looks for."""
        self.page.set_tab_color("#e69f00")
        self.page.set_header(f"&L{text}")
        # It shows as the sheet opens, however wide that is.
        self.page.data_validation(0, 0, 0, 0, {"validate": "any", "input_message": text})
        if sum(self._widths) <= _NARROW:  # so that a cell beside the table is in view
            beside = len(self._widths) + 1
            self.page.set_column(beside, beside, _WARNING_WIDTH)
            self._make_room(0, text, _WARNING_WIDTH)
            self.page.write_string(0, beside, text, self._book.format("prose warning"))

    def _make_room(self, row: int, text: str, width: float) -> None:
        """LibreOffice does not heighten a row for wrapped text, and prints it over the next."""
        # A width counts digits. Capitals are wider, and other letters narrower.
        letters = int(width * (0.95 - 0.3 * sum(map(str.isupper, text)) / max(1, len(text))))
        if len(text) > letters or "\n" in text:
            lines = sum(len(textwrap.wrap(part, letters)) or 1 for part in text.split("\n"))
            self._lines[row] = max(lines, self._lines.get(row, 1))
            self.page.set_row(row, min(_TALLEST_ROW, _LINE_POINTS * self._lines[row] + 1))

    def headings(
        self,
        row: int,
        texts: Iterable[str],
        frozen_columns: int,
        numbers: Container[int],
        aligned: str = "right",
    ) -> None:
        """They stay in view, and are printed on every page. Those of `numbers` are `aligned`."""
        for column, text in enumerate(texts):
            self.write(row, column, text, f"heading {aligned if column in numbers else ''}")
        self.page.freeze_panes(row + 1, frozen_columns)
        self.page.repeat_rows(0, row)


@contextmanager
def open_book(
    path: Path, title: str, warning_for: Callable[[str], str] = lambda _: ""
) -> Iterator[Book]:
    """`warning_for` gives what a sheet of that name must warn of, if anything."""
    # Opened here, so that a file in use fails with the system's own error.
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": title})
        yield Book(workbook, warning_for)
