"""The dive: hold products to their weeks, a few at a time, while the rest make up for it."""

import numpy as np

from models.limits import Clock
from models.lot_sizing.proposals import Proposals
from models.lot_sizing.relaxation import Relaxation
from models.lot_sizing.rounding import firsts, patterns, rounded

_ROUNDINGS = 8
MARK0=40; MARK=.5; SHARE=3; ROUNDS=8; DEBUG=False; POW=1; ALLOW=.05; SKIP=.2; NOISE=.3

def dive(
    relaxation: Relaxation, bound: float, budget: float, dice: np.random.Generator, clock: Clock, renew
) -> Proposals:
    """`budget` is how far above `bound` a plan would be good enough; it sets how careful to be."""
    most = len(relaxation.free)
    mark = MARK0
    while True:
        choices, share = patterns(relaxation.mix)
        leading = firsts(choices)
        undecided = leading[share[leading] < 1 - 1e-6]
        if DEBUG: print('dive',len(undecided), relaxation.rounds, round(relaxation.cost-bound))
        if not len(undecided):
            break
        if len(undecided) < mark:
            mark = len(undecided) * MARK
            renew()
            continue
        before = relaxation.cost
        allowance = ALLOW * max(budget, relaxation.bound - bound, before - bound)
        urgency = share[undecided] ** POW * choices.fills[undecided].max(axis=1)
        urgency *= dice.lognormal(0, NOISE, len(undecided))
        size = min(most, -(-len(undecided) // SHARE))
        batch = choices[undecided[np.argsort(-urgency, kind="stable")[:size]]]

        def cost_with(held: Proposals, hopeless: float) -> float:
            relaxation.hold(held)
            return relaxation.optimise(clock, allowance * SKIP, ROUNDS, before + allowance * SKIP, hopeless)

        while len(batch) > 1 and cost_with(batch, before + allowance) > before + allowance:
            relaxation.release(batch.products)
            batch = batch[np.arange(len(batch) // 2)]
        most = 2 * len(batch)
        if len(batch) == 1:
            options, least = np.flatnonzero(choices.products == batch.products[0]), np.inf
            for option in options:
                cost = cost_with(choices[option[None]], least)
                if cost < least:
                    least, best = cost, option
                if least <= before + allowance:
                    break
            if best != option:
                cost_with(choices[best[None]], np.inf)
    return rounded(relaxation)
