"""Capacity site by site, as it is once a week's jobs have their places in the lines."""

import numpy as np

from models.arrays import Bools, Floats
from models.lot_sizing.capacity import Capacity
from models.lot_sizing.dynamic_programme import Access
from models.lot_sizing.proposals import Proposals
from models.plan import Line, Lines, Plan
from models.problem import HOURS_TOLERANCE, Problem
from models.timetable import time_line

_SITES_TO_JOIN = 2


class LineCapacity:
    """A pool for each site. Its deep cleans stay, and are taken off its hours.

    A fill may leave its line, or join one in which its allergens need no further clean.
    """

    def __init__(self, problem: Problem, plan: Plan, dice: np.random.Generator, may_join: bool) -> None:
        self._problem, self._plan = problem, plan
        self.sites = np.full(plan.fills.shape, -1)  # of each chosen fill
        # By week, site and allergen set: where in the line a new job goes; NaN if nowhere.
        self._places = np.full((problem.weeks, len(problem.sites), len(problem.allergen_sets)), np.nan)
        changeovers = np.full((*plan.fills.shape, len(problem.sites)), np.inf)
        setup_hours = problem.per_product("setup_hours")
        hours = problem.hours.T + HOURS_TOLERANCE / 2
        for week, lines in enumerate(plan.lines):
            if may_join:
                self._places[week] = [_places(problem, line, dice) for line in lines]
                changeovers[:, week] = np.where(self._joinable(week, dice), setup_hours[:, None], np.inf)
            for site, line in enumerate(lines):
                for job in time_line(problem, week, site, line, plan.fills[:, week]):
                    if problem.is_firm[job.product, week]:
                        hours[week, site] -= job.changeover_hours + job.end_hour - job.start_hour
                        continue
                    own = min(job.changeover_hours, setup_hours[job.product])
                    hours[week, site] -= job.changeover_hours - own
                    changeovers[job.product, week, site], self.sites[job.product, week] = own, site
        hours = np.maximum(0, hours)
        must_fill = np.zeros(plan.fills.shape, dtype=np.bool_)
        self.capacity = Capacity(Access(problem.rates, changeovers, hours, must_fill), hours, np.arange(len(problem.sites)), np.ones(len(problem.sites)))

    def lines(self, chosen: Proposals) -> tuple[Lines, ...]:
        """The lines once every product has its `chosen` fills."""
        return tuple(
            tuple(self._line(chosen, week, site) for site in range(len(lines)))
            for week, lines in enumerate(self._plan.lines)
        )

    def _line(self, chosen: Proposals, week: int, site: int) -> Line:
        problem, here = self._problem, chosen.pools[:, week] == site
        place = {
            product: self._places[week, site, problem.allergen_set_of[product]]
            for product in np.flatnonzero(here).tolist()
        }
        for position, product in enumerate(self._plan.lines[week][site]):
            if here[product] or problem.is_firm[product, week]:
                place[product] = position
        return tuple(sorted(place, key=place.__getitem__))

    def _joinable(self, week: int, dice: np.random.Generator) -> Bools:
        """By product and site. Only a few sites each, or all would flock to the cheapest."""
        problem = self._problem
        fits = ~np.isnan(self._places[week].T[problem.allergen_set_of]) & (problem.rates > 0)
        fits &= problem.hours[:, week] > 0
        fits[problem.too_early[:, week] | problem.is_firm[:, week]] = False
        rank = np.argsort(np.argsort(np.where(fits, dice.random(fits.shape), 1), axis=1), axis=1)
        return fits & (rank < _SITES_TO_JOIN)


def _places(problem: Problem, line: Line, dice: np.random.Generator) -> Floats:
    """By allergen set: a place in the line such that all of them together add no deep clean."""
    conflicts, popularity = problem.conflicts, np.bincount(problem.allergen_set_of)
    order = [(float(at), int(problem.allergen_set_of[product])) for at, product in enumerate(line)]
    places = np.full(len(conflicts), np.nan)
    for place, allergens in order:
        places[allergens] = place
    for new in np.argsort(dice.exponential(1 / popularity)).tolist():
        for at in range(len(order) + 1 if np.isnan(places[new]) else 0):
            before, after = order[at - 1] if at else None, order[at] if at < len(order) else None
            added = int(bool(before and conflicts[before[1], new]))
            added += bool(after and conflicts[new, after[1]])
            if added <= bool(before and after and conflicts[before[1], after[1]]):
                places[new] = ((before[0] if before else -1) + (after[0] if after else len(line))) / 2
                order.insert(at, (places[new], new))
                break
    return places
