"""Plans week after week against real sales that the planner has not seen.

DATA=FOLDER python -m benchmarks.games grocer|vn2|promotions|blind [OPTIONS]

fillplan plays through the loop of `fillplan backtest`. Its cost and its rival's are counted from
the first week that either could decide.
"""

import argparse
import datetime as dt
from dataclasses import astuple, dataclass, replace

import numpy as np

from benchmarks import markets
from benchmarks.markets import LEAD, Market, Rule
from models.core import Budget, Ints, Problem
from models.core.demand import in_whole_jars, with_forecast
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.demand.buffers import size_buffers
from models.demand.foreknowledge import NOTICE_WEEKS, Foreknowledge
from models.demand.history import History
from models.demand.learning import add_forecast
from models.demand.risk import assess
from models.methods import Methods
from models.previous_plan.steadiness import Stability
from models.what_if.hindcasts import Hindcast
from models.what_if.replanning import Policy, replan_weekly

GAMES = {
    "grocer": (markets.grocer, [143, 169, 195]),
    "vn2": (markets.vn2, [*range(109, 150, 8)]),
    "promotions": (markets.promotions, [56, 69]),
    "blind": (markets.unannounced_promotions, [56, 69]),
}
HISTORY_WEEKS, PAST_FORECASTS, FORECAST_WEEKS, NEAR_WEEKS = 156, 52, 44, 3


@dataclass
class Score:
    cost: float
    demand: float
    lost: float
    step: float
    stockouts: int
    foreseen: float = 0.0
    near: int = 0  # fills that a plan had in the first weeks that the next could change
    same_week: int = 0
    same_fill: int = 0  # in the same week, and of the same size


def play_fillplan(
    market: Market, own_forecast: bool, service_level: float | None, stability: Stability
) -> Score:
    order = np.argsort(market.problem.per_product("sku"))  # in which a run has the products
    problem = _problem(market, order, service_level)
    weeks = problem.weeks + len(market.weeks) - 1
    sites = tuple(replace(site, hours=site.hours[:1] * weeks) for site in problem.sites)
    policy = Policy(
        replace(problem, weeks=weeks, sites=sites),
        problem.weeks,
        Methods(),
        stability,
        hindcasts=tuple(_hindcast(market, order, problem, w, own_forecast) for w in market.weeks),
        buffer_rule="learnt",
        service_level=service_level,
    )
    replans = replan_weekly(policy, market.sales[order][:, market.weeks].astype(int), Budget())

    decided, foreseen = {}, 0.0
    for week, replan, (*_, errors) in zip(market.weeks, replans, policy.hindcasts, strict=True):
        assert errors
        planned, fills = replan.problem, replan.plan.fills
        buffers = size_buffers(planned, errors, service_level)
        risk = assess(planned, errors, buffers, fills, replay(planned, fills))
        foreseen += risk.stockout_probability[:, LEAD].sum()
        decided[week] = fills[np.argsort(order), LEAD].astype(float)
    plans = np.array([replan.plan.fills for replan in replans])
    was, now = plans[:-1, :, LEAD + 1 :][..., :NEAR_WEEKS], plans[1:, :, LEAD:][..., :NEAR_WEEKS]
    near, week, fill = (int(kept[was > 0].sum()) for kept in (was > 0, now > 0, now == was))
    score = play(market, lambda week, *_: decided[week])
    return replace(score, foreseen=foreseen, near=near, same_week=week, same_fill=fill)


def _problem(market: Market, order: Ints, service_level: float | None) -> Problem:
    """That of the first week, without a forecast."""
    products = [
        replace(market.problem.products[at], opening_stock=int(market.stock[at])) for at in order
    ]
    if service_level:
        products = [
            replace(product, buffer_aim="service_level", service_level=service_level)
            for product in products
        ]
    agreed = np.column_stack(market.on_their_way)[order].astype(int)
    orders = [FirmOrder(p, k, int(agreed[p, k])) for p, k in np.argwhere(agreed).tolist()]
    return replace(market.problem, products=tuple(products), firm_orders=tuple(orders))


def _hindcast(market: Market, order: Ints, problem: Problem, week: int, own: bool) -> Hindcast:
    first = max(0, week - HISTORY_WEEKS)
    past = np.full((len(order), week - first, LEAD + 1), np.nan, dtype=np.float32)
    if market.forecast and not own:
        given = in_whole_jars(market.forecast(week, FORECAST_WEEKS).round(2))[order]
        problem = replace(problem, products=with_forecast(problem.products, given))
        for made_in in range(week - PAST_FORECASTS, week):
            past[:, made_in - first] = market.forecast(made_in, LEAD + 1).round(2)[order]
    monday = market.first_monday + dt.timedelta(weeks=first)
    known = market.sales[order, first:week], market.in_stock[order, first:week]
    history = History(monday, *known, past.astype(float))
    place = np.argsort(order).tolist()
    events = tuple(
        event._replace(product=place[event.product or 0], week=event.week - week)
        for event in market.events
        if event.week < week + NOTICE_WEEKS
    )
    return Hindcast.of(add_forecast(problem, history, Foreknowledge(events)))


def play(market: Market, rule: Rule) -> Score:
    """Totals over the weeks that the rule decides."""
    stock, fills, first = market.stock, list(market.on_their_way), market.weeks.start
    closing, lost = [], []
    for week in range(first, market.weeks.stop + LEAD):
        if week in market.weeks:
            fills.append(rule(week, stock, fills[-LEAD:]))
        left = stock + fills[week - first] - market.sales[:, week]
        closing.append(stock := left.clip(0))
        lost.append(stock - left)
    filled, held, missed = (np.array(weeks[LEAD:]) for weeks in (fills, closing, lost))
    demand, terms = market.sales[:, first + LEAD : week + 1].sum(), market.problem.products[0]
    # Set-ups count for the jars sold, so that stock left at the end is not held against a rule.
    setups = np.count_nonzero(filled) * (demand - missed.sum()) / filled.sum()
    cost = terms.holding_cost * held.sum() + terms.setup_cost * setups
    return Score(
        cost=cost + terms.stockout_cost * missed.sum(),
        demand=demand,
        lost=missed.sum(),
        step=np.abs(np.diff(filled.sum(axis=1))).mean(),
        stockouts=int(np.count_nonzero(missed)),
    )


def _row(name: object, ours: Score, rival: Score) -> str:
    met = (f"{1 - one.lost / one.demand:.2%}" for one in (ours, rival))
    return (
        f"| {name} | {ours.cost:,.0f} | {rival.cost:,.0f} "
        f"| {ours.cost / rival.cost - 1:+.1%} | {' | '.join(met)} "
        f"| {ours.step / rival.step:.0%} | {ours.stockouts:.0f} | {ours.foreseen:.0f} "
        f"| {ours.same_week / ours.near:.0%} | {ours.same_fill / ours.near:.0%} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game", choices=GAMES)
    parser.add_argument("--own-forecast", action="store_true")
    parser.add_argument("--service-level", type=float)
    parser.add_argument("--no-smoothing", action="store_true")
    parser.add_argument("--stability-cost", type=float, help="0 plans each week afresh")
    parser.add_argument("--start", type=int, nargs="+", help="weeks of history")
    args = parser.parse_args()
    market_from, starts = GAMES[args.game]
    columns = "start | cost | rival's | above it | met | rival's | step | stock-outs | foreseen"
    print(f"| {columns} | same week | same fill |\n{'|--:' * 11}|")
    scores = []
    for start in args.start or starts:
        market = market_from(start)
        if args.no_smoothing:
            market = replace(market, problem=replace(market.problem, smoothing_cost=0))
        ours = play_fillplan(
            market, args.own_forecast, args.service_level, Stability(args.stability_cost)
        )
        rival = min((play(market, rule) for rule in market.rivals), key=lambda one: one.cost)
        print(_row(start, ours, rival), flush=True)
        scores.append([astuple(ours), astuple(rival)])
    print(_row("all", *(Score(*sums) for sums in np.sum(scores, axis=0))))


if __name__ == "__main__":
    main()
