"""The demand that a backtest's plans meet: `actuals`, past sales, or the forecast with an error."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fillplan_base.errors import InputRejected
from models.core import Ints, Problem, Product
from models.core.expiry import NO_DATE
from models.demand.corrections import take_off_what_is_known
from models.demand.foreknowledge import NOTICE_WEEKS, Foreknowledge
from models.demand.history import History
from models.what_if.hindcasts import Hindcast, hindcast, in_full_swing, weeks_earlier, with_buffers
from models.what_if.replanning import Policy, first_weeks
from models.what_if.sales import invent_actuals
from tasks import inputs
from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.findings import listed
from tasks.preparing import Prepared
from tasks.previous_plan.past_weeks import known_in
from tasks.report.words import count
from tasks.runs.run import Run
from tasks.trials.wording import percentage

_WEEKS_TO_LEARN_FROM = 13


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
    sources, rows = run.sources(), run.rows("select sku, week, quantity from staging.actuals")
    if "actuals" in sources and not rows:
        raise InputRejected(
            f"{sources['actuals']}: has no demand for {run.first_week} or later. Start in the week "
            "of the input's stock and forecast, with --week, or remove the table."
        )
    last = max((weeks_between(run.first_week, week) for _, week, _ in rows), default=None)
    weeks = settings.backtest_weeks if last is None else min(settings.backtest_weeks, last + 1)
    forecast = np.array([product.demand(weeks) for product in products])
    notes = _on_the_forecast(run, weeks)
    if not rows:
        notes += ["The sales history is too short to replay."] * ("sales_history" in sources)
        error, persistence = settings.backtest_error, settings.backtest_persistence
        unordered = np.array([product.unordered(weeks) for product in products])
        demand = forecast - unordered + invent_actuals(unordered, error, persistence, settings.seed)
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


def _on_the_forecast(run: Run, weeks: int) -> list[str]:
    [(covered,)] = run.rows("select count(distinct week) from staging.forecast")
    if not covered or covered >= weeks - 1 + run.settings.horizon_weeks:
        return []
    return [
        f"The forecast ends in {add_weeks(run.first_week, covered - 1)}. Plans that reach further "
        "take the mean of its last four weeks."
    ]


@dataclass(frozen=True, eq=False)
class Past:
    history: History
    weeks: range  # of the history, to be replayed
    known: list[Foreknowledge]  # in each of them
    _made: dict[tuple[int, ...], tuple[Hindcast, ...]] = field(default_factory=dict)

    def hindcasts(self, problem: Problem) -> tuple[Hindcast, ...]:
        """They take time, and are the same for all policies with the same weeks and lead times."""
        key = problem.weeks, problem.frozen_weeks, *problem.lead_weeks.tolist()
        if key not in self._made:
            weeks = zip(self.weeks, self.known, strict=True)
            self._made[key] = tuple(hindcast(problem, self.history, *then) for then in weeks)
        return self._made[key]

    def actuals(self, prepared: Prepared) -> Actuals:
        forecast = np.column_stack([one.forecast[:, 0] for one in self.hindcasts(prepared.problem)])
        without_credits, _ = take_off_what_is_known(self.history, Foreknowledge())
        sales = without_credits.sales[:, self.weeks].round().astype(np.int64)
        is_hidden = ~self.history.in_stock[:, self.weeks] & (forecast > sales)
        notes = [
            "The stock of the time is not known. Each product starts with its buffer and a random "
            "part of a lot, and every week has the sites' usual hours."
        ]
        if prepared.problem.release_weeks.any():
            notes.append(
                "The lots that are needed before a new fill's release are already waiting."
            )
        products = prepared.problem.products
        if any(product.shelf_life_weeks for product in products):
            notes.append(
                "Its dates are not known, so the stock keeps as long as jars just released."
            )
        elif any(batch.weeks != NO_DATE for product in products for batch in product.batches):
            notes.append("Nor are its dates known, so nothing expires.")
        if is_hidden.any():
            notes.append(
                f"An empty shelf hid demand {count(int(is_hidden.sum()), 'time')}. "
                "There, the forecast stands in for it."
            )
        if any(known.events for known in self.known):
            notes.append(
                f"A week that had no run counts as knowing of events {NOTICE_WEEKS} weeks ahead."
            )
        is_own = np.isnan(self.history.forecasts[:, self.weeks, 0])[prepared.learnt.demand.is_given]
        if is_own.any():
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
        forecast, ordered, errors = hindcasts[0]
        earlier = self.history.weeks - self.weeks.start
        outlook = replace(
            outlook, products=tuple(weeks_earlier(p, earlier) for p in outlook.products)
        )
        first = first_weeks(outlook, policy.plan_weeks, forecast, ordered)
        first = with_buffers(first, errors, policy.buffer_rule, policy.service_level)
        # Each week's plan learns its own buffers.
        products = tuple(replace(p, learnt_buffer=()) for p in in_full_swing(first, seed))
        outlook = replace(outlook, products=products)
        return replace(policy, outlook=outlook, hindcasts=hindcasts, starts_free=True)


def past_to_replay(prepared: Prepared) -> Past | None:
    """None if there is an `actuals` table, or too little history."""
    run, problem = prepared.run, prepared.problem
    if "actuals" in run.sources():
        return None
    history = inputs.load_history(run.work_db, run.first_week, problem.weeks)
    if history is None or not history.in_stock.any():
        return None
    end = int(np.flatnonzero(history.in_stock.any(axis=0))[-1]) + 1
    first = max(_WEEKS_TO_LEARN_FROM + problem.frozen_weeks, end - run.settings.backtest_weeks)
    today = inputs.load_foreknowledge(run.work_db, run.settings)
    skus = [product.sku for product in problem.products]
    known = [
        today.as_known_in(week, known_in(run, skus, add_weeks(run.first_week, week)))
        for week in range(first - history.weeks, end - history.weeks)
    ]
    return Past(history, range(first, end), known) if known else None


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
        components=tuple(
            replace(c, stock=0.0, receipts=(), batches=()) for c in problem.components
        ),
        firm_orders=(),
    )
