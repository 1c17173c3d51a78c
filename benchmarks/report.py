"""What the report and the workbook add to a run, and how soon the report opens.

    python -m benchmarks.report FOLDER [--screenshot docs/report.png]

FOLDER is an output folder. If it has no plan yet, the example grocer is planned into it twice, a
week apart, so that the report is that of an ordinary week.
"""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import polars as pl
from playwright.sync_api import sync_playwright

import fillplan
from benchmarks.generating import FIRST_WEEK
from tasks.common.frames import fetch
from tasks.common.weeks import add_weeks
from tasks.example.folder import write_example
from tasks.example.grocer import FORECAST_WEEKS
from tasks.report.documents import DOCUMENTS
from tasks.store import database, history
from tasks.store.folder import OutputFolder

REPEATS = 5
_PAINTED = """
    new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))
"""


def plan_two_weeks(folder: OutputFolder, scratch: Path) -> None:
    """The second plan starts from the first one's stock, after sales that differ by up to 30%."""
    write_example(scratch, FIRST_WEEK)
    fillplan.run(scratch, folder.root, direct=True)
    with database.reading(folder) as db:
        query = "select sku, opening_stock + filled, demand from latest_inventory_projection"
        projected = db.execute(f"{query} where week = ? order by sku", [FIRST_WEEK]).fetchall()
        batches = "select sku, batch_quantity, quantity, best_before from latest_expiring_stock"
        old = db.execute(batches).fetchall()
        query = "select component, closing_stock from latest_component_projection where week = ?"
        left = dict(db.execute(query, [FIRST_WEEK]).fetchall())
        query = "select component, arrival_week as week, quantity, order_id"
        ordered = fetch(
            db, f"{query} from latest_purchase_plan where latest_purchase_plan.week = ?", FIRST_WEEK
        )
        query = "select sku, week, quantity, order_id from latest_production_plan where week = ?"
        fetch(db, query, FIRST_WEEK).write_csv(scratch / "fills_done.csv")
    rng = random.Random(0)
    sales = {sku: min(jars, round(sold * rng.uniform(0.7, 1.3))) for sku, jars, sold in projected}
    with (scratch / "inventory.csv").open("w") as file:
        file.write("sku,quantity,best_before\n")
        undated = {sku: jars - sales[sku] for sku, jars, _ in projected}
        for sku, jars, expiring, date in old:
            undated[sku] -= max(0, jars - expiring - sales[sku])
            file.write(f"{sku},{max(expiring, jars - sales[sku])},{date}\n")
        file.writelines(f"{sku},{jars},\n" for sku, jars in undated.items())
    components = pl.read_csv(scratch / "components.csv")
    counted = components.with_columns(stock=pl.col("component").replace_strict(left))
    counted.write_csv(scratch / "components.csv")
    for name, placed in {"component_receipts": [ordered], "firm_orders": []}.items():
        listed = pl.read_csv(scratch / f"{name}.csv", infer_schema=False)
        still_open = pl.concat([listed, *placed], how="diagonal_relaxed").filter(
            pl.col("week") > FIRST_WEEK
        )
        still_open.write_csv(scratch / f"{name}.csv")
    with (scratch / "sales_history.csv").open("a") as file:
        file.writelines(
            f"{sku},{FIRST_WEEK},{sales[sku]},{sales[sku] < jars}\n" for sku, jars, _ in projected
        )
    given = set(pl.read_csv(scratch / "forecast.csv", infer_schema=False)["sku"])
    with (scratch / "forecast.csv").open("a") as file:
        later = add_weeks(FIRST_WEEK, FORECAST_WEEKS)
        file.writelines(f"{sku},{later},{sold}\n" for sku, _, sold in projected if sku in given)
    fillplan.run(scratch, folder.root, week=add_weeks(FIRST_WEEK, 1), direct=True)


def print_seconds(what: str, action: Callable[[], object]) -> None:
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - started)
    print(f"{what}: {seconds[0]:.2f} s the first time, median {statistics.median(seconds):.2f} s")


def time_writing(folder: OutputFolder, scratch: Path) -> None:
    with database.reading(folder) as db:
        run = history.current_plan(db)
        assert run
        for name, write in DOCUMENTS.items():
            print_seconds(f"Writing {name}", partial(write, db, run["run_id"], scratch / name))
            print(f"  {(scratch / name).stat().st_size / 1e6:.2f} MB")


def time_opening(report: Path, screenshot: Path | None) -> None:
    """From asking for the file to the first frame after its scripts have run, in a new tab."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        seconds = []
        for _ in range(REPEATS):
            page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True)
            page.goto(report.as_uri())
            seconds.append(page.evaluate(_PAINTED) / 1000)
            if screenshot and len(seconds) == REPEATS:
                page.screenshot(path=screenshot)
            page.close()
    print(f"Opening: {seconds[0]:.2f} s the first time, median {statistics.median(seconds):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--screenshot", type=Path)
    arguments = parser.parse_args()
    folder = OutputFolder(arguments.folder)
    with tempfile.TemporaryDirectory() as scratch:
        if not folder.published.exists():
            plan_two_weeks(folder, Path(scratch))
        time_writing(folder, Path(scratch))
        time_opening(Path(scratch) / "report.html", arguments.screenshot)


if __name__ == "__main__":
    main()
