"""The restricted master: a linear programme that weighs the columns found so far."""

from dataclasses import dataclass, field

import numpy as np
import pyomo.core as pyo
from scipy.sparse import coo_array

from models.core import Bools, Clock, Floats, Ints
from models.core.budget import OutOfTimeError
from models.lot_sizing.decomposition.bound.linking import LinkingConstraints
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import BoundParams
from models.lot_sizing.parts.pricing import Columns
from models.solvers import Solver


@dataclass(frozen=True, eq=False)
class MasterSolution:
    columns: Columns
    weights: Floats  # by column
    duals: Floats  # by linking constraint
    objective: float = np.inf  # with every violation charged at its constraint's maximum dual
    convexity_duals: Floats = field(default_factory=lambda: np.zeros(0))  # by block
    is_at_edge: Bools = field(default_factory=lambda: np.zeros(0, bool))  # of the box, by dual

    def round_off(self, rng: np.random.Generator) -> Ints:
        """Randomised rounding: for each product, the fills of one column, drawn by weight."""
        with np.errstate(divide="ignore"):
            waits = rng.exponential(size=len(self.weights)) / np.maximum(0, self.weights)
        order = np.lexsort((waits, self.columns.products))
        firsts = np.unique(self.columns.products[order], return_index=True)[1]
        return self.columns.fills[order[firsts]]


class RestrictedMaster:
    """Each *block* of products takes a convex combination of its columns.

    A block is one product. With very many products it is several, whose columns are added up into
    one variable, since the number of rows is what takes the time.
    """

    def __init__(self, relaxation: Relaxation, start: Columns, params: BoundParams) -> None:
        """`start` has one column for each product, in order."""
        constraints = relaxation.constraints
        blocks = len(start) if len(start) <= params.max_blocks else params.aggregated_blocks
        self._constraints, self._pricer = constraints, relaxation.pricer
        self.block_of, self.rhs = start.products % blocks, constraints.rhs.copy()
        model = _model(constraints, blocks)
        self._solver = solver = Solver(model, relaxation.solver)
        self._linking_rows, self._lost_rows = map(solver.rows, (model.linking, model.total_lost))
        # A constraint with a total of its own needs no variable for it.
        own_rows = self._linking_rows[constraints.first_own_row : constraints.jar_rows.stop]
        self._total_rows = np.append(solver.rows(model.total_jars), own_rows)
        self._convexity_rows = solver.rows(model.convexity)
        self._over, self._slack = map(solver.columns, (model.over, model.slack))
        self._extra = solver.columns(model.extra_hours)
        self._extra_costs = relaxation.capacity.extra_hour_cost[[s for _, s in model.extra_hours]]
        solver.set_bounds(solver.columns(model.placeholder), 0, 0)
        # Most of a cost is the same in all of a block's columns, and would drown the rest.
        self._base_cost = np.bincount(self.block_of, start.costs)
        self._variable_of: Ints = np.zeros(0, dtype=np.int64)  # by column
        self.columns, self.columns_added, self._has_new_rhs = start[:0], 0, False
        self.add(start)

    def reserve(self, hours: Floats) -> None:
        self.rhs[self._constraints.hour_rows] -= hours.ravel()
        self._solver.set_row_bounds(self._linking_rows, -np.inf, self.rhs)
        self._has_new_rhs = True

    def add(self, columns: Columns) -> None:
        """Add one variable for each block among the columns."""
        if not len(columns):
            return
        blocks, variable = np.unique(self.block_of[columns.products], return_inverse=True)
        totals = self._constraints.totals(columns.products, columns.fills).tocoo()
        lost = coo_array(columns.lost_sales[:, : len(self._lost_rows)])
        column, where, hours = self._pricer.hours_of(columns)
        parts = (
            (self._total_rows[totals.col], variable[totals.row], totals.data),
            (self._lost_rows[lost.col], variable[lost.row], lost.data),
            (self._linking_rows[self._constraints.hour_rows][where], variable[column], hours),
            (self._convexity_rows[blocks], np.arange(len(blocks)), np.ones(len(blocks))),
        )
        rows, variables, values = map(np.concatenate, zip(*parts, strict=True))
        matrix = coo_array((values, (rows, variables)), shape=(self._solver.row_count, len(blocks)))
        costs = np.bincount(variable, columns.costs) - self._base_cost[blocks]
        added = self._solver.add_columns(costs, matrix)
        self._variable_of = np.append(self._variable_of, added[variable])
        self.columns = self.columns.followed_by(columns)
        self.columns_added += len(blocks)

    def drop_worse_half(self, solution: MasterSolution, priced_costs: Floats) -> None:
        """Remove the columns with the highest reduced costs, to keep solves quick."""
        convexity = solution.convexity_duals[self.block_of[self.columns.products]]
        reduced = np.bincount(self._variable_of, priced_costs)[self._variable_of] - convexity
        # A column with a reduced cost of 0 may be in the basis, which would not survive its loss.
        unused = (np.abs(reduced) > 1e-6 + 1e-9 * np.abs(convexity)) & (solution.weights == 0)
        kept = ~unused | (reduced <= np.median(reduced))
        dropped, left = np.unique(self._variable_of[~kept]), self._variable_of[kept]
        self._solver.delete_columns(dropped)
        self.columns, self._variable_of = self.columns[kept], left - np.searchsorted(dropped, left)

    def solve(self, centre: Floats, radius: Floats, clock: Clock) -> MasterSolution:
        """The duals stay in this box, since each row can be bought and sold at the box's edges."""
        clock.check()
        solver, max_dual = self._solver, self._constraints.max_dual
        lower, upper = np.maximum(0, centre - radius), np.minimum(max_dual, centre + radius)
        solver.set_costs(self._over, upper)
        solver.set_costs(self._slack, -lower)
        result = solver.solve_relaxation(clock.remaining, dual=self._has_new_rhs)
        if result.values is None or result.duals is None:
            raise OutOfTimeError
        self._has_new_rhs, values = False, result.values
        weights, over, slack = values[self._variable_of], values[self._over], values[self._slack]
        violations = (over * max_dual).sum()
        bought = values[self._extra] @ self._extra_costs + self._pricer.capacity.sunk_cost
        return MasterSolution(
            self.columns,
            weights,
            duals=np.clip(-result.duals[self._linking_rows], 0, max_dual),
            objective=float((weights * self.columns.costs).sum() + violations + bought),
            convexity_duals=result.duals[self._convexity_rows] + self._base_cost,
            is_at_edge=((over > 1e-9) & (upper < max_dual)) | ((slack > 1e-9) & (lower > 0)),
        )


def _model(constraints: LinkingConstraints, blocks: int) -> pyo.ConcreteModel:
    """The master with no column in it yet."""
    capacity, rhs, rows = constraints.capacity, constraints.rhs, range(len(constraints.rhs))
    weeks, pools = capacity.hours.shape
    model = pyo.ConcreteModel("master")
    model.jars = pyo.Var(range(weeks))
    model.lost = pyo.Var(range(weeks if constraints.lost_factors.any() else 0))
    model.over = pyo.Var(rows, within=pyo.NonNegativeReals)
    model.slack = pyo.Var(rows, within=pyo.NonNegativeReals)
    model.extra_hours = pyo.Var(
        list(map(tuple, np.argwhere(capacity.extra_hours).tolist())),
        bounds=lambda _, week, site: (0, float(capacity.extra_hours[week, site])),
    )
    used = [model.slack[row] - model.over[row] for row in rows]
    on_jars, on_lost = map(coo_array, (constraints.factors[:, :weeks], constraints.lost_factors))
    for variables, entries in ((model.jars, on_jars), (model.lost, on_lost)):
        for row, at, factor in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
            used[row] += factor * variables[int(at)]
    cost = pyo.quicksum(float(constraints.max_dual[row]) * model.over[row] for row in rows)
    for (week, site), hours in model.extra_hours.items():
        used[constraints.hour_rows.start + week * pools + capacity.pool_of[site]] -= hours
        cost += float(capacity.extra_hour_cost[site]) * hours

    model.linking = pyo.Constraint(rows, rule=lambda _, row: used[row] <= float(rhs[row]))
    model.cost = pyo.Objective(expr=cost)
    model.placeholder = pyo.Var(range(blocks), within=pyo.NonNegativeReals)
    model.total_jars = pyo.Constraint(list(model.jars), rule=lambda m, at: -m.jars[at] == 0)
    model.total_lost = pyo.Constraint(list(model.lost), rule=lambda m, at: -m.lost[at] == 0)
    model.convexity = pyo.Constraint(range(blocks), rule=lambda m, at: m.placeholder[at] == 1)
    return model
