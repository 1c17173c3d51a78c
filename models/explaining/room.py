"""The room that a schedule leaves for one more fill, or for a larger one."""

from collections.abc import Hashable

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Lines, Plan, Problem
from models.core.evaluate import Evaluation
from models.core.timetable import line_hours


class Room:
    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation) -> None:
        self._problem, self._plan = problem, plan
        self._in_plan = problem.most_hours - evaluation.hours_used  # spare, by site and week
        self._spare = self._in_plan.copy()  # after claims
        self._has_prices = bool((problem.extra_hour_cost @ problem.extra_hours).any())
        self._site_of = {(job.product, job.week): job.site for job in evaluation.jobs}
        self.is_claimed = np.zeros(problem.weeks, dtype=np.bool_)  # by week
        self._changeovers: dict[Hashable, Floats] = {}

    def places(
        self, product: int, weeks: Ints, jars: Ints, stays: bool = False
    ) -> tuple[Ints, Floats, Floats]:
        """For each fill: its site, the hours that are missing there, and the cost of extra hours.

        The site is the cheapest that has the hours, or else the one with the most room. Every other
        job stays where it is, and with `stays` so does this one if its site has the hours. The
        missing hours are zero or less if the fill fits.
        """
        distinct, position = np.unique(weeks, return_inverse=True)
        free = np.array([self._free(product, int(week)) for week in distinct])[position]
        rates = self._problem.rates[product]
        filling = np.divide(jars[:, None], rates, out=np.full(free.shape, np.inf), where=rates > 0)
        missing, rows = filling - free, np.arange(len(weeks))
        sites = np.arange(len(rates))
        is_own = sites == np.array([[self._site_of.get((product, w), -1)] for w in distinct])
        if stays:
            fits = is_own[position] & (missing <= HOURS_TOLERANCE)
            missing[fits.any(axis=1, keepdims=True) & ~fits] = np.inf
        if not self._has_prices:
            return missing.argmin(axis=1), missing.min(axis=1), np.zeros(len(weeks))
        costs = self._cost_change(sites, weeks[:, None], self._spare.T[weeks], -missing)
        leaving = self.cost_of_shrinking(product, distinct, np.zeros_like(distinct))
        costs += np.where(is_own, 0, leaving[:, None])[position]
        site = np.lexsort((missing, np.where(missing > HOURS_TOLERANCE, np.inf, costs)))[:, 0]
        return site, missing[rows, site], costs[rows, site]

    def cost_of_shrinking(self, product: int, weeks: Ints, jars: Ints) -> Floats:
        """The change in the cost of extra hours if those weeks' jobs, if any, shrink to `jars`."""
        costs = np.zeros(len(weeks))
        for week in np.unique(weeks).tolist() if self._has_prices else ():
            if (site := self._site_of.get((product, week))) is not None:
                left, spare = jars[weeks == week], self._in_plan[site, week]
                now, rate = self._plan.fills[product, week], self._problem.rates[product, site]
                freed = np.where(left, (now - left) / rate, self._freed(product, week))
                costs[weeks == week] = self._cost_change(site, week, spare, spare + freed)
        return costs

    def claim(self, site: int, week: int, hours_left: float) -> None:
        """Keep a site's free hours, but for `hours_left`, from the fills that ask later."""
        self._spare[site, week] = min(self._spare[site, week], hours_left)
        self.is_claimed[week] = True

    def add_job(self, product: int, week: int, jars: int, site: int, hours_left: float) -> None:
        """A new or larger one. It changes nothing in place, so a `copy` can try it."""
        fills, lines = self._plan.fills.copy(), list(self._plan.lines)
        self._spare = self._spare.copy()
        if (was := self._site_of.get((product, week))) is not None:
            self._spare[was, week] += self._freed(product, week)
        fills[product, week], self._spare[site, week] = jars, hours_left
        lines[week] = placed(self._problem, lines[week], product, week, site, fills[:, week])
        self._plan, self._changeovers = Plan(fills, tuple(lines)), {}
        self._site_of = self._site_of | {(product, week): site}

    def can_leave(self, product: int, week: int) -> bool:
        """Whether a job's site can do without it: its neighbours may need a longer changeover."""
        spare = self._spare[self._site_of[product, week], week]
        return bool(self._freed(product, week) + max(0, spare) >= -HOURS_TOLERANCE)

    def _cost_change(self, site: Ints | int, week: Ints | int, was: Floats, now: Floats) -> Floats:
        """That of a site's extra hours, as its spare hours go from one figure to the other."""
        on_offer = self._problem.extra_hours[site, week]
        bought = np.clip(was, 0, on_offer) - np.clip(now, 0, on_offer)
        return self._problem.extra_hour_cost[site] * bought

    def _freed(self, product: int, week: int) -> float:
        """The hours that a job's site would gain without it."""
        site = self._site_of[product, week]
        line = (None, *self._plan.lines[week][site], None)
        at = line.index(product)
        filling = self._plan.fills[product, week] / self._problem.rates[product, site]
        return self._inserted(site, line[at - 1], product, line[at + 1]) + float(filling)

    def _free(self, product: int, week: int) -> Floats:
        """By site: the hours in which it could be filling the product."""
        free = self._spare[:, week] - self._added_changeovers(product, week)
        if (site := self._site_of.get((product, week))) is not None:
            if not self.can_leave(product, week):
                free[:] = -np.inf
            own = self._plan.fills[product, week] / self._problem.rates[product, site]
            free[site] = self._spare[site, week] + own
        return free

    def _added_changeovers(self, product: int, week: int) -> Floats:
        """By site: the changeover hours that the job adds at its best place in the line."""
        problem, given = self._problem, self._problem.products[product]
        key = week, (product if problem.changeovers else (given.allergens, given.setup_hours))
        if key not in self._changeovers:
            self._changeovers[key] = np.array(
                [
                    min(
                        self._inserted(site, before, product, after)
                        for before, after in zip((None, *line), (*line, None), strict=True)
                    )
                    for site, line in enumerate(self._plan.lines[week])
                ]
            )
        return self._changeovers[key]

    def _inserted(self, site: int, before: int | None, product: int, after: int | None) -> float:
        hours = self._problem.changeover_hours
        added = hours(site, before, product)
        if after is not None:
            added += hours(site, product, after) - hours(site, before, after)
        return added


def placed(problem: Problem, lines: Lines, product: int, week: int, site: int, jars: Ints) -> Lines:
    lines = without(lines, product)
    line = lines[site]
    options = [(*line[:at], product, *line[at:]) for at in range(len(line) + 1)]
    best = np.argmin([line_hours(problem, week, site, option, jars) for option in options])
    return (*lines[:site], options[best], *lines[site + 1 :])


def without(lines: Lines, product: int) -> Lines:
    return tuple(tuple(job for job in line if job != product) for line in lines)
