"""Which jobs can share a run: a stretch of a line that needs only the shortest changeovers.

Under the allergen rules a run lies between two deep cleans, and its allergen sets form a chain,
each within the next.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from models.core import HOURS_TOLERANCE, Bools
from models.scheduling.structure import Structure, first_alike

_MOST_STATES, _MOST_CHAINS = 80, 80


class Chains(NamedTuple):
    holds: Bools  # by job and chain
    restart: float  # the fewest extra hours before a run that is not the first of its line
    is_uniform: bool  # whether every such run takes just those hours


def chains_of(structure: Structure) -> Chains | None:
    """Sets of jobs such that every run is within one. None if the changeovers have no such form."""
    extra = structure.extra_changeover
    is_dear = (extra > HOURS_TOLERANCE) & ~np.eye(len(extra), dtype=np.bool_)
    first_jobs, state = np.unique(first_alike(is_dear), return_inverse=True)
    if len(first_jobs) > _MOST_STATES or not is_dear.any():
        return None
    restart = float(extra[is_dear].min())
    if restart < np.median(extra[is_dear]) / 3:  # a table of all lengths, where runs say little
        return None
    leads_to = ~is_dear[first_jobs] @ (state[:, None] == np.arange(len(first_jobs)))
    reaches = shortest_path(leads_to, unweighted=True) < np.inf
    alike = reaches & reaches.T
    below = reaches & ~alike
    is_next = below & ~(below @ below) & ~np.tril(alike, -1).any(axis=1)
    starts = ~below.any(axis=0) & ~np.tril(alike, -1).any(axis=1)
    growing, chains = [[start] for start in np.flatnonzero(starts)], []
    while growing:
        chain = growing.pop()
        if is_next[chain[-1]].any():
            growing += [[*chain, following] for following in np.flatnonzero(is_next[chain[-1]])]
        else:
            chains.append(alike[chain].any(axis=0))
        if len(chains) > _MOST_CHAINS:
            return None
    return Chains(
        np.array(chains).T[state], restart, bool(extra.max() <= restart + HOURS_TOLERANCE)
    )
