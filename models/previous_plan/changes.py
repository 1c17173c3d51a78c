"""Which fill of a new plan stands for which fill of the plan before it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from models.core import Ints

FURTHEST_MOVE_WEEKS = 4  # beyond this, one fill was dropped and another added
CHANGES = ("kept", "moved", "dropped", "added")

Key = TypeVar("Key", int, str)  # of a product: its position or its sku


def match_fills(
    before: Iterable[tuple[Key, int]], now: Iterable[tuple[Key, int]]
) -> Iterator[tuple[Key, int | None, int | None]]:
    """Pair the (product, week) of two plans, the nearest first, as (product, old week, new week).

    A fill that was dropped has no new week, and one that was added no old week.
    """
    old, new = set(before), set(now)
    for distance in range(FURTHEST_MOVE_WEEKS + 1):
        for product, week in sorted(old):
            if near := new & {(product, week - distance), (product, week + distance)}:
                old.remove((product, week))
                new.remove(min(near))
                yield product, week, min(near)[1]
    yield from ((product, week, None) for product, week in sorted(old))
    yield from ((product, None, week) for product, week in sorted(new))


def count_changes(previous: Ints, fills: Ints, near: range) -> Counter[str]:
    """The fills of each of CHANGES in the `near` weeks. `fills` starts a week after `previous`."""
    before = [(product, week) for product, week in np.argwhere(previous[:, 1:]).tolist()]
    now = [(product, week) for product, week in np.argwhere(fills[:, :-1]).tolist()]
    return Counter(
        "added" if old is None else "dropped" if new is None else "kept" if old == new else "moved"
        for _, old, new in match_fills(before, now)
        if old in near or new in near
    )
