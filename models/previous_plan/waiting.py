"""Which of the jars that wait for their release a stock count holds, and which it lacks."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

# A count is last week's closing stock, or all that can be sold now, or all that is in the plant.
Convention = Literal["closing", "sellable", "all"]
Doubts = Mapping[Convention, float]  # how far each is from the likeliest, as a log-likelihood

_HOLDS_BEFORE: dict[Convention, float] = {"closing": 0, "sellable": 1, "all": math.inf}
AT_FIRST: Doubts = {"closing": 0.5, "sellable": 0, "all": 0.5}
_MISSED = 3.0  # One fill in twenty falls short.
_INEXPLICABLE = 7.0  # The most that one product's count can say against a convention.
_REMEMBERED = 4.5  # Earlier weeks outweigh one missed fill, and not two.
_CLEAR = 4.0


class Lot(NamedTuple):
    """Jars that waited when the previous plan began, or were filled since. Week 0 is this one."""

    sellable_from: int
    jars: int
    filled_in: int | None = None  # None if only an inventory told of them
    best_before: dt.date | None = None
    is_sure: bool = False  # reported, or seen in a count
    is_unlikely: bool = False  # not reported, though most fills of its week are

    def is_in(self, convention: Convention) -> bool:
        return self.sellable_from < _HOLDS_BEFORE[convention]


class Count(NamedTuple):
    """One product's stock count, beside what the previous plan and the reports lead to."""

    jars: int
    expected: float  # in the plant, with all the lots
    noise: float  # the standard deviation of that, if the fills were made
    lots: Sequence[Lot]  # by week of release

    @property
    def waiting(self) -> list[Lot]:
        """At the end of last week."""
        return [lot for lot in self.lots if lot.sellable_from >= 0]

    @property
    def waiting_fills(self) -> list[Lot]:
        return [lot for lot in self.waiting if lot.jars and lot.filled_in is not None]

    def surplus(self, convention: Convention) -> float:
        closing = max(0, self.expected - sum(lot.jars for lot in self.waiting))
        return self.jars - closing - sum(lot.jars for lot in self.waiting if lot.is_in(convention))

    def misfit(self, convention: Convention) -> float:
        """Of the best explanation: chance, or so many fills that fell short."""
        surplus = self.surplus(convention)
        best = self._by_chance(surplus)
        doubtful = (lot.jars for lot in self.lots if lot.is_in(convention) and not lot.is_sure)
        for fills, jars in enumerate(sorted(doubtful, reverse=True), 1):
            surplus += min(jars, max(0, -surplus))
            best = min(best, fills * _MISSED + self._by_chance(surplus))
        return best

    def made(self, convention: Convention) -> list[Lot]:
        """The waiting lots, less what the count or the lack of a report shows was not filled."""
        lacking, room, lots = -round(self.surplus(convention)), self.jars, []
        if self._by_chance(lacking) <= _MISSED:
            lacking = 0
        for lot in reversed(self.waiting):
            jars = 0 if lot.is_unlikely else lot.jars
            if lot.is_in(convention):
                short = 0 if lot.is_sure else min(lot.jars, max(0, lacking))
                is_missed = short and lot.jars - short < 2 * self.noise
                jars = 0 if is_missed else min(lot.jars - short, room)
                lacking, room = lacking - short, room - jars
            lots.append(lot._replace(jars=jars))
        return lots[::-1]

    def _by_chance(self, surplus: float) -> float:
        """Student's t with three degrees of freedom, since sales have outliers."""
        return min(_INEXPLICABLE, 2 * math.log1p((surplus / self.noise) ** 2 / 3))


def weighed(counts: Sequence[Count], before: Doubts) -> Doubts:
    """A plant counts all its products alike, and in the same way from week to week."""
    doubts = {
        convention: min(doubt, _REMEMBERED) + sum(count.misfit(convention) for count in counts)
        for convention, doubt in before.items()
    }
    return {convention: doubt - min(doubts.values()) for convention, doubt in doubts.items()}


def likeliest(doubts: Doubts) -> Convention:
    return min(_HOLDS_BEFORE, key=doubts.__getitem__)


def rival(counts: Sequence[Count], doubts: Doubts, before: Doubts) -> Convention | None:
    """One that gives another stock, and is nearly as likely or was the clear choice until now."""
    best, lots = likeliest(doubts), [lot for count in counts for lot in count.waiting if lot.jars]
    for other in sorted(doubts, key=doubts.__getitem__):
        is_open = doubts[other] < _CLEAR or before[best] - before[other] >= _CLEAR
        if is_open and any(lot.is_in(other) != lot.is_in(best) for lot in lots):
            return other
    return None


def refutes(doubts: Doubts, convention: Convention, beside: Convention | None = None) -> bool:
    """Whether it is clearly less likely than another, or than the likeliest."""
    return doubts[convention] - doubts[beside or likeliest(doubts)] >= _CLEAR
