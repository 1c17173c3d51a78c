"""The documents of a plan, by file name, as the store is handed them."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from tasks.store.latest import Documents

# Every command imports this module, so Jinja and XlsxWriter wait until they are needed.


def write_report(store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    from tasks.report import page, published

    page.write(published.PublishedPlan(store, run_id), path)


def write_workbook(store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    from tasks.report import published, workbook

    workbook.write(published.PublishedPlan(store, run_id), path)


DOCUMENTS: Documents = {"report.html": write_report, "plan.xlsx": write_workbook}
