"""What makes one schedule better than another, and so which schedules a bound must cover."""

import math
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Lines
from models.core.compiling import callee
from models.scheduling.week import CLOSED_HOURS, Week


class Score(NamedTuple):
    """A lexicographic objective: the most important field comes first, and less is better."""

    overload: float  # hours beyond those available, on sites that fill more than firm orders
    overtime: float  # the same, on sites that fill firm orders only
    extra_cost: float  # of the extra hours, at `Week.extra_price`
    below_minimum: float  # hours of filling
    objective: float
    total_hours: float
    extra_hours: float  # so that free ones are not asked for in vain
    imbalance: float  # the sum of hours squared over regular hours: least at equal utilisation

    @property
    def breaks_plant_rules(self) -> bool:
        return bool(self.extra_cost or self.below_minimum)


@callee
def beats(score: Score, other: Score) -> bool:
    for field in range(len(score)):
        if abs(score[field] - other[field]) > HOURS_TOLERANCE:
            return score[field] < other[field]
    return False


@callee
def score_sites(week: Week, loads: Floats, filling: Floats, planned: Ints) -> Score:
    """From each site's hours with changeovers and without, and its jobs that are not firm."""
    overload = overtime = cost = below = longest = total = extra = imbalance = 0.0
    for site in range(len(loads)):
        load, regular = loads[site], week.regular[site]
        if load > regular + HOURS_TOLERANCE:
            hours = week.hours[site]
            if load > hours + HOURS_TOLERANCE:
                if planned[site]:
                    overload += load - hours
                else:
                    overtime += load - hours
            extra += min(load, hours) - regular
            cost += (min(load, hours) - regular) * week.extra_price[site]
        if week.minimum[site] - filling[site] > HOURS_TOLERANCE:
            below += week.minimum[site] - filling[site]
        longest, total = max(longest, load), total + load
        imbalance += load * load / (regular + CLOSED_HOURS)
    objective = longest if week.makespan else total
    return Score(overload, overtime, cost, below, objective, total, extra, imbalance)


def score(week: Week, lines: Lines) -> Score:
    loads = np.array([week.line_hours(site, line) for site, line in enumerate(lines)])
    filling = np.array([week.filling_hours(site, line) for site, line in enumerate(lines)])
    planned = np.array([(~week.is_firm[list(line)]).sum() for line in lines])
    return Score._make(map(float, score_sites(week, loads, filling, planned)))


class Limits(NamedTuple):
    """Upper limits on the fields of `Score` that rank before the objective.

    A lower bound on the objective is about the schedules that keep these limits.
    """

    overtime: float = 0.0
    extra_cost: float = math.inf
    below_minimum: float = math.inf

    def admit(self, score: Score) -> bool:
        pairs = zip(self._fields, self, strict=True)
        are_kept = all(getattr(score, field) <= most + HOURS_TOLERANCE for field, most in pairs)
        return are_kept and not score.overload

    def hours(self, week: Week) -> Floats:
        """By site: the most that it can work, overtime aside."""
        affordable = np.full(week.sites, np.inf)
        np.divide(self.extra_cost, week.extra_price, out=affordable, where=week.extra_price > 0)
        return np.minimum(week.hours, week.regular + affordable)


def limits_of(score: Score) -> Limits:
    """The limits that every schedule keeps which is at least as good as this score.

    A schedule that is better in one field may be worse in any that follow. So the first field
    above 0 is the last to set a limit. Limits then only tighten, and a proven bound stays true.
    """
    if score.overload or score.overtime:
        return Limits(score.overtime)
    if score.extra_cost:
        return Limits(0.0, score.extra_cost)
    return Limits(0.0, 0.0, score.below_minimum)
