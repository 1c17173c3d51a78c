"""The master: a linear programme that mixes proposals within the shared limits."""

from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from scipy.sparse import coo_array

from models.core import Floats, Ints
from models.core.budget import SolverName
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.parts.proposals import Proposals
from models.solvers import Solver


@dataclass(frozen=True, eq=False)
class Mix:
    """An optimal solution of the master: a weight for each proposal, and the duals as prices."""

    proposals: Proposals
    weights: Floats  # by proposal
    row_prices: Floats
    group_prices: Floats  # a proposal helps if its priced cost is below its group's price
    over: Floats  # by row: bought beyond the limit, at the upper price
    spare: Floats  # by row: sold at the lower price
    extra_hour_cost: float = 0.0


class Master:
    """Each group of products takes one mix of its columns; a column has a proposal for each.

    Buying and selling every row at set prices keeps the duals between those prices.
    """

    def __init__(self, limits: SharedLimits, group_of: Ints, solver: SolverName) -> None:
        self._limits, self._group_of = limits, group_of
        groups = int(group_of.max()) + 1
        model = _model(limits, groups)
        self._solver = Solver(model, solver)
        self._lost_rows = self._solver.rows(model.total_lost)
        self._limit_rows = self._solver.rows(model.shared_limit)
        # A row with a total of its own needs no variable for it.
        own_rows = self._limit_rows[limits.first_own_row : limits.jar_rows.stop]
        self._total_rows = np.append(self._solver.rows(model.total_jars), own_rows)
        self._group_rows = self._solver.rows(model.one_mix)
        self._over, self._spare = map(self._solver.columns, (model.over, model.spare))
        self._extra = self._solver.columns(model.extra_hours)
        self._extra_prices = limits.capacity.extra.price[[site for _, site in model.extra_hours]]
        self._solver.set_bounds(self._solver.columns(model.placeholder), 0, 0)
        self._first_column = self._solver.column_count
        # Most of a cost is the same in all of a group's columns, and would drown the rest.
        self._base_cost = np.full(groups, np.nan)
        self._column_of: Ints = np.zeros(0, dtype=np.int64)
        self.columns_added = 0
        self.proposals = Proposals.none(limits.capacity.hours.shape[0])

    def set_allowed(self, allowed: Floats) -> None:
        self._solver.set_row_bounds(self._limit_rows, -np.inf, allowed)

    def set_price_range(self, lower: Floats, upper: Floats) -> None:
        self._solver.set_costs(self._over, upper)
        self._solver.set_costs(self._spare, -lower)

    def add(self, proposals: Proposals) -> None:
        """Add a column for each group among the proposals."""
        if not len(proposals):
            return
        groups, column = np.unique(self._group_of[proposals.products], return_inverse=True)
        costs = np.bincount(column, proposals.costs)
        is_new = np.isnan(self._base_cost[groups])
        self._base_cost[groups[is_new]] = costs[is_new]
        totals = self._limits.totals(proposals.products, proposals.fills).tocoo()
        lost = coo_array(proposals.lost_sales[:, : len(self._lost_rows)])
        chosen, pool, hours = self._limits.capacity.hours_of(proposals)
        parts = (
            (self._total_rows[totals.col], column[totals.row], totals.data),
            (self._lost_rows[lost.col], column[lost.row], lost.data),
            (self._limit_rows[self._limits.hour_rows][pool], column[chosen], hours),
            (self._group_rows[groups], np.arange(len(groups)), np.ones(len(groups))),
        )
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        entries = coo_array((values, (rows, columns)), shape=(self._solver.row_count, len(groups)))
        added = self._solver.add_columns(costs - self._base_cost[groups], entries)
        self._column_of = np.concatenate([self._column_of, added[column]])
        self.columns_added += len(groups)
        self.proposals = Proposals.joined(self.proposals, proposals)

    def drop_worst(self, mix: Mix) -> None:
        """Remove the dearer half of the columns, to keep solves quick."""
        prices = self._limits.prices(mix.row_prices)
        priced = np.bincount(self._column_of, self._limits.priced_costs(self.proposals, prices))
        group_price = mix.group_prices[self._group_of[self.proposals.products]]
        regret = priced[self._column_of] - group_price
        # A column with no regret may be in the basis, which would not survive its loss.
        unused = (np.abs(regret) > 1e-6 + 1e-9 * np.abs(group_price)) & (mix.weights == 0)
        kept = ~unused | (regret <= np.median(regret))
        doomed = np.unique(self._column_of[~kept])
        self._solver.delete_columns(doomed)
        self._column_of = self._column_of[kept] - np.searchsorted(doomed, self._column_of[kept])
        self.proposals = self.proposals[kept]

    def solve(self, time_limit: float, dual: bool = False) -> Mix | None:
        """None if time ran out."""
        solution = self._solver.solve_relaxation(time_limit, dual)
        if solution.values is None or solution.duals is None:
            return None
        return Mix(
            proposals=self.proposals,
            weights=solution.values[self._column_of],
            row_prices=np.clip(-solution.duals[self._limit_rows], 0, self._limits.highest_price),
            group_prices=solution.duals[self._group_rows] + self._base_cost,
            over=solution.values[self._over],
            spare=solution.values[self._spare],
            extra_hour_cost=float(solution.values[self._extra] @ self._extra_prices),
        )


def _model(limits: SharedLimits, groups: int) -> pyo.ConcreteModel:
    """The master before any proposal is in it. Each one adds a column to these rows."""
    factors, allowed, over_price = limits.factors, limits.allowed, limits.highest_price
    capacity, rows = limits.capacity, range(len(allowed))
    extra, (weeks, pools) = capacity.extra, capacity.hours.shape
    model = pyo.ConcreteModel("master")
    model.jars = pyo.Var(range(weeks))
    model.lost = pyo.Var(range(weeks if limits.lost_factors.any() else 0))
    model.over = pyo.Var(rows, within=pyo.NonNegativeReals)
    model.spare = pyo.Var(rows, within=pyo.NonNegativeReals)
    model.extra_hours = pyo.Var(
        list(map(tuple, np.argwhere(extra.hours).tolist())),
        bounds=lambda _, week, site: (0, float(extra.hours[week, site])),
    )
    used = [model.spare[row] - model.over[row] for row in rows]
    for variables, weights in ((model.jars, factors[:, :weeks]), (model.lost, limits.lost_factors)):
        entries = coo_array(weights)
        for row, at, factor in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
            used[row] += factor * variables[int(at)]
    cost = pyo.quicksum(float(over_price[row]) * model.over[row] for row in rows)
    for (week, site), hours in model.extra_hours.items():
        used[limits.hour_rows.start + week * pools + capacity.pool_of[site]] -= hours
        cost += float(extra.price[site]) * hours

    model.shared_limit = pyo.Constraint(rows, rule=lambda _, row: used[row] <= float(allowed[row]))
    model.cost = pyo.Objective(expr=cost)
    model.placeholder = pyo.Var(range(groups), within=pyo.NonNegativeReals)
    model.total_jars = pyo.Constraint(list(model.jars), rule=lambda model, at: -model.jars[at] == 0)
    model.total_lost = pyo.Constraint(list(model.lost), rule=lambda model, at: -model.lost[at] == 0)
    model.one_mix = pyo.Constraint(range(groups), rule=lambda model, at: model.placeholder[at] == 1)
    return model
