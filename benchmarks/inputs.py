"""Reading and checking 4,000 products by 52 weeks, in each format.

python -m benchmarks.inputs [FORMAT ...]     csv, european, wide, xlsx, parquet, jsonl, sqlite, till

Times all of `fillplan validate` in a process of its own, imports included. `till` has no
forecast, but two years of sales with a row for each line sold, as many as are read.
"""

import multiprocessing
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.generating import FIRST_WEEK

PRODUCTS, WEEKS = 4_000, 52
FORMATS = ("csv", "european", "wide", "xlsx", "parquet", "jsonl", "sqlite", "till")
TILL_LINES = 5_000_000  # the limit of rows, and nearly that of bytes


def write_input(folder: Path, form: str) -> None:
    """Nearly every quantity differs, which is the slow case."""
    # Late, because the measured process would inherit the peak memory of a large parent.
    import numpy as np
    import polars as pl

    from tasks.common.weeks import add_weeks, monday_of

    rng = np.random.default_rng(1)
    skus = pl.DataFrame({"sku": [f"{number:05d}" for number in range(PRODUCTS)]})
    weeks = pl.DataFrame({"week": [add_weeks(FIRST_WEEK, index) for index in range(WEEKS)]})
    allergens = rng.choice(["", "gluten", "nuts", "milk|soy"], PRODUCTS)
    skus.with_columns(unit_cost=rng.uniform(1, 5, PRODUCTS), allergens=allergens).write_csv(
        folder / "products.csv"
    )
    skus.with_columns(quantity=rng.integers(0, 900, PRODUCTS)).write_csv(folder / "inventory.csv")
    sites = {"site": [f"S{number}" for number in range(50)], "hours_per_week": 40}
    pl.DataFrame(sites).write_csv(folder / "sites.csv")
    quantity = rng.lognormal(4, 1, PRODUCTS * WEEKS).round(4)
    forecast = skus.join(weeks, how="cross").with_columns(quantity=quantity)

    path = folder / "forecast.csv"
    match form:
        case "csv":
            forecast.write_csv(path)
        case "european":
            forecast.write_csv(path, separator=";", decimal_comma=True, quote_style="always")
        case "wide":
            forecast.pivot("week", index="sku").write_csv(path)
        case "xlsx":
            forecast.write_excel(path.with_suffix(".xlsx"))
        case "parquet":
            forecast.write_parquet(path.with_suffix(".parquet"))
        case "jsonl":
            forecast.write_ndjson(path.with_suffix(".jsonl"))
        case "sqlite":
            with closing(sqlite3.connect(folder / "erp.db")) as db, db:
                db.execute("create table demand (sku, week, quantity)")
                db.executemany("insert into demand values (?, ?, ?)", forecast.iter_rows())
            settings = 'database = "erp.db"\ntables.forecast.query = "select * from demand"\n'
            (folder / "fillplan.toml").write_text(settings)
        case "till":
            receipts = np.sort(rng.integers(0, TILL_LINES // 2, TILL_LINES))
            seconds_ago = 104 * 7 * 86_400 * (TILL_LINES // 2 - receipts) // (TILL_LINES // 2)
            moments = np.datetime64(monday_of(FIRST_WEEK), "ms") - 1000 * seconds_ago
            lines = {
                "InvoiceNo": receipts,
                "StockCode": skus["sku"].gather(rng.integers(0, PRODUCTS, TILL_LINES)),
                "Quantity": rng.choice([-1, 1, 2, 6], TILL_LINES, p=[0.01, 0.7, 0.2, 0.09]),
                "InvoiceDate": moments,
            }
            pl.DataFrame(lines).write_csv(folder / "sales_history.csv", datetime_format="%F %T")


def measure(folder: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    command = [sys.executable, "-m", "fillplan", "validate", str(folder), "--week", FIRST_WEEK]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The input was not accepted.")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    print("| forecast | seconds | MB |\n|---|---|---|")
    for form in sys.argv[1:] or FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            writer = multiprocessing.Process(target=write_input, args=(Path(folder), form))
            writer.start()
            writer.join()
            seconds, megabytes = measure(Path(folder))
        print(f"| {form} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
