"""Stock that passes its date before demand gets to it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

NO_DATE = 10**9


class Batch(NamedTuple):
    """It can be sold from the week `sellable_from` until just before the week `weeks`."""

    weeks: int  # it may be 0, or NO_DATE
    jars: int
    sellable_from: int = 0


def unsold(batches: Iterable[tuple[int, float, int]], demand: np.ndarray) -> Iterator[float]:
    """What is left of each Batch after its last week, if they are sold in this order.

    A batch that lasts through all weeks of `demand` is kept whole.
    """
    unmet = demand.astype(float)
    for end, quantity, start in batches:
        sold = np.minimum(np.cumsum(unmet[start:end]), quantity)
        unmet[start:end] -= np.diff(sold, prepend=0)
        yield 0 if end >= len(demand) else quantity - sold.max(initial=0)
