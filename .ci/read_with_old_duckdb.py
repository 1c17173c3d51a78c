"""Reads every table and view of an output folder with DuckDB 1.1, as a BI tool's driver would."""

import sys
from pathlib import Path

import duckdb

assert duckdb.__version__.startswith("1.1."), duckdb.__version__
out = Path(sys.argv[1])
db = duckdb.connect(str(out / "fillplan.duckdb"), read_only=True)

for schema, name in db.sql(
    "select table_schema, table_name from information_schema.tables"
).fetchall():
    db.sql(f"from {schema}.{name}").fetchall()

mirror = sorted((out / "latest").glob("*.parquet"))
for file in mirror:
    in_file = db.execute("from read_parquet(?) order by all", [str(file)]).fetchall()
    assert in_file == db.sql(f"from latest_{file.stem} order by all").fetchall(), file

assert mirror
assert db.sql("from latest_production_plan").fetchall()
assert db.sql("select comment from duckdb_tables() where table_name = 'schedule'").fetchone()[0]
print(
    f"DuckDB {duckdb.__version__} reads the store, and its views equal {len(mirror)} Parquet files."
)
