"""The room that a schedule leaves for one more fill, or for a larger one."""

from collections.abc import Hashable

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Plan, Problem
from models.core.evaluate import Evaluation


class Room:
    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation) -> None:
        self._problem, self._plan = problem, plan
        self._spare = problem.hours - evaluation.hours_used
        self._site_of = {(job.product, job.week): job.site for job in evaluation.jobs}
        self.is_claimed = np.zeros(problem.weeks, dtype=np.bool_)  # by week
        self._changeovers: dict[Hashable, Floats] = {}

    def hours_missing(self, product: int, weeks: Ints, jars: Ints) -> tuple[Floats, Ints]:
        """For fills of these sizes: the hours that the roomiest site lacks, and that site.

        Zero or less means that the fill fits, with every other job staying where it is.
        """
        distinct, position = np.unique(weeks, return_inverse=True)
        free = np.array([self._free(product, int(week)) for week in distinct])[position]
        rates = self._problem.rates[product]
        filling = np.divide(jars[:, None], rates, out=np.full(free.shape, np.inf), where=rates > 0)
        return (filling - free).min(axis=1), (filling - free).argmin(axis=1)

    def claim(self, site: int, week: int, hours_left: float) -> None:
        """Keep a site's free hours, but for `hours_left`, from the fills that ask later."""
        self._spare[site, week] = min(self._spare[site, week], hours_left)
        self.is_claimed[week] = True

    def can_leave(self, product: int, week: int) -> bool:
        """Whether a job's site can do without it: its neighbours may need a longer changeover."""
        site = self._site_of[product, week]
        line = (None, *self._plan.lines[week][site], None)
        at = line.index(product)
        freed = self._inserted(site, line[at - 1], product, line[at + 1])
        freed += self._plan.fills[product, week] / self._problem.rates[product, site]
        return bool(freed + max(0, self._spare[site, week]) >= -HOURS_TOLERANCE)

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
