"""The pricing subproblems: each product's cheapest fills when jars and hours have a price."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from models.core import Floats, Ints, Problem
from models.lot_sizing.parts.capacity import relaxed_capacity
from models.lot_sizing.parts.data import own_costs, problem_data
from models.lot_sizing.parts.dynamic_programme import Subproblems, new_tables, solve_subproblems

_PRODUCTS_PER_TASK = 50


@dataclass(frozen=True, eq=False)
class Prices:
    """What the Lagrange multipliers charge a product, on top of its own costs."""

    jars: Floats  # by product and week; negative where smoothing wants more jars
    hours: Floats  # by week and pool
    lost_sales: Floats | float = 0.0  # by week


@dataclass(frozen=True, eq=False)
class Columns:
    """Each is one product's fills over all weeks. The arrays have one row for each."""

    products: Ints
    fills: Ints  # jars by week
    pools: Ints  # by week: where the hours come from; -1 with no fill, or with a firm one
    costs: Floats  # without prices
    lost_sales: Floats  # by week

    def __len__(self) -> int:
        return len(self.products)

    def __getitem__(self, rows: np.ndarray | slice) -> "Columns":
        return Columns(*(field[rows] for field in vars(self).values()))

    def followed_by(self, others: "Columns") -> "Columns":
        fields = zip(vars(self).values(), vars(others).values(), strict=True)
        return Columns(*map(np.concatenate, fields))

    def distinct(self) -> "Columns":
        """Without repeated fills, sorted by product, and otherwise in the order given."""
        keys = np.column_stack([self.products, self.fills])
        as_bytes = keys.view(np.dtype((np.void, keys[0].nbytes))).ravel()  # far quicker to sort
        kept = np.unique(as_bytes, return_index=True)[1]
        return self[kept[np.lexsort((kept, self.products[kept]))]]


class Pricer:
    """Solves the subproblems by dynamic programming, on several threads."""

    max_pieces = 400  # of a piecewise-linear cost function; with more it is approximated from below

    def __init__(self, problem: Problem, threads: int = 1, is_steady: bool = False) -> None:
        self.data, self.capacity = problem_data(problem, is_steady), relaxed_capacity(problem)
        self.all_products, self._threads = np.arange(len(problem.products)), threads
        self._at_release = problem.at_release

    def subproblems(self, prices: Prices, products: Ints) -> Subproblems:
        return Subproblems(
            products=products,
            setup_cost=self.data.setup_cost[products],
            stockout_cost=self.stockout_costs(prices.lost_sales, products),
            jar_price=prices.jars[products],
            least_jars=np.outer(self.data.smallest_lot[products], np.ones(len(prices.hours))),
            most_jars=self.capacity.most_jars[products],
            hour_price=prices.hours,
        )

    def stockout_costs(self, lost_prices: Floats | float, products: Ints) -> Floats:
        """Those of `data`, with these prices, which go by the week of the sale."""
        own = self.data.stockout_cost[products]
        return own + self._at_release(np.broadcast_to(lost_prices, own.shape), products)

    def solve(self, subproblems: Subproblems) -> tuple[Columns, Floats]:
        """Each subproblem's best column, and a proven lower bound on its objective."""
        fills = np.empty(subproblems.jar_price.shape, dtype=np.int64)
        _, pools, bounds = out = fills, np.empty_like(fills), np.empty(len(fills))

        def solve_some(rows: Ints) -> None:
            weeks, pool_count = subproblems.hour_price.shape
            tables = new_tables(weeks, pool_count, self.max_pieces)
            solve_subproblems(self.data, self.capacity, subproblems, rows, tables, out)

        rows, tasks = np.arange(len(fills)), -(-len(fills) // _PRODUCTS_PER_TASK)
        if min(self._threads, tasks) <= 1:
            solve_some(rows)
        else:
            with ThreadPoolExecutor(self._threads) as executor:
                list(executor.map(solve_some, np.array_split(rows, tasks)))
        return self.columns(subproblems.products, fills, pools), bounds

    def solve_all(self, prices: Prices) -> tuple[Columns, Floats]:
        return self.solve(self.subproblems(prices, self.all_products))

    def columns(self, products: Ints, fills: Ints, pools: Ints) -> Columns:
        return Columns(products, fills, pools, *own_costs(self.data, products, fills))

    def hours_of(self, columns: Columns) -> tuple[Ints, Ints, Floats]:
        """For each chosen fill: its column, its week and pool as one flat index, and its hours."""
        capacity, (column, week) = self.capacity, np.nonzero(columns.pools >= 0)
        product, pool = columns.products[column], columns.pools[column, week]
        hours = columns.fills[column, week] / capacity.rates[product, pool]
        hours += capacity.changeovers[product, week, pool]
        return column, week * capacity.rates.shape[1] + pool, hours

    def priced_costs(self, columns: Columns, prices: Prices) -> Floats:
        """Each column's objective in its subproblem."""
        column, where, hours = self.hours_of(columns)
        for_hours = np.bincount(column, hours * prices.hours.ravel()[where], len(columns))
        for_jars = (columns.fills * prices.jars[columns.products]).sum(axis=1)
        for_lost_sales = (columns.lost_sales * prices.lost_sales).sum(axis=1)
        return columns.costs + for_jars + for_hours + for_lost_sales


def per_product_optimum(problem: Problem) -> Ints:
    """The best fills if there were no smoothing, and each product had the sites to itself."""
    pricer = Pricer(problem)
    free = Prices(np.zeros(problem.demand.shape), np.zeros_like(pricer.capacity.hours))
    return pricer.solve_all(free)[0].fills
