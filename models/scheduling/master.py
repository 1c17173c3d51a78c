"""The set-partitioning master: choose at most one line for each site, and fill every job once."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csc_array

from models.core import HOURS_TOLERANCE, Bools, Floats, Line, Lines
from models.core.budget import SolverName
from models.scheduling.structure import Structure, first_alike
from models.scheduling.week import OVERTIME_WEIGHT, Week
from models.solvers import MipOptions, Solver


class Column(NamedTuple):
    site: int  # the first of a group of sites
    line: Line
    cost: float


class Duals(NamedTuple):
    jobs: Floats
    sites: Floats

    def reduced_cost(self, column: Column) -> float:
        return column.cost - self.sites[column.site] - self.jobs[list(column.line)].sum()


class MasterSolution(NamedTuple):
    objective: float
    shares: Floats  # by column
    duals: Duals


def column_of(week: Week, site: int, line: Line) -> Column | None:
    """The line as a column, or None if it does not fit the site."""
    load = week.line_hours(site, line)
    overtime = load - week.hours[site]
    if overtime <= HOURS_TOLERANCE:
        return Column(site, line, load)
    if load < np.inf and week.is_firm[list(line)].all():
        return Column(site, line, load + OVERTIME_WEIGHT * overtime)
    return None


class Master:
    """Sites of one kind that are allowed the same jobs form a group and share their columns."""

    def __init__(self, structure: Structure, unfilled_cost: float, solver: SolverName) -> None:
        self._structure = structure
        model = _model(structure, unfilled_cost)
        self._solver = Solver(model, solver)
        self._job_rows = self._solver.rows(model.filled_once)
        self._site_rows = self._solver.rows(model.one_line)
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

    def add(self, columns: Iterable[Column]) -> int:
        """Add each column unless the same jobs are there in as good an order. Counts them."""
        new, rows, starts = [], [], [0]
        for column in columns:
            key = column.site, frozenset(column.line)
            if column.line and column.cost < self._cost_of.get(key, np.inf) - HOURS_TOLERANCE:
                self._cost_of[key] = column.cost
                new.append(column)
                rows += [*self._job_rows[list(column.line)], self._site_rows[column.site]]
                starts.append(len(rows))
        if new:
            shape = self._solver.row_count, len(new)
            entries = csc_array((np.ones(len(rows)), rows, starts), shape=shape)
            self._solver.add_columns([column.cost for column in new], entries, integer=True)
            self.columns += new
        return len(new)

    def relax(self, time_limit: float) -> MasterSolution | None:
        """Solve the linear programme, unless the time runs out."""
        solution = self._solver.solve_relaxation(time_limit)
        if solution.objective is None or solution.values is None or solution.duals is None:
            return None
        duals = Duals(solution.duals[self._job_rows], solution.duals[self._site_rows][self.group])
        return MasterSolution(solution.objective, solution.values[self._first :], duals)

    def choose(self, time_limit: float, node_limit: int) -> Floats | None:
        """The shares of the best choice of whole columns that is found."""
        values = self._solver.solve(time_limit, MipOptions(node_limit=node_limit)).values
        return None if values is None else values[self._first :]

    def rounded(self, shares: Floats) -> Lines:
        """Give the sites the columns with the largest shares. Some jobs may be left over."""
        lines: list[Line] = [()] * len(self.group)
        placed: set[int] = set()
        for index in np.argsort(-shares, kind="stable")[: (shares > 1e-6).sum()]:
            column = self.columns[index]
            free = [site for site in np.flatnonzero(self.group == column.site) if not lines[site]]
            if free and (shares[index] > 0.5 or placed.isdisjoint(column.line)):
                lines[free[0]] = tuple(job for job in column.line if job not in placed)
                placed.update(column.line)
        return tuple(lines)


def _model(structure: Structure, unfilled_cost: float) -> pyo.ConcreteModel:
    """The master before it has any lines.

    A job may be filled twice, for a refund of what dropping it from a line is sure to save. That
    leaves the optimum as it is and keeps the duals from swinging below the refund.
    """
    week, refunds = structure.week, structure.least_saving.min(axis=0)
    jobs, sites = range(week.jobs), range(week.sites)
    model = pyo.ConcreteModel()
    model.unfilled = pyo.Var(jobs, within=pyo.NonNegativeReals)
    model.twice = pyo.Var(jobs, bounds=lambda _, job: (0, None if refunds[job] >= 0 else 0))
    model.idle = pyo.Var(sites, within=pyo.NonNegativeReals)
    model.filled_once = pyo.Constraint(jobs, rule=lambda m, j: m.unfilled[j] - m.twice[j] == 1)
    model.one_line = pyo.Constraint(sites, rule=lambda m, site: m.idle[site] == 1)
    model.cost = pyo.Objective(
        expr=pyo.quicksum(
            unfilled_cost * model.unfilled[job] - max(0.0, float(refunds[job])) * model.twice[job]
            for job in jobs
        )
    )
    return model
