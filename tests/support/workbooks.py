"""One sheet, written in each format of workbook."""

import datetime as dt
import re
import zipfile
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt
from xlsxwriter.utility import xl_cell_to_rowcol

FORMATS = (".xlsx", ".xls", ".ods")
ODS_PARTS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest:manifest/>",
}


def rows_of(text):
    """Rows are set apart by semicolons and cells by commas. Digits are stored as numbers."""
    return [
        [
            int(cell) if re.fullmatch(r"0|[1-9]\d*", cell) else cell or None
            for cell in row.split(",")
        ]
        for row in text.split(";")
    ]


def write_book(path, merged="", **sheets):
    """`merged` are ranges of every sheet, as in "A1:A2 B1:C1". A text with = is a formula."""
    areas = [sum(map(xl_cell_to_rowcol, area.split(":")), ()) for area in merged.split()]
    write = {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[path.suffix]
    write(path, sheets, areas)
    return path


def rewrite(path, change=str, rename=str):
    """Pass each part of a zipped workbook through `change`, and its name through `rename`."""
    with zipfile.ZipFile(path) as archive:
        parts = {rename(name): change(archive.read(name).decode()) for name in archive.namelist()}
    return write_zip(path, parts)


def write_zip(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def write_ods(path, **tables):
    """Each sheet is the XML of its rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(
        f'<table:table table:name="{n}">{xml}</table:table>' for n, xml in tables.items()
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return write_zip(path, ODS_PARTS | {"content.xml": content})


def _filled(rows):
    for row, cells in enumerate(rows):
        yield from ((row, column, cell) for column, cell in enumerate(cells) if cell is not None)


def _write_xlsx(path, sheets, areas):
    """A formula may be a pair of its text and the value to save."""
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for area in areas:
                sheet.merge_range(*area, "", book.add_format())
            for row, column, cell in _filled(rows):
                if isinstance(cell, tuple):
                    sheet.write_formula(row, column, cell[0], None, cell[1])
                else:
                    sheet.write(row, column, cell)


def _write_xls(path, sheets, areas):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in areas:
            sheet.merge(top, bottom, left, right)
        for row, column, cell in _filled(rows):
            if isinstance(cell, dt.date):
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str="dd/mm/yyyy"))
            elif isinstance(cell, dt.timedelta):
                sheet.write(
                    row, column, cell / dt.timedelta(1), xlwt.easyxf(num_format_str="[h]:mm")
                )
            elif cell == "#DIV/0!":
                sheet.row(row).set_cell_error(column, cell)
            else:
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
    book.save(path)


def _write_ods(path, sheets, areas):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in areas
    }

    def row_xml(row, cells):
        xml = (_ods_cell(cell, spans.get((row, column), "")) for column, cell in enumerate(cells))
        return f"<table:table-row>{''.join(xml)}</table:table-row>"

    write_ods(path, **{n: "".join(map(row_xml, range(len(r)), r)) for n, r in sheets.items()})


def _ods_cell(cell, span):
    match cell:
        case None:
            return f"<table:table-cell{span}/>"
        case str() if cell.startswith("="):
            return f"<table:table-cell{span} table:formula={quoteattr(f'of:{cell}')}/>"
        case bool():
            value = f'"boolean" office:boolean-value="{str(cell).lower()}"'
        case int() | float():
            value = f'"float" office:value="{cell}"'
        case dt.date():
            value = f'"date" office:date-value="{cell}"'
        case dt.timedelta():
            value = f'"time" office:time-value="PT{cell // dt.timedelta(minutes=1)}M"'
        case _:
            value = '"string"'
    shown = f"<text:p>{escape(cell) if isinstance(cell, str) else 'as formatted'}</text:p>"
    return f"<table:table-cell{span} office:value-type={value}>{shown}</table:table-cell>"
