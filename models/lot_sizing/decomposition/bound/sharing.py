"""Shares out scarce components that few products use, in whole lots.

A price cannot do that: the master gives each product a part of a lot, and finds that all is well.
So each *circle* of products that share such rows is solved on its own, at the other rows' prices.
"""

import numpy as np

from models.core import Bools, Clock, Floats, Ints
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.circle_search import CircleSearch
from models.lot_sizing.decomposition.bound.relaxation import proven_sum
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.shared_limits import Circle
from models.lot_sizing.parts.fitting import cut_to_components
from models.lot_sizing.parts.incumbent import Incumbent


class Sharing:
    """At the prices that the root has now."""

    def __init__(
        self, root: Root, incumbent: Incumbent, most_work: float = tuning.SHARING_WORK
    ) -> None:
        self._root, self._row_prices, self._incumbent = root, root.row_prices, incumbent
        self._tolerance = tuning.SHARING_TOLERANCE * root.avoidable
        self._most_work = most_work
        self._searches: dict[Circle, CircleSearch] = {}

    def bound(self) -> float:
        """Circles with no product in common each take the place of their products and rows."""
        root, limits, prices = self._root, self._root.limits, self._row_prices
        searches = self._searched(prices * limits.allowed > self._tolerance)
        if not searches:
            return -np.inf
        bounds = root.pricer.best(limits.capacity.access, limits.prices(prices), root.everyone)[1]
        of_circles, is_alone, refunded = [], np.ones(len(bounds), dtype=np.bool_), prices.copy()
        for search in searches:
            if is_alone[search.products].all():
                is_alone[search.products], refunded[search.rows] = False, 0
                of_circles.append(search.bound)
        return proven_sum(bounds[is_alone], np.array(of_circles), limits.refunds(refunded))

    def applied_to(self, fills: Ints) -> Ints:
        """Fills that keep the components' limits: others where these break a row or waste it."""
        limits, fills = self._root.limits, fills.copy()
        left = limits.allowed[limits.jar_rows] - limits.used_by(fills)
        is_wasted = left * self._row_prices[limits.jar_rows] > self._tolerance
        for search in reversed(self._searched((left < 0) | is_wasted)):
            fills[search.products] = search.best_fills
        return self._cut_to_all_rows(fills)

    def _searched(self, is_wanted: Bools) -> list[CircleSearch]:
        """The circles of these rows, largest gain first. Work goes where most cost is open."""
        root, searches, found = self._root, self._searches, []
        clock = Clock(tuning.SHARING_TIME * self._incumbent.clock.remaining)
        for circle in root.limits.circles:
            if is_wanted[list(circle.rows)].any() and (circle in searches or not clock.expired):
                if circle not in searches:
                    searches[circle] = CircleSearch(root, self._row_prices, circle, self._tolerance)
                found.append(searches[circle])
        work = sum(search.work for search in searches.values())
        while found and work < self._most_work and not clock.expired:
            widest = max(found, key=lambda search: search.open_cost)
            if not widest.open_cost:
                break
            work += widest.solve_a_node()
        self._incumbent.is_cut_short |= bool(root.limits.circles) and clock.expired
        return sorted(found, key=lambda search: -search.gain)

    def _cut_to_all_rows(self, fills: Ints) -> Ints:
        """Wider rows may still be broken. The products that are cut plan their later weeks anew."""
        root, access = self._root, self._root.limits.capacity.access
        cut = cut_to_components(root.problem, root.pricer, fills)
        if len(products := np.flatnonzero((cut != fills).any(axis=1))):
            is_limited = root.problem.jars_with_components(cut) < np.inf
            most_jars: Floats = np.where(is_limited, cut, access.most_jars)
            prices = root.limits.prices(self._row_prices)
            found, _ = root.pricer.best(access._replace(most_jars=most_jars), prices, products)
            cut[products] = found.fills
        return cut
