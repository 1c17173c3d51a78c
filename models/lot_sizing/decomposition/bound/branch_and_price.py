"""Branch and price for the few products of one cluster. It branches on the size of a fill."""

import heapq
from itertools import count, islice, product
from operator import mul
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from models.core import Floats, Ints
from models.core.budget import SolverName
from models.lot_sizing.decomposition.bound.linking import Cluster
from models.lot_sizing.decomposition.bound.relaxation import Relaxation, proven_sum
from models.solvers import Solver, SolverError


class _Node(NamedTuple):
    """Limits on the jars of each chosen fill, by product and week. `least` above 0 demands one."""

    least: Floats
    most: Floats
    duals: Floats  # to start from


class _Solution(NamedTuple):
    objective: float
    weights: Floats  # by column
    columns: list[Ints]  # by product: those with any weight
    duals: Floats


class BranchAndPrice:
    """Best-first search. Costs include the prices of all constraints but the cluster's own."""

    def __init__(self, relaxation: Relaxation, cluster: Cluster, tolerance: float) -> None:
        constraints, rows = relaxation.constraints, list(cluster.rows)
        others, max_dual = relaxation.duals.copy(), constraints.max_dual[rows]
        others[rows] = 0
        self.products, self.rows, self.work = np.array(cluster.products), rows, 0.0
        self._pricer, self._params = relaxation.pricer, relaxation.options.clusters
        self._tolerance, self._prices = tolerance, constraints.prices(others)
        self._subproblems = self._pricer.subproblems(self._prices, self.products)
        self._ordered = np.maximum(0, relaxation.problem.firm_quantity[self.products])
        self._units = constraints.units_in(cluster)  # by row, product and week
        self._rhs = constraints.rhs[rows] - (self._units * self._ordered).sum(axis=(1, 2))
        self._master = _Master(self._units, self._rhs, max_dual, relaxation.solver)
        self._best_cost, self._best = np.inf, np.zeros_like(self._ordered)

        most = self._subproblems.most_jars
        root = _Node(np.zeros_like(most), most, relaxation.duals[rows])
        # A first incumbent: with no chosen fill inside the lead times, every row is kept.
        self._price(root._replace(most=most * ~self._units.any(axis=0)), reward=0.0)
        self._root_bound, self._order = self._price(root, reward=0.0), count()
        self._open, self._closed_bound = [(self._root_bound, next(self._order), root)], np.inf
        self.solve_a_node()

    @property
    def best_fills(self) -> Ints:
        return self._best + self._ordered

    @property
    def bound(self) -> float:
        """Proven, on the cost of all fills that keep the cluster's rows."""
        return min(self._closed_bound, self._open[0][0] if self._open else np.inf)

    @property
    def gain(self) -> float:
        """What that adds to the Lagrangian bound."""
        return self.bound - self._root_bound

    @property
    def gap(self) -> float:
        """The most that the open nodes could save; 0 if that is within the tolerance."""
        saving = self._best_cost - self._open[0][0] if self._open else 0.0
        return saving if saving > self._tolerance else 0.0

    def solve_a_node(self) -> float:
        """Returns the work that it took."""
        (bound, _, node), master, before = heapq.heappop(self._open), self._master, self.work
        reward, solution = 2 * max(0.0, self._best_cost - bound), None
        for _ in range(self._params.node_iterations):
            bound = max(bound, self._price(node, reward))
            if (solution := master.solve(node)) is None:
                break
            node = node._replace(duals=solution.duals)
            if bound >= min(solution.objective, self._best_cost) - self._tolerance:
                break
        children = []
        if solution is not None and bound < self._best_cost - self._tolerance:
            for columns in islice(product(*solution.columns), self._params.roundings):
                self._offer(master.jars[list(columns)], master.costs[list(columns)])
            children = self._branch(node, solution)
        for child in children:
            heapq.heappush(self._open, (bound, next(self._order), child))
        if not children:
            self._closed_bound = min(self._closed_bound, bound)
        return self.work - before

    def _price(self, node: _Node, reward: float) -> float:
        """Add each product's best column to the master, and return a bound for the node.

        A subproblem cannot be forced to fill. So a fill that the node demands earns a `reward`
        instead, which the bound takes back.
        """
        base, per_jar = self._subproblems, (node.duals[:, None, None] * self._units).sum(axis=0)
        per_fill = np.where(node.least > 0, -reward - per_jar * node.least, 0.0)
        subproblems = base._replace(
            setup_cost=base.setup_cost + per_fill,
            jar_price=base.jar_price + per_jar,
            least_jars=np.maximum(node.least, base.least_jars),
            most_jars=node.most,
        )
        found, bounds = self._pricer.solve(subproblems)
        jars, costs = found.fills - self._ordered, self._pricer.priced_costs(found, self._prices)
        self._master.add(jars, costs)
        self._offer(jars, costs)
        self.work += len(self.products) + self._params.work_per_pricing
        taken_back = per_fill + per_jar * self._ordered
        return proven_sum(bounds, -taken_back.ravel(), -node.duals * self._rhs)

    def _offer(self, jars: Ints, costs: Floats) -> None:
        if costs.sum() < self._best_cost and (self._slack(jars) >= 0).all():
            self._best, self._best_cost = jars, float(costs.sum())

    def _slack(self, jars: np.ndarray) -> Floats:
        return self._rhs - (self._units * jars).sum(axis=(1, 2))

    def _branch(self, node: _Node, solution: _Solution) -> list[_Node]:
        """On the fill where the columns differ most: whether there is one, or else its size."""
        options = [self._master.jars[columns] for columns in solution.columns]
        few = np.array([jars.min(axis=0) for jars in options])
        many = np.array([jars.max(axis=0) for jars in options])
        spread = self._units.max(axis=0) * (many - few)
        if not spread.any():
            return []
        at = own, week = np.unravel_index(spread.argmax(), spread.shape)
        multiple = self._pricer.data.lot_multiple[self.products[own]]
        mean = solution.weights[solution.columns[own]] @ options[own][:, week]
        below = np.clip(mean // multiple * multiple, few[at], many[at] - multiple) * (few[at] > 0)
        most, least = node.most.copy(), node.least.copy()
        most[at], least[at] = below, max(below + multiple, self._subproblems.least_jars[at])
        children, slack = [node._replace(most=most)], self._slack(least)
        if (slack >= 0).all():
            room = np.full(self._units.shape, np.inf)
            np.divide(slack[:, None, None], self._units, out=room, where=self._units > 0)
            children.append(node._replace(least=least, most=node.most.clip(0, least + room.min(0))))
        return children


class _Master:
    """The restricted master of one cluster. Columns come in batches, of one for each product."""

    def __init__(self, units: Floats, rhs: Floats, max_dual: Floats, solver: SolverName) -> None:
        rows, products, weeks = units.shape
        model = pyo.ConcreteModel("cluster")
        model.over = pyo.Var(range(rows), within=pyo.NonNegativeReals)
        model.placeholder = pyo.Var(range(products), bounds=(0, 0))
        model.linking = pyo.Constraint(range(rows), rule=lambda m, i: -m.over[i] <= float(rhs[i]))
        model.convexity = pyo.Constraint(range(products), rule=lambda m, at: m.placeholder[at] == 1)
        model.cost = pyo.Objective(expr=sum(map(mul, max_dual.tolist(), model.over.values())))
        self._solver, self._units = Solver(model, solver), units
        self._rows = self._solver.rows([*model.linking.values(), *model.convexity.values()])
        self._first = self._solver.column_count
        self.jars: Ints = np.zeros((0, weeks), dtype=np.int64)  # by column: its chosen fills
        self.costs: Floats = np.zeros(0)

    def add(self, jars: Ints, costs: Floats) -> None:
        entries = np.zeros((self._solver.row_count, len(jars)))
        entries[self._rows] = np.vstack([(self._units * jars).sum(axis=2), np.eye(len(jars))])
        self._solver.add_columns(costs, entries)
        self.jars, self.costs = np.vstack([self.jars, jars]), np.append(self.costs, costs)

    def solve(self, node: _Node) -> _Solution | None:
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
        duals = np.maximum(0, -solution.duals[self._rows[: len(self._units)]])
        return _Solution(solution.objective, weights, by_product, duals)
