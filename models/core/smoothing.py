"""The band that keeps the total jars of neighbouring weeks close."""

from dataclasses import dataclass

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import Problem


@dataclass(frozen=True, eq=False)
class SmoothingBand:
    """For each pair of neighbours: low * jars[later] <= jars[earlier] <= high * jars[later]."""

    earlier: Ints
    later: Ints
    low: Floats
    high: Floats

    def excess(self, jars_by_week: np.ndarray) -> Floats:
        """The jars outside the band, by pair."""
        earlier, later = jars_by_week[self.earlier], jars_by_week[self.later]
        return np.maximum(0, earlier - self.high * later) + np.maximum(
            0, self.low * later - earlier
        )


def smoothing_band(problem: Problem) -> SmoothingBand:
    """Link the open weeks, from the last open frozen one if firm orders put jars in it."""
    hours = problem.hours.sum(axis=0)
    open_weeks = np.flatnonzero(hours > 0)
    anchor = open_weeks[open_weeks < problem.frozen_weeks][-1:]
    anchor = anchor[(problem.firm_quantity[:, anchor] > 0).any(axis=0)]
    linked = np.concatenate([anchor, open_weeks[open_weeks >= problem.frozen_weeks]])
    earlier, later = linked[:-1], linked[1:]
    ratio = hours[earlier] / hours[later]
    return SmoothingBand(
        earlier,
        later,
        low=(1 - problem.smoothing) * np.minimum(1, ratio),
        high=(1 + problem.smoothing) * np.maximum(1, ratio),
    )
