"""The rows of each file, in one of the formats that formats.toml declares."""

import tomllib
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from tasks.common.frames import fetch
from tasks.common.sql_files import read_sql
from tasks.settings.export import ExportSettings
from tasks.store.schema import identifier

_FORMATS = tomllib.loads(Path(__file__).with_name("formats.toml").read_text(encoding="utf-8"))
# Where a spreadsheet expects semicolons or tabs, a cell also begins after those and on a new line.
_FORMULA = r'(^|[;\t\r\n])([\s"]*[=+\-@])'


def tables(
    db: DuckDBPyConnection, run_id: str, settings: ExportSettings
) -> dict[str, pl.DataFrame]:
    """By file name, without its prefix."""
    form = _FORMATS[str(settings.export_to)]
    db.execute(read_sql("macros.sql"))
    lines = fetch(db, read_sql("export/orders.sql"), run_id).with_columns(
        lacks_supplier=pl.all_horizontal(pl.col("sku", "supplier").is_null())
        & form.get("needs_supplier", False),
        **{key: pl.lit(value, pl.String) for key, value in settings},
    )
    files, in_workbook = {}, []
    for name, code in (("fills", "sku"), ("purchases", "component")):
        db.register("exported", lines.drop_nulls(code).filter(lacks_supplier=False).to_arrow())
        rows = fetch(db, _query(form.get(name, form)))
        rows = rows.drop(key for key in form.get("if_complete", ()) if _has_gaps(rows, key))
        # To escape such text would keep it from matching in the ERP. A workbook needs no escape.
        is_unsafe = pl.any_horizontal(pl.col(pl.String).str.contains(_FORMULA)).any().over("_order")
        files[f"{name}.csv"] = rows.filter(~is_unsafe).drop("_order")
        if (unsafe := rows.filter(is_unsafe)).height:
            files[f"{name}.xlsx"] = unsafe.drop("_order")
            in_workbook += unsafe["_order"].to_list()

    lines = lines.with_columns(is_in_workbook=pl.col("order_id").is_in(in_workbook))
    db.register("exported", lines.to_arrow())
    by_hand = fetch(db, read_sql("export/by_hand.sql"), run_id, form.get("updates", False))
    db.unregister("exported")
    # Only people read this one, so an apostrophe does no harm.
    escaped = pl.col(pl.String).str.replace_all(_FORMULA, "${1}'${2}")
    return files | {"by_hand.csv": by_hand.with_columns(escaped)}


def _has_gaps(rows: pl.DataFrame, column: str) -> bool:
    return column in rows and rows[column].has_nulls()


def _query(layout: dict[str, dict[str, str]]) -> str:
    is_first = "row_number() over (partition by order_id order by component) = 1"
    values = {key: f"if({is_first}, {sql}, null)" for key, sql in layout.get("order", {}).items()}
    columns = (f"{sql} as {identifier(key)}" for key, sql in (values | layout["line"]).items())
    return f"select order_id as _order, {', '.join(columns)} from exported order by 1, component"
