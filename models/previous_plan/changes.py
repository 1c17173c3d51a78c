"""Which fill of a new plan stands for which fill of the plan before it."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from models.core import Ints

FURTHEST_MOVE_WEEKS = 4


def match_fills(
    before: Collection[int], now: Collection[int]
) -> list[tuple[int | None, int | None]]:
    """Pair the weeks in which two plans fill one product, the nearest first.

    A fill that was dropped, or is new, has None for a partner.
    """
    old, new = set(before), set(now)
    pairs: list[tuple[int | None, int | None]] = []
    for distance in range(FURTHEST_MOVE_WEEKS + 1):
        for week in sorted(old):
            if near := new & {week - distance, week + distance}:
                pairs.append((week, min(near)))
                old.remove(week)
                new.remove(min(near))
    return [
        *pairs,
        *((week, None) for week in sorted(old)),
        *((None, week) for week in sorted(new)),
    ]


class FillChanges(NamedTuple):
    kept: int = 0
    moved: int = 0
    dropped: int = 0
    added: int = 0


def fill_changes(previous: Ints, fills: Ints, near: range) -> FillChanges:
    """Those of either plan in the `near` weeks. Week 0 is that of `fills`, the later plan."""
    counts: Counter[str] = Counter()
    for before, now in zip(previous[:, 1:], fills[:, :-1], strict=True):
        for old, new in match_fills(np.flatnonzero(before).tolist(), np.flatnonzero(now).tolist()):
            if old in near or new in near:
                counts[_kind(old, new)] += 1
    return FillChanges(**counts)


def _kind(old: int | None, new: int | None) -> str:
    if old is None or new is None:
        return "added" if old is None else "dropped"
    return "kept" if old == new else "moved"
