"""How much each plan departs from the one before it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.changes import match_fills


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
