"""A backtest over the last weeks of the sales history, each planned from the weeks before it."""

from dataclasses import dataclass, field, replace

import duckdb
import numpy as np

from models.core import Problem
from models.demand.history import History
from models.what_if.hindcasts import Hindcast, cycle_stock, hindcast, with_buffers
from models.what_if.replanning import Policy, first_weeks
from tasks import inputs
from tasks.common.weeks import add_weeks
from tasks.preparing import Prepared
from tasks.report.words import count
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.wording import percentage

_WEEKS_TO_LEARN_FROM = 13


@dataclass(frozen=True, eq=False)
class Past:
    history: History
    weeks: range  # of the history, to be replayed
    _made: dict[tuple[int, int], tuple[Hindcast, ...]] = field(default_factory=dict)

    def hindcasts(self, problem: Problem) -> tuple[Hindcast, ...]:
        """They take time, and are the same for all policies with as many weeks and frozen weeks."""
        key = problem.weeks, problem.frozen_weeks
        if key not in self._made:
            self._made[key] = tuple(hindcast(problem, self.history, week) for week in self.weeks)
        return self._made[key]

    def actuals(self, prepared: Prepared) -> Actuals:
        forecast = np.column_stack([one.forecast[:, 0] for one in self.hindcasts(prepared.problem)])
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

    def replayed(self, policy: Policy, usual_hours: dict[str, float], seed: int) -> Policy:
        """The policy as it would have started in the first of the weeks."""
        outlook = _without_dated_input(policy.outlook, usual_hours)
        hindcasts = self.hindcasts(first_weeks(outlook, policy.plan_weeks, outlook.demand))
        forecast, errors = hindcasts[0]
        first = first_weeks(outlook, policy.plan_weeks, forecast)
        buffer = with_buffers(first, errors, policy.buffer_rule, policy.service_level).buffer[:, 0]
        stocks = zip(first.products, (buffer + cycle_stock(first, seed)).tolist(), strict=True)
        products = tuple(replace(product, opening_stock=jars) for product, jars in stocks)
        outlook = replace(outlook, products=products)
        return replace(policy, outlook=outlook, hindcasts=hindcasts, starts_free=True)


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


def _without_dated_input(problem: Problem, usual_hours: dict[str, float]) -> Problem:
    """Stock, the calendar, orders and bulk dates belong to the coming weeks, not the past ones."""
    return replace(
        problem,
        products=tuple(
            replace(p, opening_stock=0, batches=(), available_from=0) for p in problem.products
        ),
        sites=tuple(
            replace(s, hours=(usual_hours[s.name],) * problem.weeks) for s in problem.sites
        ),
        components=tuple(replace(one, stock=0.0, receipts=()) for one in problem.components),
        firm_orders=(),
    )
