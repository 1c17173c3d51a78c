"""Opening stock that passes its date before demand gets to it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.core.arrays import Ints


class Batch(NamedTuple):
    weeks: int  # from the first, in which it can still be sold; it may be 0
    jars: int


def unsold(batches: Sequence[Batch], demand: Ints) -> Iterator[int]:
    """The jars that are left of each batch after its last week, if they are sold in this order.

    A batch that lasts through all weeks of `demand` is kept whole.
    """
    sold = 0
    for weeks, jars in batches:
        kept = jars if weeks >= len(demand) else min(jars, int(demand[:weeks].sum()) - sold)
        sold += kept
        yield jars - kept
