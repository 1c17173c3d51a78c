"""The set-partitioning master: choose at most one line for each site, and fill every job once."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csc_array

from models.core import HOURS_TOLERANCE, Bools, Floats, Line, Lines
from models.core.budget import SolverName
from models.scheduling.ranking import Limits
from models.scheduling.structure import Structure, first_alike
from models.scheduling.week import OVERTIME_WEIGHT, Week
from models.solvers import INTEGER_TOLERANCE, MipOptions, Solver


class Column(NamedTuple):
    site: int  # the first of a group of sites
    line: Line
    cost: float  # hours, with overtime at `OVERTIME_WEIGHT`
    filling: float  # hours towards the minimum
    extra_cost: float


class Duals(NamedTuple):
    jobs: Floats  # of the rows that fill each job once
    sites: Floats  # of the rows that give each site one line
    filling: Floats  # by site: what an hour towards its minimum is worth
    extra_cost: float  # the hours that one more unit of it would save

    def mixed_with(self, other: "Duals", own_weight: float) -> "Duals":
        pairs: Iterable[tuple[Any, Any]] = zip(self, other, strict=True)
        return Duals._make(own_weight * own + (1 - own_weight) * theirs for own, theirs in pairs)

    def reduced_cost(self, column: Column) -> float:
        terms = self.extra_cost * column.extra_cost - self.filling[column.site] * column.filling
        return column.cost + terms - self.sites[column.site] - self.jobs[list(column.line)].sum()


class MasterSolution(NamedTuple):
    objective: float
    shares: Floats  # by column: its value, from 0 to 1
    duals: Duals


def column_of(week: Week, site: int, line: Line) -> Column | None:
    """The line as a column, or None if it does not fit the site."""
    load = week.line_hours(site, line)
    overtime = load - week.hours[site]
    if overtime <= HOURS_TOLERANCE:
        overtime = 0.0
    elif load == np.inf or not week.is_firm[list(line)].all():
        return None
    filling = week.filling_hours(site, line)
    extra_cost = week.extra_price[site] * max(0.0, load - overtime - week.regular[site])
    return Column(site, line, load + OVERTIME_WEIGHT * overtime, filling, extra_cost)


class Master:
    """Sites of one kind that are allowed the same jobs form a group and share their columns."""

    def __init__(self, structure: Structure, unfilled_cost: float, solver: SolverName) -> None:
        self._structure = structure
        model = _model(structure, unfilled_cost)
        self._solver = Solver(model, solver)
        self._job_rows = self._solver.rows(model.filled_once)
        self._site_rows = self._solver.rows(model.one_line)
        self._has_plant_rules = structure.week.has_plant_rules
        if self._has_plant_rules:
            self._filling_rows = self._solver.rows(model.steady)
            self._extra_row, self._below_row = self._solver.rows(model.limits).tolist()
        self._first = self._solver.column_count
        self.restrict(structure.week.fill_hours < np.inf)

    def restrict(self, allowed: Bools) -> None:
        """Drop all columns, and from now on allow only these jobs, by site and job."""
        self.allowed = allowed
        self.group = first_alike(np.column_stack([self._structure.kind, allowed]))
        self.group_size = np.bincount(self.group, minlength=len(allowed))
        self.columns: list[Column] = []
        self._cost_of: dict[tuple[int, frozenset[int]], float] = {}
        self._solver.delete_columns(np.arange(self._first, self._solver.column_count))
        self._solver.set_row_bounds(self._site_rows, self.group_size, self.group_size)
        if self._has_plant_rules:
            least = self.group_size * self._structure.week.minimum
            self._solver.set_row_bounds(self._filling_rows, least, np.inf)

    def add(self, columns: Iterable[Column]) -> int:
        """Add each column unless the same jobs are there in as good an order. Counts them."""
        new, rows, values, starts = [], [], [], [0]
        for column in columns:
            key = column.site, frozenset(column.line)
            if column.line and column.cost < self._cost_of.get(key, np.inf) - HOURS_TOLERANCE:
                self._cost_of[key] = column.cost
                new.append(column)
                rows += [*self._job_rows[list(column.line)], self._site_rows[column.site]]
                values += [1.0] * (len(column.line) + 1)
                if self._has_plant_rules:
                    rows += [self._filling_rows[column.site], self._extra_row]
                    values += [column.filling, column.extra_cost]
                starts.append(len(rows))
        if new:
            shape = self._solver.row_count, len(new)
            entries = csc_array((values, rows, starts), shape=shape)
            self._solver.add_columns([column.cost for column in new], entries, integer=True)
            self.columns += new
        return len(new)

    def relax(self, limits: Limits, time_limit: float) -> MasterSolution | None:
        """Solve the linear programme, unless the time runs out."""
        if self._has_plant_rules:
            most = np.array([limits.extra_cost, limits.below_minimum])
            self._solver.set_row_bounds([self._extra_row, self._below_row], -np.inf, most)
        solution = self._solver.solve_relaxation(time_limit)
        if solution.objective is None or solution.values is None or solution.duals is None:
            return None
        by_row, filling, extra_cost = solution.duals, np.zeros(len(self.group)), 0.0
        if self._has_plant_rules and limits.below_minimum < np.inf:
            filling = np.maximum(0.0, by_row[self._filling_rows][self.group])
        if self._has_plant_rules and limits.extra_cost < np.inf:
            extra_cost = max(0.0, -float(by_row[self._extra_row]))
        sites = by_row[self._site_rows][self.group]
        duals = Duals(by_row[self._job_rows], sites, filling, extra_cost)
        return MasterSolution(solution.objective, solution.values[self._first :], duals)

    def choose(self, time_limit: float, node_limit: int) -> Floats | None:
        """The shares of the best choice of whole columns that is found."""
        values = self._solver.solve(time_limit, MipOptions(node_limit=node_limit)).values
        return None if values is None else values[self._first :]

    def rounded(self, shares: Floats) -> Lines:
        """Give the sites the columns with the largest shares. Some jobs may be left over."""
        lines: list[Line] = [()] * len(self.group)
        placed: set[int] = set()
        for index in np.argsort(-shares, kind="stable")[: (shares > INTEGER_TOLERANCE).sum()]:
            column = self.columns[index]
            free = [site for site in np.flatnonzero(self.group == column.site) if not lines[site]]
            if free and (shares[index] > 0.5 or placed.isdisjoint(column.line)):
                lines[free[0]] = tuple(job for job in column.line if job not in placed)
                placed.update(column.line)
        return tuple(lines)


def _model(structure: Structure, unfilled_cost: float) -> pyo.ConcreteModel:
    """The master before it has any lines.

    A job may be filled twice, for a refund of what dropping it from a line is sure to save. That
    leaves the optimum as it is and stabilises the duals, which cannot fall below the refund.
    With minimums there is no refund, since the job would count twice towards them.
    """
    week, refunds = structure.week, structure.least_saving.min(axis=0)
    if week.minimum.any():
        refunds = np.full(week.jobs, -1.0)
    jobs, sites = range(week.jobs), range(week.sites)
    model = pyo.ConcreteModel()
    model.unfilled = pyo.Var(jobs, within=pyo.NonNegativeReals)
    model.twice = pyo.Var(jobs, bounds=lambda _, job: (0, None if refunds[job] >= 0 else 0))
    model.idle = pyo.Var(sites, within=pyo.NonNegativeReals)
    model.filled_once = pyo.Constraint(jobs, rule=lambda m, j: m.unfilled[j] - m.twice[j] == 1)
    model.one_line = pyo.Constraint(sites, rule=lambda m, site: m.idle[site] == 1)
    refund = refunds.clip(0).tolist()
    costs = (unfilled_cost * model.unfilled[job] - refund[job] * model.twice[job] for job in jobs)
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))
    if week.has_plant_rules:
        _add_plant_rules(model, sites, unfilled_cost)
    return model


def _add_plant_rules(model: pyo.ConcreteModel, sites: range, excess_cost: float) -> None:
    """Rows for each group's filling, the cost of extra hours and the hours below the minimums."""
    model.below = pyo.Var(sites, within=pyo.NonNegativeReals)
    model.excess = pyo.Var(range(2), within=pyo.NonNegativeReals)
    model.steady = pyo.Constraint(sites, rule=lambda m, site: m.below[site] >= 0)
    model.limits = pyo.ConstraintList()
    model.limits.add(-model.excess[0] <= 0)
    model.limits.add(pyo.quicksum(model.below.values()) - model.excess[1] <= 0)
    model.cost.expr += excess_cost * pyo.quicksum(model.excess.values())
