"""Branch and price for the few products of one circle. It branches on the size of a fill."""

import heapq
from dataclasses import replace
from itertools import count, islice, product
from operator import mul
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from models.core import Floats, Ints
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import proven_sum
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.shared_limits import Circle
from models.solvers import Solver, SolverError


class _Node(NamedTuple):
    """By product and week: the jars of a chosen fill. One is demanded where `least` is not 0."""

    least: Floats
    most: Floats
    row_prices: Floats  # to start from


class CircleSearch:
    """Lowest bound first. Costs include the prices of all rows but the circle's own."""

    def __init__(self, root: Root, row_prices: Floats, circle: Circle, tolerance: float) -> None:
        limits, rows, others = root.limits, list(circle.rows), row_prices.copy()
        others[rows] = 0
        self.products, self.rows, self.work = np.array(circle.products), rows, 0
        self._root, self._tolerance, self._prices = root, tolerance, limits.prices(others)
        self._ordered = np.maximum(0, root.problem.firm_quantity[self.products])
        self._units = limits.units_in(circle)  # by row, product and week
        self._free = limits.allowed[rows] - (self._units * self._ordered).sum(axis=(1, 2))
        self._smallest = root.rules.smallest_lot[self.products, None]
        self._master = _Master(root, self._units, self._free, limits.highest_price[rows])
        self._best_cost, self._best = np.inf, np.zeros_like(self._ordered)

        most = limits.capacity.access.most_jars[self.products]
        whole = _Node(np.zeros_like(most), most, row_prices[rows])
        # With no chosen fill inside the lead times, every row is kept.
        self._price(whole._replace(most=most * ~self._units.any(axis=0)), whole.row_prices, 0.0)
        self._before, self._order = self._price(whole, whole.row_prices, 0.0), count()
        self._waiting, self._closed = [(self._before, next(self._order), whole)], np.inf
        self.solve_a_node()

    @property
    def best_fills(self) -> Ints:
        return self._best + self._ordered

    @property
    def bound(self) -> float:
        """Proven, on the cost of all fills that keep the rows."""
        return min(self._closed, self._waiting[0][0] if self._waiting else np.inf)

    @property
    def gain(self) -> float:
        """What that adds to the bound that the rows' prices gave."""
        return self.bound - self._before

    @property
    def open_cost(self) -> float:
        """The most that the nodes which are left could save; 0 if that is not worth a look."""
        saving = self._best_cost - self._waiting[0][0] if self._waiting else 0.0
        return saving if saving > self._tolerance else 0.0

    def solve_a_node(self) -> int:
        """Returns the work that it took."""
        (bound, _, node), before = heapq.heappop(self._waiting), self.work
        reward, prices, mix = 2 * max(0.0, self._best_cost - bound), node.row_prices, None
        for _ in range(tuning.SHARING_PRICINGS_A_NODE):
            bound = max(bound, self._price(node, prices, reward))
            if (mix := self._master.solve(node)) is None:
                break
            prices = mix.row_prices
            if bound >= min(mix.cost, self._best_cost) - self._tolerance:
                break
        children = []
        if mix is not None and bound < self._best_cost - self._tolerance:
            for columns in islice(product(*mix.columns), tuning.SHARING_ROUNDINGS):
                self._offer(self._master.jars[list(columns)], self._master.costs[list(columns)])
            children = self._split(node._replace(row_prices=prices), mix)
        for child in children:
            heapq.heappush(self._waiting, (bound, next(self._order), child))
        if not children:
            self._closed = min(self._closed, bound)
        return self.work - before

    def _price(self, node: _Node, row_prices: Floats, reward: float) -> float:
        """Add each product's best fills to the master, and return a bound for the node.

        A fill that the node demands earns a reward, which the bound takes back.
        """
        root, products, access = self._root, self.products, self._root.limits.capacity.access
        least, most = access.least_jars.copy(), access.most_jars.copy()
        least[products], most[products] = np.maximum(node.least, self._smallest), node.most
        for_a_jar = (row_prices[:, None, None] * self._units).sum(axis=0)
        jar_prices, tolls = self._prices.jars.copy(), np.zeros(least.shape)
        jar_prices[products] += for_a_jar
        tolls[products] = np.where(node.least > 0, -reward - for_a_jar * node.least, 0.0)
        found, bounds = root.pricer.best(
            access._replace(least_jars=least, most_jars=most),
            replace(self._prices, jars=jar_prices),
            products,
            tolls,
        )
        jars, costs = found.fills - self._ordered, root.limits.priced_costs(found, self._prices)
        self._master.add(jars, costs)
        self._offer(jars, costs)
        self.work += len(products) + tuning.SHARING_WORK_A_PRICING
        taken_back = tolls[products] + for_a_jar * self._ordered
        return proven_sum(bounds, -taken_back.ravel(), -row_prices * self._free)

    def _offer(self, jars: Ints, costs: Floats) -> None:
        if costs.sum() < self._best_cost and (self._left_by(jars) >= 0).all():
            self._best, self._best_cost = jars, float(costs.sum())

    def _left_by(self, jars: np.ndarray) -> Floats:
        return self._free - (self._units * jars).sum(axis=(1, 2))

    def _split(self, node: _Node, mix: "_Mix") -> list[_Node]:
        """On the fill in which the mix is least decided: whether there is one, or else its size."""
        options = [self._master.jars[columns] for columns in mix.columns]
        few, many = (
            np.array([pick(jars, axis=0) for jars in options]) for pick in (np.min, np.max)
        )
        spread = self._units.max(axis=0) * (many - few)
        if not spread.any():
            return []
        at = own, week = np.unravel_index(spread.argmax(), spread.shape)
        multiple = self._root.rules.lot_multiple[self.products[own]]
        mixed = mix.weights[mix.columns[own]] @ options[own][:, week]
        below = np.clip(mixed // multiple * multiple, few[at], many[at] - multiple) * (few[at] > 0)
        most, least = node.most.copy(), node.least.copy()
        most[at], least[at] = below, max(below + multiple, self._smallest[own, 0])
        children, left = [node._replace(most=most)], self._left_by(least)
        if (left >= 0).all():
            room = np.full(self._units.shape, np.inf)
            np.divide(left[:, None, None], self._units, out=room, where=self._units > 0)
            children.append(node._replace(least=least, most=node.most.clip(0, least + room.min(0))))
        return children


class _Mix(NamedTuple):
    cost: float
    weights: Floats  # by column
    columns: list[Ints]  # by product: those with any weight
    row_prices: Floats


class _Master:
    """Mixes each product's columns within the circle's rows. They are added a product each."""

    def __init__(self, root: Root, units: Floats, free: Floats, highest_price: Floats) -> None:
        rows, products, weeks = units.shape
        model = pyo.ConcreteModel("circle")
        model.over = pyo.Var(range(rows), within=pyo.NonNegativeReals)
        model.none = pyo.Var(range(products), bounds=(0, 0))
        model.limit = pyo.Constraint(range(rows), rule=lambda m, at: -m.over[at] <= float(free[at]))
        model.one_mix = pyo.Constraint(range(products), rule=lambda m, at: m.none[at] == 1)
        model.cost = pyo.Objective(expr=sum(map(mul, highest_price.tolist(), model.over.values())))
        self._solver, self._units = Solver(model, root.solver), units
        self._limit_rows = self._solver.rows(model.limit)
        self._mix_rows, self._first = self._solver.rows(model.one_mix), self._solver.column_count
        self.jars: Ints = np.zeros((0, weeks), dtype=np.int64)  # by column: its chosen fills
        self.costs: Floats = np.zeros(0)

    def add(self, jars: Ints, costs: Floats) -> None:
        entries = np.zeros((self._solver.row_count, len(jars)))
        entries[self._limit_rows] = (self._units * jars).sum(axis=2)
        entries[self._mix_rows] = np.eye(len(jars))
        self._solver.add_columns(costs, entries)
        self.jars, self.costs = np.vstack([self.jars, jars]), np.append(self.costs, costs)

    def solve(self, node: _Node) -> _Mix | None:
        """None if some product has no column within the node."""
        jars = self.jars.reshape(-1, *node.least.shape)
        is_within = np.all((node.least <= jars) & (jars <= node.most), axis=2)
        if not is_within.any(axis=0).all():
            return None
        columns = np.arange(self._first, self._solver.column_count)
        self._solver.set_bounds(columns, 0, np.where(is_within.ravel(), np.inf, 0))
        try:
            solution = self._solver.solve_relaxation()
        except SolverError:  # the node then keeps the bound that it has
            return None
        if solution.objective is None or solution.values is None or solution.duals is None:
            return None
        weights, products = solution.values[columns], len(node.least)
        used = np.flatnonzero(weights > 1e-9)
        by_product = [used[used % products == own] for own in range(products)]
        prices = np.maximum(0, -solution.duals[self._limit_rows])
        return _Mix(solution.objective, weights, by_product, prices)
