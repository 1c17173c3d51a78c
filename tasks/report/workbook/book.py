"""A workbook in which text stays text, and whose sheets are set up for printing."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

Cell = str | float | None

_LONGEST_NAME = 31
_A4 = 9
# A style is some of these names, with spaces between them.
_STYLES: dict[str, dict[str, object]] = {
    "text": {"num_format": "@"},  # what is typed over it keeps its zeros, and is no formula
    "prose": {"text_wrap": True},
    "whole": {"num_format": "#,##0"},
    "amount": {"num_format": "#,##0.00"},
    "hours": {"num_format": "#,##0.0"},
    "share": {"num_format": "0.00%"},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#1c2733", "font_color": "white"},
    "bold": {"bold": True},
    "left": {"align": "left"},
    "indented": {"indent": 1},
    "right": {"align": "right"},
    "ruled": {"bottom": 1, "bottom_color": "#b5bec8"},
    "box": {"border": 1},
    "shaded": {"bg_color": "#e3e7ec"},
    "warning": {"bg_color": "#fbe7b8", "italic": True},
    "critical": {"bg_color": "#b84a00", "font_color": "white", "bold": True},
}


class Column(NamedTuple):
    key: str
    width: float
    style: str = "text"


class Book:
    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._formats: dict[str, Format] = {}

    def format(self, style: str) -> Format:
        if style not in self._formats:
            parts = {key: value for name in style.split() for key, value in _STYLES[name].items()}
            self._formats[style] = self._workbook.add_format({"valign": "top", **parts})
        return self._formats[style]

    def sheet(self, name: str, widths: Iterable[float]) -> "Sheet":
        page = self._workbook.add_worksheet(self._free_name(name))
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.set_paper(_A4)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_footer("&L&A&RPage &P of &N")
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return Sheet(self, page)

    def table(self, name: str, columns: Sequence[Column], rows: Sequence[Mapping]) -> "Sheet":
        """A sheet that is one table, under the columns' own names, with filters."""
        sheet = self.sheet(name, (column.width for column in columns))
        sheet.headings(0, [column.key for column in columns], frozen_columns=0)
        for at, (key, width, style) in enumerate(columns):
            sheet.page.set_column(at, at, width, self.format(style))
            for number, row in enumerate(rows, start=1):
                if row[key] is not None:
                    sheet.write(number, at, row[key], style)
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
    def __init__(self, book: Book, page: Worksheet) -> None:
        self._book, self.page = book, page

    def write(self, row: int, column: int, value: Cell, style: str = "") -> None:
        look = self._book.format(style)
        if value is None or value == "":
            self.page.write_blank(row, column, None, look)
        elif isinstance(value, bool):
            self.page.write_boolean(row, column, value, look)
        elif not isinstance(value, str):
            self.page.write_number(row, column, value, look)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            self.page.write_rich_string(row, column, value[0], value[1], value[2:], look)
        else:
            self.page.write_string(row, column, value, look)

    def headings(
        self, row: int, texts: Iterable[str], frozen_columns: int, right: Container[int] = ()
    ) -> None:
        """They stay in view, and are printed on every page."""
        for column, text in enumerate(texts):
            self.write(row, column, text, "heading right" if column in right else "heading")
        self.page.freeze_panes(row + 1, frozen_columns)
        self.page.repeat_rows(0, row)


@contextmanager
def open_book(path: Path, title: str) -> Iterator[Book]:
    # Opened here, so that a file in use fails with the system's own error.
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": title})
        yield Book(workbook)
