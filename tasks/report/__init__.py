"""A published plan as documents for people. Each is written from the store alone."""

from pathlib import Path

from duckdb import DuckDBPyConnection

# Every command imports this package, so Jinja and XlsxWriter wait until they are needed.


def write_report(store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    from tasks.report import page, published

    page.write(published.PublishedPlan(store, run_id), path)


def write_workbook(store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    from tasks.report import published, workbook

    workbook.write(published.PublishedPlan(store, run_id), path)
