"""GRASP: many greedy random schedules, each improved by a variable neighbourhood descent."""

from collections.abc import Callable, Iterator

import numpy as np

from models.core.compiling import RngState
from models.scheduling.attempt import Attempt
from models.scheduling.kernels import relocations, swaps
from models.scheduling.kernels.draft import Draft, Weights, draft_of, new_scratch
from models.scheduling.kernels.moves import complete
from models.scheduling.result import Neighbourhood
from models.scheduling.search import completed, unevenness_weight
from models.scheduling.week import Week

NEIGHBOURHOODS: dict[Neighbourhood, Callable[[Week, Weights, Draft, Draft, RngState], bool]] = {
    "move_job": relocations.move_job,
    "relieve_longest": relocations.relieve_longest,
    "swap_within_site": swaps.swap_within_site,
    "swap_between_sites": swaps.swap_between_sites,
    "rotate_three": swaps.rotate_three,
    "swap_pairs": swaps.swap_pairs,
    "shuffle_line": swaps.shuffle_line,
    "shift_block": relocations.shift_block,
    "trade_blocks": relocations.trade_blocks,
}

_STARTS = 100  # for a week of 40 jobs; a larger week gets fewer
_LOOSE = Weights(overfull=1.5, overtime=1.0, extra_cost=1.0, below_minimum=1.0, above_target=3.0)
_FIRM = Weights(overfull=1e6, overtime=1e4, extra_cost=0.0, below_minimum=0.0, above_target=100.0)
_MOST_STEPS_PER_JOB = 50  # guards a descent against rounding error in very large costs


def grasp(attempt: Attempt) -> Iterator[None]:
    """Descend from the given schedule and then from new ones, until one meets the bound."""
    week, rng = attempt.week, np.random.default_rng(attempt.rng)
    attempt.improvements.update(dict.fromkeys(attempt.options.neighbourhoods, 0))
    attempt.prove_by_assignment()
    _descend(attempt, completed(week, attempt.lines), _firm(attempt))
    yield
    attempt.prove_by_runs()
    for _ in range(1 + int(attempt.options.effort * _STARTS * min(1, (40 / week.jobs) ** 2))):
        if attempt.is_within(0) or attempt.clock.expired:
            break
        weights = _LOOSE._replace(target=_target(attempt, rng.uniform(0.8, 1)))
        draft = _construct(week, weights, rng)
        # Cheap overruns at first let jobs pass through sites that are nearly full.
        _descend(attempt, draft, weights)
        _descend(
            attempt, draft, _firm(attempt)._replace(target=_target(attempt, rng.uniform(0.98, 1)))
        )
    even = _firm(attempt)._replace(target=_target(attempt, 1.0), unevenness=unevenness_weight(week))
    _descend(attempt, completed(week, attempt.lines), even)


def _firm(attempt: Attempt) -> Weights:
    """Rules that the best schedule keeps are all but hard, and the first that it breaks leads."""
    if attempt.score.overtime:
        return _FIRM._replace(extra_cost=100.0, below_minimum=3.0)
    if attempt.score.extra_cost:
        return _FIRM._replace(extra_cost=1e4, below_minimum=3.0)
    return _FIRM._replace(extra_cost=1e6, below_minimum=3e3)


def _construct(week: Week, weights: Weights, rng: np.random.Generator) -> Draft:
    """A few jobs go to a random site, and the others in random order where they cost least."""
    scattered, placed = np.split(rng.permutation(week.jobs), [rng.integers(week.sites + 1)])
    draws = np.where(week.fill_hours < np.inf, rng.random(week.fill_hours.shape), -1)
    site_of = draws[:, scattered].argmax(axis=0)
    draft = draft_of(week, tuple(tuple(scattered[site_of == at]) for at in range(week.sites)))
    complete(week, weights, draft, new_scratch(week), placed)
    return draft


def _target(attempt: Attempt, share: float) -> float:
    return share * attempt.score.objective if attempt.week.makespan else np.inf


def _descend(attempt: Attempt, draft: Draft, weights: Weights) -> None:
    """Make the best move of the first neighbourhood that has a good one, until none has."""
    week, saved = attempt.week, draft.copy()
    for _ in range(_MOST_STEPS_PER_JOB * week.jobs):
        improving = (
            name
            for name in attempt.options.neighbourhoods
            if not attempt.clock.expired
            and NEIGHBOURHOODS[name](week, weights, draft, saved, attempt.rng)
        )
        if (name := next(improving, None)) is None:
            break
        attempt.improvements[name] += 1
    attempt.offer(draft.lines())
