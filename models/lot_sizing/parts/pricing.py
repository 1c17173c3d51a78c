"""Pricing: each product's best fills when jars and hours have a price."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from models.core import Floats, Ints, Problem
from models.lot_sizing.parts.capacity import relaxed_capacity
from models.lot_sizing.parts.dynamic_programme import Access, price_products
from models.lot_sizing.parts.proposals import Proposals
from models.lot_sizing.parts.rules import rules_of

MOST_PIECES = 400
_PRODUCTS_PER_TASK = 50


@dataclass(frozen=True, eq=False)
class Prices:
    jars: Floats  # by product and week; negative where smoothing wants more jars
    hours: Floats  # by week and pool
    lost_sales: Floats | float = 0.0  # by week, on top of their cost


class Pricer:
    """Runs the dynamic programme for many products, on several threads."""

    def __init__(
        self,
        problem: Problem,
        threads: int = 1,
        most_pieces: int = MOST_PIECES,
        surcharge: Floats | None = None,
    ) -> None:
        """`surcharge` is by product and week, and counts as set-up cost."""
        self.rules = rules_of(problem, surcharge)
        self.threads, self._most_pieces = threads, most_pieces

    def best(
        self, access: Access, prices: Prices, products: Ints, tolls: Floats | None = None
    ) -> tuple[Proposals, Floats]:
        """Each product's best fills, and a proven bound on its cost with the prices added.

        `tolls` are added to the set-up costs. Only the bound includes them.
        """
        rules = self.rules._replace(stockout_cost=self.rules.stockout_cost + prices.lost_sales)
        if tolls is not None:
            rules = rules._replace(setup_cost=rules.setup_cost + tolls)
        fills = np.empty((len(products), len(prices.hours)), dtype=np.int64)
        pools, bounds = np.empty_like(fills), np.empty(len(products))

        def price(rows: slice) -> None:
            price_products(
                rules, access, prices.jars, prices.hours, self._most_pieces,
                products[rows], fills[rows], pools[rows], bounds[rows],
            )  # fmt: skip

        firsts = range(0, len(products), _PRODUCTS_PER_TASK)
        if self.threads == 1 or len(firsts) < 2:
            price(slice(None))
        else:
            with ThreadPoolExecutor(self.threads) as executor:
                list(executor.map(price, (slice(at, at + _PRODUCTS_PER_TASK) for at in firsts)))
        return self.proposals(products, fills, pools), bounds

    def proposals(self, products: Ints, fills: Ints, pools: Ints) -> Proposals:
        closing, lost = self.stock(products, fills)
        return Proposals(products, fills, pools, lost, self._costs(products, fills, closing, lost))

    def costs(self, products: Ints, fills: np.ndarray) -> Floats:
        """What each row of fills costs its product, shared limits aside."""
        return self._costs(products, fills, *self.stock(products, fills))

    def _costs(self, products: Ints, fills: np.ndarray, closing: Floats, lost: Floats) -> Floats:
        rules = self.rules
        shortfall = np.maximum(0, rules.buffer[products] - closing)
        return (
            (rules.setup_cost[products] * (fills > 0)).sum(axis=1)
            + rules.holding_cost[products] * closing.sum(axis=1)
            + rules.buffer_cost[products] * shortfall.sum(axis=1)
            + (rules.stockout_cost[products] * lost).sum(axis=1)
        )

    def stock(self, products: Ints, fills: np.ndarray) -> tuple[Floats, Floats]:
        """For each row of fills, the closing stock and the lost sales, by week."""
        net = np.cumsum(fills - self.rules.demand[products], axis=1)
        net += self.rules.opening_stock[products, None]
        lost_so_far = np.maximum.accumulate(np.maximum(0, -net), axis=1)
        return net + lost_so_far, np.diff(lost_so_far, prepend=0)


def per_product_optimum(problem: Problem) -> Ints:
    """The best fills if there were no smoothing, and each product had the sites to itself."""
    capacity = relaxed_capacity(problem)
    free = Prices(np.zeros(problem.demand.shape), np.zeros_like(capacity.hours))
    return Pricer(problem).best(capacity.access, free, np.arange(len(problem.products)))[0].fills
