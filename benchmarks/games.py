"""Plans week after week against real sales that the planner has not seen.

DATA=FOLDER python -m benchmarks.games grocer|vn2 [OPTIONS]

Each week's plan decides the fills of its first week that is not frozen.
"""

import argparse
import datetime as dt
from dataclasses import astuple, dataclass, replace

import numpy as np

from benchmarks import markets
from benchmarks.markets import LEAD, Market, Rule
from models import planning
from models.core import Budget, Floats
from models.core.demand import in_whole_jars
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.demand import learning
from models.demand.history import History
from models.demand.risk import assess
from models.methods import Methods

GAMES = {"grocer": (markets.grocer, [143, 169, 195]), "vn2": (markets.vn2, [*range(109, 150, 8)])}
BUDGET = Budget(target_gap=0.01)
HISTORY_WEEKS, PAST_FORECASTS = 156, 52


@dataclass
class Score:
    cost: float
    demand: float
    lost: float
    step: float
    stockouts: int
    foreseen: float = 0.0


@dataclass
class Planner:
    """fillplan as a `Rule`, with the products in order of sku, as a run has them."""

    market: Market
    own_forecast: bool
    service_level: float | None
    foreseen_stockouts: float = 0.0

    def __call__(self, week: int, stock: Floats, on_their_way: list[Floats]) -> Floats:
        market, order = self.market, np.argsort(self.market.problem.per_product("sku"))
        ahead = in_whole_jars(market.forecast(week, 0 if self.own_forecast else 44).round(2))
        products = [
            replace(market.problem.products[at], forecast=tuple(ahead[at].tolist())) for at in order
        ]
        for position, at in enumerate(order):
            product = replace(products[position], opening_stock=int(stock[at]))
            if level := self.service_level:
                product = replace(product, buffer_aim="service_level", service_level=level)
            products[position] = product
        agreed = np.column_stack(on_their_way)[order].astype(int)
        orders = [FirmOrder(p, k, int(agreed[p, k])) for p, k in np.argwhere(agreed).tolist()]
        problem = replace(market.problem, products=tuple(products), firm_orders=tuple(orders))
        foreseen = learning.foresee(problem, self._history(week, order))
        learnt = learning.learn(foreseen, self.service_level)
        assert learnt.errors
        assert learnt.buffers
        fills = planning.size_lots(learnt.problem, Methods(), BUDGET).plan.fills
        stocks = replay(learnt.problem, fills)
        risk = assess(learnt.problem, learnt.errors, learnt.buffers, fills, stocks)
        self.foreseen_stockouts += risk.stockout_probability[:, LEAD].sum()
        return fills[np.argsort(order), LEAD].astype(float)

    def _history(self, week: int, order: np.ndarray) -> History:
        market, first = self.market, max(0, week - HISTORY_WEEKS)
        forecasts = np.full((len(order), week - first, LEAD + 1), np.nan, dtype=np.float32)
        for made_in in range(week - PAST_FORECASTS * (not self.own_forecast), week):
            forecasts[:, made_in - first] = market.forecast(made_in, LEAD + 1).round(2)[order]
        return History(
            market.first_monday + dt.timedelta(weeks=first),
            market.sales[order, first:week],
            market.in_stock[order, first:week],
            forecasts.astype(float),
        )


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
        f"| {ours.step / rival.step:.0%} | {ours.stockouts:.0f} | {ours.foreseen:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game", choices=GAMES)
    parser.add_argument("--own-forecast", action="store_true")
    parser.add_argument("--service-level", type=float)
    parser.add_argument("--no-smoothing", action="store_true")
    parser.add_argument("--start", type=int, nargs="+", help="weeks of history")
    args = parser.parse_args()
    market_from, starts = GAMES[args.game]
    print("| start | cost | rival's | above it | met | rival's | step | stock-outs | foreseen |")
    print("|--:" * 9 + "|")
    scores = []
    for start in args.start or starts:
        market = market_from(start)
        if args.no_smoothing:
            market = replace(market, problem=replace(market.problem, smoothing_cost=0))
        planner = Planner(market, args.own_forecast, args.service_level)
        ours = replace(play(market, planner), foreseen=planner.foreseen_stockouts)
        rival = min((play(market, rule) for rule in market.rivals), key=lambda one: one.cost)
        print(_row(start, ours, rival), flush=True)
        scores.append([astuple(ours), astuple(rival)])
    print(_row("all", *(Score(*sums) for sums in np.sum(scores, axis=0))))


if __name__ == "__main__":
    main()
