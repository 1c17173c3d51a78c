"""Runs the annealing on one week: the first schedule, the temperatures and the penalties."""

from collections.abc import Iterator

import numpy as np

from models.plan import Lines
from models.scheduling.annealing import anneal, new_scratch
from models.scheduling.draft import Weights, draft_of, score_draft
from models.scheduling.kernel import Dice
from models.scheduling.moves import place
from models.scheduling.week import Score, Week

P = dict(hot=0.5, cold=0.03, w0=2.0, wmax=30.0, up=1.3, down=1.3, peak=2.0, tgt=0.99, stage=30)
_STRICT = Weights(1e6, 1e3, 0.0, np.inf, 0.0)
_LONGEST_STAGE = 20_000  # moves between two looks at the clock


class Search:
    """Holds the best schedule found so far. `start` may lack jobs, which are then placed."""

    def __init__(self, week: Week, start: Lines, dice: Dice) -> None:
        self.week = week
        self.improvements = 0
        self._dice = dice
        self._best = draft_of(week, start)
        self._scratch = new_scratch(week, self._best)
        self._scale = _typical_move_hours(week)
        self._place_missing(start)

    @property
    def lines(self) -> Lines:
        return self._best.lines()

    @property
    def score(self) -> Score:
        return Score(*score_draft(self.week, self._best))

    def offer(self, lines: Lines) -> None:
        """Keep a schedule found by other means, if it is better."""
        draft = draft_of(self.week, lines)
        if Score(*score_draft(self.week, draft)).beats(self.score):
            self._best = draft

    def cool(self, moves: int, heat: float = 1.0, overtime_share: float = 0.5) -> Iterator[Score]:
        """Anneal from the best schedule, yielding the best score after each temperature."""
        week, draft = self.week, self._best.copy()
        stages = max(P["stage"], moves // _LONGEST_STAGE)
        hot, cold = heat * P["hot"] * self._scale, P["cold"] * self._scale
        penalty, best = P["w0"], self.score
        for stage in range(stages):
            temperature = hot * (cold / hot) ** (stage / (stages - 1))
            target = best.objective * P["tgt"] if week.makespan else np.inf
            weights = Weights(penalty, penalty * overtime_share, P["peak"], target, 0.0)
            self.improvements += anneal(
                week,
                weights,
                draft,
                self._best,
                self._scratch,
                self._dice,
                moves // stages,
                temperature,
            )
            overfull, overtime, *_ = score_draft(week, draft)
            if overfull or overtime:
                penalty = min(penalty * P["up"], P["wmax"])
            else:
                penalty = max(penalty / P["down"], 0.2)
            best = self.score
            yield best

    def _place_missing(self, start: Lines) -> None:
        """Place the firm jobs first and then the longest, since those have the least choice."""
        week, (saved, touched, _) = self.week, self._scratch
        missing = np.ones(week.jobs, dtype=np.bool_)
        missing[[job for line in start for job in line]] = False
        choice = np.isfinite(week.fill_hours).sum(axis=0)
        order = np.lexsort((-week.fill_hours.min(axis=0), ~week.is_firm, choice > 1))
        weights = _STRICT._replace(above_target=1.0)
        for job in order[missing[order]].tolist():
            place(week, weights, self._best, job, saved, touched)
        touched[:] = 0


def _typical_move_hours(week: Week) -> float:
    """The hours that a slightly worse schedule costs more: the unit of temperature."""
    if not week.jobs:
        return 1.0
    sample = slice(0, week.jobs, 1 + week.jobs // 40)
    changeovers = week.changeovers[0, sample, sample]
    extra = changeovers - changeovers.min(axis=0)
    extra = np.sort(extra[extra > 0])
    filling = float(week.fill_hours.min(axis=0).mean())
    return 0.05 * filling + (float(extra[len(extra) // 4]) if len(extra) else 0.0)
