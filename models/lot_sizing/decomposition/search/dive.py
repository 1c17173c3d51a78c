"""The dive: hold products to their weeks, a few at a time, while the rest make up for it."""

from collections.abc import Callable

import numpy as np

from models.core import Clock
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.decomposition.search.rounding import firsts, patterns
from models.lot_sizing.parts.proposals import Proposals


def dive(
    relaxation: Relaxation,
    loss: float,
    rng: np.random.Generator,
    clock: Clock,
    review: Callable[[Clock], None],
) -> None:
    """Go on until no product mixes different weeks. The smaller `loss`, the more careful.

    `review` may change the relaxation. It is called each time the undecided products halve.
    """
    start, most, next_review = relaxation.cost, relaxation.product_count, tuning.DIVE_FIRST_REVIEW
    for _ in range(2 * relaxation.product_count + tuning.DIVE_FIRST_REVIEW):
        choices, share = patterns(relaxation.mix)
        leading = firsts(choices)
        undecided = leading[share[leading] < 1 - 1e-6]
        if not len(undecided):
            return
        if len(undecided) < next_review:
            next_review = len(undecided) // 2
            review(clock)
            continue
        step = _Step(relaxation, tuning.DIVE_STEP_LOSS * max(loss, relaxation.cost - start), clock)
        # Large lots go first, while there are still small ones to make up for them.
        urgency = share[undecided] * choices.fills[undecided].max(axis=1)
        urgency *= rng.lognormal(0, 0.3, len(undecided))
        size = min(most, -(-len(undecided) // 3))
        batch = choices[undecided[np.argsort(-urgency, kind="stable")[:size]]]
        while len(batch) > 1 and step.cost_with(batch, step.acceptable) > step.acceptable:
            relaxation.release(batch.products)
            batch = batch[np.arange(len(batch) // 2)]
        most = 2 * len(batch)
        if len(batch) == 1:
            step.hold_best_of(choices[choices.products == batch.products[0]])


class _Step:
    def __init__(self, relaxation: Relaxation, allowance: float, clock: Clock) -> None:
        self._relaxation, self._clock, self._slight = relaxation, clock, allowance / 5
        self._good_enough = relaxation.cost + self._slight
        self.acceptable = relaxation.cost + allowance

    def cost_with(self, held: Proposals, hopeless: float) -> float:
        self._relaxation.hold(held)
        return self._relaxation.optimise(
            self._clock, self._slight, tuning.DIVE_ROUNDS, self._good_enough, hopeless
        )

    def hold_best_of(self, options: Proposals) -> None:
        """Try one product's options in turn, and stop at the first that is acceptable."""
        costs: list[float] = []
        for option in np.arange(len(options))[:, None]:
            costs.append(self.cost_with(options[option], min(costs, default=np.inf)))
            if costs[-1] <= self.acceptable:
                break
        if min(costs) < costs[-1]:
            self.cost_with(options[np.argsort(costs)[:1]], np.inf)
