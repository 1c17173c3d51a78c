"""Finds the .sql files, which sit beside `tasks` in a checkout and when installed."""

from pathlib import Path

SQL_FOLDER = Path(__file__).resolve().parents[2] / "sql"


def read_sql(name: str) -> str:
    """The text of one file, named as in `staging/products.sql`."""
    return (SQL_FOLDER / name).read_text(encoding="utf-8")
