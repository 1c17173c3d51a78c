"""A backtest over the last weeks of the sales history, each planned from the weeks before it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
import numpy as np

from models.core import Problem, Product
from models.demand.history import History
from models.demand.learning import Foreseen
from models.what_if.hindcasts import BufferRule, cycle_stock, foresee_then, with_buffers
from tasks import inputs
from tasks.common.weeks import add_weeks
from tasks.preparing import Prepared
from tasks.report.words import count
from tasks.settings import Settings
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.variants import usual_hours
from tasks.trials.wording import percentage

_WEEKS_TO_LEARN_FROM = 13


@dataclass(frozen=True, eq=False)
class Past:
    history: History
    weeks: range  # of the history, to be replayed
    _foreseen: dict[tuple[int, int], list[Foreseen]] = field(default_factory=dict)

    def foreseen(self, problem: Problem) -> list[Foreseen]:
        """For each week. Forecasting takes the time, and most policies can share it."""
        key = problem.weeks, problem.frozen_weeks
        if key not in self._foreseen:
            self._foreseen[key] = [foresee_then(problem, self.history, w) for w in self.weeks]
        return [_with_terms_of(problem, one) for one in self._foreseen[key]]

    def actuals(self, prepared: Prepared) -> Actuals:
        foreseen = self.foreseen(usual_problem(prepared.run.work_db, prepared.run.settings))
        forecast = np.column_stack([one.problem.demand[:, 0] for one in foreseen])
        sales = self.history.sales[:, self.weeks].astype(np.int64)
        is_hidden = ~self.history.in_stock[:, self.weeks] & (forecast > sales)
        notes = [
            "The stock of the time is not known. Each product starts with its buffer and a random "
            "part of a lot, and every week has the sites' usual hours."
        ]
        if any(product.batches for product in prepared.problem.products):
            notes.append("Nor are its dates known, so nothing expires.")
        if is_hidden.any():
            notes.append(
                f"An empty shelf hid demand {count(int(is_hidden.sum()), 'time')}. "
                "There, the forecast stands in for it."
            )
        is_own = np.isnan(self.history.forecasts[:, self.weeks, 0])
        if prepared.learnt and prepared.learnt.is_given and is_own.any():
            share = percentage(is_own.mean())
            notes.append(
                f"fillplan's own forecast stands in for the {share} of past forecasts "
                "that neither forecast_history nor an earlier run has."
            )
        first_week = add_weeks(prepared.run.first_week, self.weeks[0] - self.history.weeks)
        return Actuals("history", first_week, np.where(is_hidden, forecast, sales), forecast, notes)

    def replayed(
        self, problem: Problem, rule: BufferRule, settings: Settings
    ) -> tuple[Problem, tuple[tuple[Product, ...], ...]]:
        """The outlook and the hindcasts of a policy."""
        hindcasts = [with_buffers(f, rule, settings.service_level) for f in self.foreseen(problem)]
        first = replace(problem, products=hindcasts[0])
        stock = first.buffer[:, 0] + cycle_stock(first, settings.seed)
        products = [
            replace(product, opening_stock=int(jars))
            for product, jars in zip(first.products, stock, strict=True)
        ]
        if rule != "buffer_weeks":  # what came of each week is set against that week's buffer
            products = [
                replace(product, learnt_buffer=tuple(int(p.buffer(1)[0]) for p in by_week))
                for product, by_week in zip(products, zip(*hindcasts, strict=True), strict=True)
            ]
        weeks = problem.weeks + len(self.weeks) - 1
        sites = tuple(replace(site, hours=site.hours[:1] * weeks) for site in problem.sites)
        outlook = replace(problem, products=tuple(products), sites=sites, weeks=weeks)
        return outlook, tuple(hindcasts)


def past_to_replay(prepared: Prepared) -> Past | None:
    """None if there is an `actuals` table, or too little history."""
    run, problem = prepared.run, prepared.problem
    with duckdb.connect(run.work_db) as db:
        if db.sql("from staging.sources where table_name = 'actuals'").fetchall():
            return None
    history = inputs.load_history(run.work_db, run.first_week, problem.weeks)
    if history is None or not history.in_stock.any():
        return None
    end = int(np.flatnonzero(history.in_stock.any(axis=0))[-1]) + 1
    first = max(_WEEKS_TO_LEARN_FROM + problem.frozen_weeks, end - run.settings.backtest_weeks)
    return Past(history, range(first, end)) if first < end else None


def usual_problem(work_db: Path, settings: Settings) -> Problem:
    """Without what belongs to the coming weeks: any stock, the calendar, orders and bulk dates."""
    problem, hours = inputs.load_problem(work_db, settings), usual_hours(work_db)
    return replace(
        problem,
        products=tuple(
            replace(product, opening_stock=0, batches=(), available_from=0)
            for product in problem.products
        ),
        sites=tuple(
            replace(site, hours=(hours[site.name],) * problem.weeks, agreed_extra_hours=())
            for site in problem.sites
        ),
        components=tuple(replace(one, stock=0.0, receipts=()) for one in problem.components),
        firm_orders=(),
    )


def _with_terms_of(problem: Problem, foreseen: Foreseen) -> Foreseen:
    pairs = zip(problem.products, foreseen.problem.products, strict=True)
    products = tuple(replace(product, forecast=then.forecast) for product, then in pairs)
    return replace(foreseen, problem=replace(problem, products=products))
