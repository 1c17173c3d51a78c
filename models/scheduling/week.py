"""One week's scheduling problem as arrays. A line is the jobs of one site, in running order."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.core import Bools, Floats, Ints, Lines, Problem

_NOT_NAMED = -1
CLOSED_HOURS = 1e-3  # added to the hours of a site wherever they divide, since it may be closed
OVERTIME_WEIGHT = 1000.0  # the hours that an hour of overtime counts for, where one sum is needed


class Week(NamedTuple):
    """Jobs are numbered from 0. One further number, `clean`, stands for both ends of a line."""

    fill_hours: Floats  # by site and job; inf where the site may not fill the job
    changeovers: Floats  # by table, previous job and next job
    table: Ints  # by site: which table of changeovers it uses
    hours: Floats  # by site: regular and extra together; what lies beyond is overtime
    regular: Floats  # by site
    extra_price: Floats  # by site: the cost of an extra hour, as a share of the dearest on offer
    minimum: Floats  # by site: the hours that it should spend filling
    is_firm: Bools  # by job
    makespan: bool  # whether the objective is the longest line, or else the total hours

    @property
    def sites(self) -> int:
        return len(self.hours)

    @property
    def jobs(self) -> int:
        return len(self.is_firm)

    @property
    def clean(self) -> int:
        return self.jobs

    @property
    def has_plant_rules(self) -> bool:
        """Whether extra hours have a cost, or a site has a minimum."""
        return bool(self.extra_price.any() or self.minimum.any())

    def line_hours(self, site: int, line: Sequence[int]) -> float:
        changeovers, fill_hours = self.changeovers[self.table[site]], self.fill_hours[site]
        steps = pairwise((self.clean, *line))
        return float(sum(changeovers[previous, job] + fill_hours[job] for previous, job in steps))

    def filling_hours(self, site: int, line: Sequence[int]) -> float:
        """What counts towards the site's minimum, if it has one."""
        return float(self.fill_hours[site, list(line)].sum()) if self.minimum[site] else 0.0


def week_of(problem: Problem, week: int, jars: Ints) -> Week:
    """The week whose jobs are the products with any `jars`, in product order."""
    products = np.flatnonzero(jars)
    with np.errstate(divide="ignore"):
        fill_hours = np.ascontiguousarray(jars[products] / problem.rates[products].T)
    is_firm = problem.is_firm[products, week]
    for job in np.flatnonzero(is_firm):
        fill_hours[~problem.sites_of_orders[int(products[job]), week], job] = np.inf
    for product in products[np.isinf(fill_hours).all(axis=0)]:
        raise ValueError(f"No site may fill {problem.products[product].sku} in week {week + 1}")
    changeovers, table = changeover_tables(problem, products)
    cost = problem.extra_hour_cost * (problem.extra_hours[:, week] > 0)
    return Week(
        fill_hours=fill_hours,
        changeovers=changeovers,
        table=table,
        hours=problem.most_hours[:, week].copy(),
        regular=problem.hours[:, week].copy(),
        extra_price=cost / (cost.max() or 1.0),
        minimum=problem.min_hours[:, week].copy(),
        is_firm=is_firm,
        makespan=problem.schedule_objective == "makespan",
    )


def as_jobs(week: Week, jars: Ints, lines: Lines) -> Lines:
    """Lines of products as lines of jobs, without those that have no place there this week."""
    unplaced = {int(product): job for job, product in enumerate(np.flatnonzero(jars))}
    return tuple(
        tuple(
            unplaced.pop(product)
            for product in line
            if product in unplaced and week.fill_hours[site, unplaced[product]] < np.inf
        )
        for site, line in enumerate(lines)
    )


def as_products(jars: Ints, lines: Lines) -> Lines:
    products = np.flatnonzero(jars).tolist()
    return tuple(tuple(products[job] for job in line) for line in lines)


def changeover_tables(problem: Problem, products: Ints) -> tuple[Floats, Ints]:
    """Hours by table, previous product and product, and the table of each site.

    The last row is for the clean site. A site with rows of its own has a table of its own.
    """
    jobs = len(products)
    setup = np.array([problem.products[product].setup_hours for product in products], dtype=float)
    sets = problem.allergen_set_of[products]
    after_set = np.where(
        problem.conflicts[:, sets], np.maximum(setup, problem.deep_clean_hours), setup
    )
    shared = np.zeros((jobs + 1, jobs + 1))
    shared[:jobs, :jobs] = after_set[sets]
    shared[jobs, :jobs] = setup
    table = np.zeros(len(problem.sites), dtype=np.int64)
    if not problem.changeovers:
        return shared[None], table

    keys, hours = _listed_changeovers(problem)
    job_of = np.full(len(problem.products) + 1, _NOT_NAMED)
    job_of[products], job_of[_NOT_NAMED] = np.arange(jobs), jobs
    site, previous, job = keys[:, 0], job_of[keys[:, 1]], job_of[keys[:, 2]]
    applies = (previous != _NOT_NAMED) & (job != _NOT_NAMED)
    anywhere, own = applies & (site == _NOT_NAMED), applies & (site != _NOT_NAMED)
    shared[previous[anywhere], job[anywhere]] = hours[anywhere]
    with_own_rows = np.unique(site[own])
    table[with_own_rows] = 1 + np.arange(len(with_own_rows))
    tables = np.repeat(shared[None], 1 + len(with_own_rows), axis=0)
    tables[table[site[own]], previous[own], job[own]] = hours[own]
    used, table = np.unique(table, return_inverse=True)
    return tables[used], table


@lru_cache(maxsize=4)  # lot-sizing asks for hundreds of weeks of one problem
def _listed_changeovers(problem: Problem) -> tuple[Ints, Floats]:
    keys = [[_NOT_NAMED if at is None else at for at in key] for key in problem.changeovers]
    return np.array(keys), np.array(list(problem.changeovers.values()), dtype=float)
