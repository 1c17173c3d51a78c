"""Moves polars frames into and out of DuckDB."""

import duckdb
import polars as pl


def store(db: duckdb.DuckDBPyConnection, name: str, rows: pl.DataFrame) -> None:
    db.register("incoming", rows.to_arrow())
    db.execute(f"create or replace table {name} as from incoming")
    db.unregister("incoming")


def fetch(db: duckdb.DuckDBPyConnection, query: str, *parameters: object) -> pl.DataFrame:
    return pl.DataFrame(db.sql(query, params=parameters or None).to_arrow_table())


def frame(rows: list, /, **schema: type) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=schema, orient="row")
