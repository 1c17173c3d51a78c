"""Writes the example grocer with real sales as its `actuals`, for `fillplan backtest`.

DATA=FOLDER python -m benchmarks.real_sales FOLDER [PRODUCTS]

The mean of the first half of the year is the forecast, and the second half is what then happens.
Series are matched to the example's products by rank, and scaled to their volume.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.generating import FIRST_WEEK
from benchmarks.public import weekly_sales
from tasks.example.folder import write_example


def main(folder: Path, products: int) -> None:
    past, future = np.array_split(weekly_sales(), 2, axis=1)
    best_sellers = np.argsort(-past.sum(axis=1), kind="stable")[:products]
    growth = future[best_sellers] / past[best_sellers].mean(axis=1, keepdims=True)

    write_example(folder, FIRST_WEEK, products, history=False)
    example = pl.read_csv(folder / "forecast.csv")
    level = pl.col("quantity").head(12).mean().round()
    levels = example.group_by("sku").agg(level).sort("quantity", "sku", descending=True)
    example.with_columns(level.over("sku")).write_csv(folder / "forecast.csv")
    weeks = example["week"].unique().sort()[: future.shape[1]].to_list()
    actuals = pl.DataFrame((growth * levels["quantity"].to_numpy()[:, None]).round(), schema=weeks)
    actuals.insert_column(0, levels["sku"]).write_csv(folder / "actuals.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 100)
