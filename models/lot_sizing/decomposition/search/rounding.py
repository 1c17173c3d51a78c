"""From a mix of proposals to one for each product, in whole lots."""

import numpy as np

from models.core import Floats, Ints
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.master import Mix
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.parts.proposals import Proposals, as_bytes


def patterns(mix: Mix) -> tuple[Proposals, Floats]:
    """A proposal for each choice of weeks and pools in the mix, and the weight of that choice.

    They come by product, and within a product the heaviest first.
    """
    used = mix.weights > 1e-9
    mixed, weights = mix.proposals[used], mix.weights[used]
    keys = as_bytes(np.column_stack([mixed.products, mixed.pools]))
    alike = np.unique(keys, return_inverse=True)[1]
    share = np.bincount(alike, weights)[alike]
    order = np.lexsort((-weights, alike, -share, mixed.products))
    heads = order[np.diff(alike[order], prepend=-1) != 0]
    return mixed[heads], share[heads]


def firsts(proposals: Proposals) -> Ints:
    """The position of each product's first proposal."""
    return np.unique(proposals.products, return_index=True)[1]


def _balanced(choices: Proposals, share: Floats) -> Ints:
    """A choice for each product, such that the weeks' totals stay close to the mix's.

    Products of one group have the same weights, so their heaviest choices would all err one way.
    """
    starts = firsts(choices)
    ends, picks = np.append(starts[1:], len(choices)), starts.copy()
    error = choices.fills[picks].sum(axis=0) - (share[:, None] * choices.fills).sum(axis=0)
    for product in np.tile(np.flatnonzero(ends - starts > 1), tuning.ROUNDING_SWEEPS):
        errors = (
            error - choices.fills[picks[product]] + choices.fills[starts[product] : ends[product]]
        )
        best = np.argmin((errors**2).sum(axis=1))
        picks[product], error = starts[product] + best, errors[best]
    return picks


def rounded(relaxation: Relaxation) -> Proposals:
    """For every product: one of its choices of weeks, with the mix's quantities in whole lots."""
    pricer, rules, mix = relaxation.pricer, relaxation.pricer.rules, relaxation.mix
    choices, share = patterns(mix)
    leading = choices[_balanced(choices, share) if relaxation.is_grouped else firsts(choices)]
    used = mix.weights > 0
    mixed, products = mix.proposals[used], leading.products
    row = np.searchsorted(products, mixed.products)
    weights = mix.weights[used] * (mixed.pools == leading.pools[row]).all(axis=1)
    blend = np.zeros(leading.fills.shape)
    np.add.at(blend, row, weights[:, None] * (mixed.fills - leading.fills[row]))
    lots = blend / np.bincount(row, weights)[:, None] / rules.lot_multiple[products, None]
    fills = pricer.changed_by(products, leading.fills, lots, leading.pools >= 0)
    return pricer.proposals(products, fills, leading.pools)
