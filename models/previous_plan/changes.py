"""Which fill of a new plan stands for which fill of the plan before it."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from models.core import Ints

FURTHEST_MOVE_WEEKS = 4  # beyond this, one fill was dropped and another added
CHANGES = ("kept", "moved", "dropped", "added")

Key = TypeVar("Key", int, str)  # of a product: its position or its sku


class Slot(NamedTuple):
    """A fill's place in a plan."""

    week: int
    jars: int
    site: str
    position: int  # on its line, from 1


class Pair(NamedTuple):
    """A fill as the earlier plan had it and as this one has it."""

    sku: str
    old: Slot | None
    new: Slot | None
    change: str | None  # None if it is the same

    @property
    def weeks(self) -> list[int]:
        return sorted({slot.week for slot in (self.old, self.new) if slot})

    @property
    def jars_taken_out(self) -> int:
        """Of its old week."""
        return self.old.jars - self._jars_that_stay if self.old else 0

    @property
    def jars_put_in(self) -> int:
        """To its new week."""
        return self.new.jars - self._jars_that_stay if self.new else 0

    @property
    def _jars_that_stay(self) -> int:
        old, new = self.old, self.new
        return min(old.jars, new.jars) if old and new and old.week == new.week else 0


Slots = Mapping[tuple[str, int], Slot]  # a plan's fills, by sku and week


def compare_fills(before: Slots, now: Slots, placed: Container[int]) -> Iterator[Pair]:
    """Every fill of either plan. Its site and running order count in the `placed` weeks only."""
    reordered = _out_of_order(before, now, placed)
    for sku, old_week, new_week in match_fills(before, now):
        old = None if old_week is None else before[sku, old_week]
        new = None if new_week is None else now[sku, new_week]
        change = None
        if not (old and new):
            change = "new" if new else "dropped"
        elif old.week != new.week:
            change = "moved"
        elif old.jars != new.jars:
            change = "resized"
        elif old.site != new.site and new.week in placed:
            change = "relocated"
        elif (sku, new.week) in reordered:
            change = "reordered"
        yield Pair(sku, old, new, change)


def _out_of_order(before: Slots, now: Slots, weeks: Container[int]) -> set[tuple[str, int]]:
    """The fewest jobs that must have moved on their lines: all but a longest run in the old order.

    Where there is a choice the resized ones count as staying, or their move would go unreported.
    """
    lines = defaultdict(list)
    for job in now.keys() & before.keys():
        if now[job].week in weeks and now[job].site == before[job].site:
            lines[now[job].week, now[job].site].append(job)
    moved = set()
    for line in lines.values():
        runs: dict[int, tuple[int, int, list]] = {}  # the best that ends at each old position
        for job in sorted(line, key=lambda job: now[job].position):
            old = before[job]
            length, resized, jobs = max(
                (run for position, run in runs.items() if position < old.position),
                default=(0, 0, []),
            )
            runs[old.position] = length + 1, resized + (old.jars != now[job].jars), [*jobs, job]
        moved |= set(line) - set(max(runs.values())[2])
    return moved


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
