"""One week's scheduling problem as arrays, and what makes one schedule better than another."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints, Lines, Problem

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
    price: Floats  # by site: the cost of an extra hour, as a share of the dearest on offer
    minimum: Floats  # by site: the hours that it should spend filling
    is_firm: Bools  # by job
    makespan: bool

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
        return bool(self.price.any() or self.minimum.any())

    def line_hours(self, site: int, line: Sequence[int]) -> float:
        changeovers, fill_hours = self.changeovers[self.table[site]], self.fill_hours[site]
        steps = pairwise((self.clean, *line))
        return float(sum(changeovers[previous, job] + fill_hours[job] for previous, job in steps))

    def filling_hours(self, site: int, line: Sequence[int]) -> float:
        """What counts towards the site's minimum, if it has one."""
        return float(self.fill_hours[site, list(line)].sum()) if self.minimum[site] else 0.0

    def extra_hours(self, loads: Floats) -> Floats:
        """For loads whose last axis is the site. A site in overtime has used all of its own."""
        used = np.minimum(loads, self.hours) - self.regular
        return np.where(loads > self.regular + HOURS_TOLERANCE, used, 0.0)


class Score(NamedTuple):
    """What a schedule is judged by, most important first. Less is better."""

    overfull: float  # hours beyond those available, on sites that have more than firm orders
    overtime: float  # the same, on sites that fill firm orders only
    extra_cost: float  # of the extra hours, at `Week.price`
    below_minimum: float  # hours of filling
    objective: float
    total_hours: float
    extra_hours: float  # so that free ones are not asked for in vain
    unevenness: float  # the sum of hours squared over regular hours: least at equal utilisation

    @property
    def bends_plant_rules(self) -> bool:
        return bool(self.extra_cost or self.below_minimum)

    def beats(self, other: "Score") -> bool:
        for mine, theirs in zip(self, other, strict=True):
            if abs(mine - theirs) > HOURS_TOLERANCE:
                return mine < theirs
        return False


def score(week: Week, lines: Lines) -> Score:
    loads = np.array([week.line_hours(site, line) for site, line in enumerate(lines)])
    excess = np.where(loads > week.hours + HOURS_TOLERANCE, loads - week.hours, 0.0)
    only_firm = np.array([week.is_firm[list(line)].all() for line in lines])
    filling = np.array([week.filling_hours(site, line) for site, line in enumerate(lines)])
    below, extra = week.minimum - filling, week.extra_hours(loads)
    return Score(
        overfull=float(excess[~only_firm].sum()),
        overtime=float(excess[only_firm].sum()),
        extra_cost=float(week.price @ extra),
        below_minimum=float(below[below > HOURS_TOLERANCE].sum()),
        objective=float(loads.max() if week.makespan else loads.sum()),
        total_hours=float(loads.sum()),
        extra_hours=float(extra.sum()),
        unevenness=float((loads**2 / (week.regular + CLOSED_HOURS)).sum()),
    )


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
        price=cost / (cost.max() or 1.0),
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


_listed: WeakKeyDictionary[Problem, tuple[Ints, Floats]] = WeakKeyDictionary()


def _listed_changeovers(problem: Problem) -> tuple[Ints, Floats]:
    """The `changeovers` rows as arrays, kept because lot-sizing asks for hundreds of weeks."""
    if problem not in _listed:
        keys = [[_NOT_NAMED if at is None else at for at in key] for key in problem.changeovers]
        _listed[problem] = np.array(keys), np.array(list(problem.changeovers.values()), dtype=float)
    return _listed[problem]
