"""Public data as input folders. None is part of fillplan: docs/benchmarks.md says where to get it.

Each file is looked for anywhere under the folder that the environment variable DATA names.
"""

import os
import re
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.generating import Demand, Rows, week, write_input

# The optimum, or for Vallada and Ruiz's instances of 50 jobs or more the best value known.
BEST_KNOWN = {
    "G30.DAT": 37721, "G53.DAT": 74634, "G57.DAT": 136509, "G69.DAT": 130596,
    "I_8_2_S_1-9_1.txt": 88, "I_8_2_S_1-124_1.txt": 211, "I_10_3_S_1-9_1.txt": 79,
    "I_10_3_S_1-124_1.txt": 136, "I_12_2_S_1-9_1.txt": 264, "I_12_2_S_1-124_1.txt": 202,
    "I_12_5_S_1-9_1.txt": 80, "I_12_5_S_1-124_1.txt": 91, "I_50_10_S_1-9_1.txt": 65,
    "I_50_10_S_1-49_1.txt": 75, "I_50_10_S_1-99_1.txt": 105, "I_50_10_S_1-124_1.txt": 103,
    "I_100_10_S_1-9_1.txt": 114, "I_100_10_S_1-99_1.txt": 194,
    # A tour's length plus its number of cities, each of which is a job of one hour.
    "br17.atsp": 56, "ft53.atsp": 6958, "ftv33.atsp": 1320, "ftv47.atsp": 1824, "ftv70.atsp": 2021,
}  # fmt: skip
_JARS_AND_CANS = (
    "VEGETABLES - SHELF STABLE", "FRUIT - SHELF STABLE", "CONDIMENTS/SAUCES", "PASTA SAUCE",
    "BEANS - CANNED GLASS & MW", "SALD DRSNG/SNDWCH SPRD", "PNT BTR/JELLY/JAMS", "OLIVES",
    "MOLASSES/SYRUP/PANCAKE MIXS", "PICKLE/RELISH/PKLD VEG",
)  # fmt: skip
_ONLY_THE_BENCHMARK = {"tail_weeks": 0, "buffer_weeks": 0, "smoothing_cost": 0}
_FORBIDDING_HOURS = 100_000


def find(name: str) -> Path:
    folder = os.environ.get("DATA")
    if not (folder and (found := sorted(Path(folder).rglob(name)))):
        raise SystemExit(f"Set DATA to a folder with {name} in it: see docs/benchmarks.md.")
    return found[0]


def weekly_sales() -> np.ndarray:
    """The Complete Journey's jars and cans by product and whole week, the best sellers first."""
    products = pl.read_parquet(find("products.parquet"))
    chosen = products.filter(pl.col("product_category").is_in(_JARS_AND_CANS))
    sold = pl.read_parquet(find("transactions.parquet")).filter(pl.col("week") > 1)
    sold = sold.join(chosen, on="product_id", how="semi").sort("week", "product_id")
    by_week = sold.pivot("week", index="product_id", values="quantity", aggregate_function="sum")
    sales = by_week.sort("product_id").drop("product_id").fill_null(0).to_numpy()
    return sales[np.argsort(-sales.sum(axis=1), kind="stable")]


def real_demand(products: int, weeks: int) -> Demand:
    """The last weeks of the best sellers, scaled to 45,000 jars a week for 397 products."""
    sales = weekly_sales()[:products, -weeks:]
    return (sales * (45_000 / 397 / sales.mean())).tolist()


def write_instance(file: Path, folder: Path) -> None:
    convert = {".dat": _trigeiro, ".txt": _vallada, ".atsp": _atsp}[file.suffix.lower()]
    convert(file.read_text(encoding="latin-1"), folder)


def _trigeiro(text: str, folder: Path) -> None:
    """Lot sizes on one site with set-up times, where a unit takes an hour."""
    numbers = map(float, re.split("[A-Za-z]", text)[0].split())
    items, weeks, _, hours = (int(next(numbers)) for _ in range(4))
    products: Rows = []
    for item in range(items):
        _, holding, setup_hours, setup_cost = (next(numbers) for _ in range(4))
        own = {"holding_cost": holding, "setup_hours": setup_hours, "setup_cost": setup_cost}
        products.append({"sku": f"P{item + 1}", "jars_per_hour": 1, "min_lot": 1} | own)
    forecast = [
        {"sku": product["sku"], "week": week(index), "quantity": int(next(numbers))}
        for first in range(0, items, 15)  # the files list demand 15 items at a time
        for index in range(weeks)
        for product in products[first : first + 15]
    ]
    settings = _ONLY_THE_BENCHMARK | {"horizon_weeks": weeks, "frozen_weeks": 0, "target_gap": 0}
    inventory = [{"sku": product["sku"], "quantity": 0} for product in products]
    sites = [{"site": "S1", "hours_per_week": hours}]
    write_input(
        folder, settings, products=products, forecast=forecast, inventory=inventory, sites=sites
    )


def _vallada(text: str, folder: Path) -> None:
    """Unrelated machines with changeovers, for the shortest makespan."""
    numbers = (int(word) for word in text.split() if word.isdigit())
    jobs, machines, _, _ = (next(numbers) for _ in range(4))
    times = [[(next(numbers), next(numbers))[1] for _ in range(machines)] for _ in range(jobs)]
    rows = [
        {"site": f"M{machine}", "from_sku": f"J{before}", "to_sku": f"J{job}", "hours": hours}
        for (machine, before, job), hours in zip(
            np.ndindex(machines, jobs, jobs), numbers, strict=True
        )
        if before != job
    ]
    _one_week(folder, "makespan", times, rows)


def _atsp(text: str, folder: Path) -> None:
    """A tour as one site's line. City 0 is the clean site, and the job J0 the return to it."""
    words = text.split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()
    cities = round(len(words) ** 0.5)
    distance = np.array(words, dtype=int).reshape(cities, cities)
    rows: Rows = []
    for before, job in np.ndindex(cities, cities):
        if before != job:
            pair = {"from_sku": f"J{before}" if before else "", "to_sku": f"J{job}"}
            rows.append(pair | {"hours": distance[before, job]})
    barred = [("", "J0"), *(("J0", f"J{job}") for job in range(1, cities))]
    rows += [{"from_sku": a, "to_sku": b, "hours": _FORBIDDING_HOURS} for a, b in barred]
    _one_week(folder, "total_hours", [[1]] * cities, rows)


def _one_week(folder: Path, objective: str, times: list[list[int]], changeovers: Rows) -> None:
    """Each job is a firm order of one jar. `times` are its hours on each site."""
    jobs = [f"J{job}" for job in range(len(times))]
    sites = [f"M{site}" for site in range(len(times[0]))]
    orders = [{"sku": job, "week": week(0), "quantity": 1} for job in jobs]
    own = {"horizon_weeks": 1, "frozen_weeks": 1, "setup_hours": 0, "schedule_objective": objective}
    write_input(
        folder,
        _ONLY_THE_BENCHMARK | own,
        products=[{"sku": job, "unit_cost": 1} for job in jobs],
        forecast=orders,
        firm_orders=orders,
        inventory=[{"sku": job, "quantity": 0} for job in jobs],
        sites=[{"site": site, "hours_per_week": 1_000_000} for site in sites],
        changeovers=changeovers,
        fill_rates=[
            {"sku": job, "site": site, "jars_per_hour": 1 / hours}
            for job, row in zip(jobs, times, strict=True)
            for site, hours in zip(sites, row, strict=True)
        ],
    )
