"""Which fill of a new plan stands for which fill of the plan before it."""

from collections.abc import Collection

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
