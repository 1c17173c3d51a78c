"""What sql/marts needs to say why a site lacks work, or the warehouse room."""

import numpy as np
import polars as pl

from models.core import Floats, Ints, Problem
from models.core.stock import replay
from tasks.results.marts import Frames
from tasks.results.solved import by_week


def plant_frames(problem: Problem, fills: Ints) -> Frames:
    sites, ordered = [site.name for site in problem.sites], np.maximum(0, problem.firm_quantity)
    least_stock = {
        "week_index": range(problem.weeks),
        "without_fills": replay(problem, np.zeros_like(fills)).closing.sum(axis=0),
        "with_firm_orders": replay(problem, ordered).closing.sum(axis=0),
        "buffers": problem.buffer.sum(axis=0),
    }
    return {
        "most_work": by_week("site", sites, most_filling=_most_filling(problem, fills)),
        "least_stock": pl.DataFrame(least_stock),
    }


def _most_filling(problem: Problem, fills: Ints) -> Floats:
    """By site and week: its hours of filling if it were given every fill that it may take."""
    rates = problem.rates
    per_jar = np.divide(1, rates, out=np.zeros_like(rates), where=rates > 0)
    hours = per_jar.T @ np.where(problem.is_firm, 0, fills)
    for (product, week), allowed in problem.sites_of_orders.items():
        hours[:, week] += allowed * per_jar[product] * fills[product, week]
    return hours
