"""Writes the example grocer with real sales as its `actuals`, for `fillplan backtest`.

python -m benchmarks.real_sales SALES.csv FOLDER [PRODUCTS]

SALES.csv has a row per product, and a column per week whose header starts with `week`. The mean of
the first half of the weeks is the forecast, and the second half is what then happens. Series are
matched to the example's products by rank, and scaled to their volume.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

from tasks.example import write_example

FIRST_WEEK = "2026-W35"


def main(sales_file: str, folder: Path, products: int) -> None:
    sales = pl.read_csv(sales_file).select("^week.*$").to_numpy()
    past, future = np.array_split(sales, 2, axis=1)
    best_sellers = np.argsort(-past.sum(axis=1), kind="stable")[:products]
    growth = future[best_sellers] / past[best_sellers].mean(axis=1, keepdims=True)

    write_example(folder, FIRST_WEEK, products)
    example = pl.read_csv(folder / "forecast.csv")
    level = pl.col("quantity").head(12).mean().round()
    levels = example.group_by("sku").agg(level).sort("quantity", "sku", descending=True)
    example.with_columns(level.over("sku")).write_csv(folder / "forecast.csv")
    weeks = example["week"].unique().sort()[: future.shape[1]].to_list()
    actuals = pl.DataFrame((growth * levels["quantity"].to_numpy()[:, None]).round(), schema=weeks)
    actuals.insert_column(0, levels["sku"]).write_csv(folder / "actuals.csv")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 100)
