"""The demand that a backtest's plans meet: `actuals`, past sales, or the forecast with an error."""

from dataclasses import dataclass
from typing import Literal

import duckdb
import numpy as np

from fillplan_base.errors import InputRejected
from models.core import Ints, Product
from models.what_if.sales import invent_actuals
from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.findings import listed
from tasks.preparing import Prepared
from tasks.runs.run import Run


@dataclass(frozen=True, eq=False)
class Actuals:
    source: Literal["table", "history", "invented"]
    first_week: str
    demand: Ints  # by product and week
    forecast: Ints  # of the input, for the same weeks
    notes: list[str]

    @property
    def weeks(self) -> int:
        return self.demand.shape[1]

    @property
    def forecast_error(self) -> float | None:
        total = self.demand.sum()
        return float(np.abs(self.demand - self.forecast).sum() / total) if total else None


def load_actuals(prepared: Prepared) -> Actuals:
    """For the weeks from the plan's first on."""
    run, settings, products = prepared.run, prepared.run.settings, prepared.problem.products
    with duckdb.connect(run.work_db) as db:
        sources = dict(db.sql("select table_name, source from staging.sources").fetchall())
        rows = db.sql("select sku, week, quantity from staging.actuals").fetchall()
    if "actuals" in sources and not rows:
        raise InputRejected(
            f"{sources['actuals']}: has no demand for {run.first_week} or later. Start in the week "
            "of the input's stock and forecast, with --week, or remove the table."
        )
    last = max((weeks_between(run.first_week, week) for _, week, _ in rows), default=None)
    weeks = settings.backtest_weeks if last is None else min(settings.backtest_weeks, last + 1)
    forecast = np.array([product.demand(weeks) for product in products])
    notes = _on_the_forecast(run, products, weeks)
    if not rows:
        notes += ["The sales history is too short to replay."] * ("sales_history" in sources)
        error, persistence = settings.backtest_error, settings.backtest_persistence
        demand = invent_actuals(forecast, error, persistence, settings.seed)
        return Actuals("invented", run.first_week, demand, forecast, notes)
    demand, product_at = np.zeros_like(forecast), {p.sku: at for at, p in enumerate(products)}
    for sku, label, quantity in rows:
        if (week := weeks_between(run.first_week, label)) < weeks:
            demand[product_at[sku], week] = quantity
    notes = _on_the_table(run, products, demand, forecast) + notes
    return Actuals("table", run.first_week, demand, forecast, notes)


def _on_the_table(
    run: Run, products: tuple[Product, ...], demand: Ints, forecast: Ints
) -> list[str]:
    """No row means no demand, which flatters every policy if the export left something out."""
    notes, weeks = [], demand.shape[1]
    if weeks < run.settings.backtest_weeks:
        notes.append(
            f"The actuals end in {add_weeks(run.first_week, weeks - 1)}, and so does this."
        )
    if len(empty := np.flatnonzero(forecast.any(axis=0) & ~demand.any(axis=0))):
        labels = [add_weeks(run.first_week, int(week)) for week in empty]
        notes.append(f"The actuals have no demand at all in {listed(labels, 5)}.")
    if len(unsold := np.flatnonzero(forecast.any(axis=1) & ~demand.any(axis=1))):
        skus = [products[product].sku for product in unsold]
        notes.append(f"The actuals have no demand at all for {listed(skus, 5)}.")
    return notes


def _on_the_forecast(run: Run, products: tuple[Product, ...], weeks: int) -> list[str]:
    covered = max(len(product.forecast) for product in products)
    if covered >= weeks - 1 + run.settings.horizon_weeks:
        return []
    return [
        f"The forecast ends in {add_weeks(run.first_week, covered - 1)}. Plans that reach further "
        "take the mean of its last four weeks."
    ]
