"""The documents of a plan, by file name, as the store is handed them."""

from collections import ChainMap
from functools import partial
from importlib import import_module
from pathlib import Path

from duckdb import DuckDBPyConnection


def _write(module: str, store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    # Every command imports this module, so Jinja and XlsxWriter wait until they are needed.
    from tasks.report.published import PublishedPlan

    import_module(f"tasks.report.{module}").write(PublishedPlan(store, run_id), path)


def _write_orders(store: DuckDBPyConnection, run_id: str, path: Path) -> None:
    from tasks.export.folder import write_as_set

    write_as_set(store, run_id, path)


DOCUMENTS = {"report.html": partial(_write, "page"), "plan.xlsx": partial(_write, "workbook")}
# Only the current plan has orders to offer.
IN_LATEST = ChainMap({"orders": partial(_write_orders)}, DOCUMENTS)
