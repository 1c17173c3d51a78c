"""Kits: products that are filled with the jars of other products, which are their parts."""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from models.core.arrays import Ints

ROUNDING = 1e-6  # 1.1 times 10 kits is a little more than 11, and still takes 11 jars


class Part(NamedTuple):
    kit: int
    product: int
    per_kit: float  # jars, above 0

    def jars_in(self, kits: Ints) -> Ints:
        """Each fill takes whole jars."""
        return np.ceil(self.per_kit * kits - ROUNDING).astype(np.int64)


def taken_by(parts: Sequence[Part], fills: Ints) -> Ints:
    """By product and week: the jars that go into the kits among these fills."""
    taken = np.zeros_like(fills)
    for part in parts:
        taken[part.product] += part.jars_in(fills[part.kit])
    return taken


def levels_of(parts: Sequence[Part], products: int) -> Ints:
    """The low-level codes: 0 for a product that is in no kit, and else one more than its kits'."""
    kits_of: dict[int, list[int]] = {}
    for part in parts:
        kits_of.setdefault(part.product, []).append(part.kit)
    levels = np.zeros(products, dtype=np.int64)
    for product in TopologicalSorter(kits_of).static_order():
        levels[product] = levels[kits_of.get(product, [])].max(initial=-1) + 1
    return levels
