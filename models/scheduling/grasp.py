"""GRASP: many greedy random schedules, each improved by a variable neighbourhood descent."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from models.scheduling.annealing import completed, imbalance_weight
from models.scheduling.incumbent import Incumbent
from models.scheduling.kernels import neighbourhoods
from models.scheduling.kernels.schedule import Search, new_search
from models.scheduling.result import Neighbourhood
from models.scheduling.tuning import GRASP, Weights

NEIGHBOURHOODS = {name: getattr(neighbourhoods, name) for name in get_args(Neighbourhood)}


def grasp(incumbent: Incumbent) -> Iterator[None]:
    """Descend from the given schedule and then from new ones, until one meets the bound."""
    week, random = incumbent.week, np.random.default_rng(incumbent.rng)
    incumbent.improvements.update(dict.fromkeys(incumbent.options.neighbourhoods, 0))
    incumbent.bound_by_assignment()
    _descend(incumbent, completed(week, incumbent.lines, incumbent.rng), _strict(incumbent))
    yield
    incumbent.bound_by_campaigns()
    share = min(1, (GRASP.usual_jobs / week.jobs) ** 2)
    for _ in range(1 + int(incumbent.options.effort * GRASP.starts * share)):
        if incumbent.may_stop() or incumbent.clock.expired:
            break
        loose = _aimed(incumbent, GRASP.loose, random.uniform(GRASP.loose_target, 1))
        search = _construct(incumbent, loose, random)
        _descend(incumbent, search, loose)
        strict = _aimed(incumbent, _strict(incumbent), random.uniform(GRASP.strict_target, 1))
        _descend(incumbent, search, strict)
    even = _aimed(incumbent, _strict(incumbent), 1.0)._replace(imbalance=imbalance_weight(week))
    _descend(incumbent, completed(week, incumbent.lines, incumbent.rng), even)


def _strict(incumbent: Incumbent) -> Weights:
    """Rules that the incumbent keeps are nearly hard, and the first that it breaks weighs most."""
    if incumbent.score.overtime:
        return GRASP.strict_with_overtime
    return GRASP.strict_with_extra_cost if incumbent.score.extra_cost else GRASP.strict


def _aimed(incumbent: Incumbent, weights: Weights, share: float) -> Weights:
    """For the makespan, the weights with a target of this share of the incumbent's."""
    target = share * incumbent.score.objective if incumbent.week.makespan else np.inf
    return weights._replace(target=target)


def _construct(incumbent: Incumbent, weights: Weights, random: np.random.Generator) -> Search:
    """A few jobs go to a random site, and the others in random order where they cost least."""
    week = incumbent.week
    scattered, others = np.split(random.permutation(week.jobs), [random.integers(week.sites + 1)])
    draws = np.where(week.fill_hours < np.inf, random.random(week.fill_hours.shape), -1)
    site_of = draws[:, scattered].argmax(axis=0)
    lines = tuple(tuple(scattered[site_of == site]) for site in range(week.sites))
    return new_search(week, weights, lines, others, incumbent.rng)


def _descend(incumbent: Incumbent, search: Search, weights: Weights) -> None:
    """Make the best move of the first neighbourhood that has a good one, until none has."""
    search, names = search._replace(weights=weights), incumbent.options.neighbourhoods
    for _ in range(GRASP.steps * search.week.jobs):
        in_time = (name for name in names if not incumbent.clock.expired)
        if not (improved := next((name for name in in_time if NEIGHBOURHOODS[name](search)), "")):
            break
        incumbent.improvements[improved] += 1
    incumbent.offer(search.current.lines())
