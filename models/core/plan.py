"""A plan: how many jars of what in each week, and where and in what order."""

from dataclasses import dataclass

from models.core.arrays import Ints

Line = tuple[int, ...]  # the products that one site fills in one week, in running order
Lines = tuple[Line, ...]  # one week's lines, by site


@dataclass(frozen=True, eq=False)
class Plan:
    fills: Ints  # jars by product and week
    lines: tuple[Lines, ...]  # by week
