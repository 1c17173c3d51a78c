"""How soon a file that is past a size limit is refused.

python -m benchmarks.refusals [FILE ...]     rows.csv, stray.xlsx and the other names in FILES

Times all of `fillplan validate` in a process of its own, imports included.
"""

import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import polars as pl
import xlsxwriter

from benchmarks.generating import FIRST_WEEK
from tasks.inputs.schema import largest

ROWS = 6_000_000
HEADER, LINE = "sku,week,quantity\n", f"A,{FIRST_WEEK},1\n"
OTHER_TABLES = {"products": "sku\nA", "sites": "site,hours\nN,40", "inventory": "sku,quantity\nA,0"}


def text(header: str, line: str, times: int, encoding: str = "utf-8") -> Callable[[Path], object]:
    return lambda path: path.write_bytes((header + line * times).encode(encoding))


def xlsx(rows: int, last_cell: str) -> Callable[[Path], object]:
    """Ten numbers in each row, and one more cell."""

    def write(path: Path) -> None:
        empty = path.with_name(".empty")
        xlsxwriter.Workbook(empty).close()
        row = "".join(f'<c r="{letter}{{0}}"><v>1234.5</v></c>' for letter in "ABCDEFGHIJ")
        data = "".join(map(f'<row r="{{0}}">{row}</row>'.format, range(1, rows + 1)))
        data = f'<sheetData>{data}<row><c r="{last_cell}"><v>1</v></c></row></sheetData>'
        with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"<sheetData/>", data.encode()))

    return write


def ods(path: Path) -> None:
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-cell table:number-columns-repeated="200"/>'
    rows = f"<table:table-row>{cell * 5}</table:table-row>" * 200_000
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:spreadsheet xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0">'
            f'<table:table table:name="Sheet1">{rows}<table:table-row>{gap}{cell}'
            "</table:table-row></table:table></office:spreadsheet>",
        )


FILES: dict[str, Callable[[Path], object]] = {
    "bytes.csv": text(HEADER, LINE, largest.FILE_BYTES // len(LINE) + 1),
    "rows.csv": text(HEADER, LINE, ROWS),
    "quoted.csv": text(HEADER, f'"A","{FIRST_WEEK}","1,5"\r\n', ROWS),
    "irregular.csv": text(f"Forecast\n{HEADER}", f'"A\nB",{FIRST_WEEK}\n', ROWS),
    "western.csv": text(HEADER, f"Crème,{FIRST_WEEK},1\n", ROWS, "cp1252"),
    "utf16.csv": text(HEADER, LINE, ROWS, "utf-16"),
    "columns.csv": text(HEADER, "1," * 6_000 + "\n", 10_000),
    "cells.csv": text(f"Forecast\n{HEADER}", "123.45," * 100 + "\n", 260_000),
    "rows.jsonl": text("", '{"sku": "A", "quantity": 1}\n', ROWS),
    "rows.json": text("[", '{"sku": "A", "quantity": 1},', ROWS),
    "rows.parquet": lambda path: pl.select(sku=pl.int_range(ROWS)).write_parquet(path),
    "unpacked.xlsx": xlsx(1_200_000, "A1200001"),
    "stray.xlsx": xlsx(20_000, "ZZ1000000"),
    "cells.xlsx": xlsx(1_000_000, "Z1000001"),
    "cells.ods": ods,
}


def write_input(folder: Path, name: str) -> None:
    for table, content in OTHER_TABLES.items():
        (folder / f"{table}.csv").write_text(content)
    FILES[name](folder / f"forecast{Path(name).suffix}")


def measure(folder: Path) -> float:
    command = [sys.executable, "-m", "fillplan", "validate", str(folder), "--week", FIRST_WEEK]
    start = time.perf_counter()
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 2 or "limit" not in result.stdout + result.stderr:
        sys.exit("The input was not refused for its size.")
    return time.perf_counter() - start


def main() -> None:
    print("| file | seconds |\n|---|---|")
    for name in sys.argv[1:] or FILES:
        with tempfile.TemporaryDirectory() as folder:
            write_input(Path(folder), name)
            print(f"| {name} | {measure(Path(folder)):.1f} |", flush=True)


if __name__ == "__main__":
    main()
