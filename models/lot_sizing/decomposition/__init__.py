"""`decomposition`: Dantzig-Wolfe by product gives a bound and prices, and those guide annealing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.core import Budget, Problem
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.annealing.chain import Annealed
from models.lot_sizing.decomposition.bound.cleans import bound_with_cleans
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.sharing import Sharing
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.parts.capacity import hours_beyond_the_shortest
from models.lot_sizing.parts.fitting import cut_overtime, pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    surcharge = options.fill_surcharge
    incumbent = Incumbent(problem, budget, surcharge=surcharge)
    root = Root(problem, budget, surcharge)
    incumbent.raise_bound(root.bound, "each product alone")
    fills = Sharing(root, incumbent, tuning.FIRST_SHARING_WORK).applied_to(root.alone.fills)
    packed = pack_weeks(problem, fills, effort=0.1, threads=budget.threads)
    incumbent.offer(cut_overtime(problem, root.pricer, packed), "first plan")
    search = Search(root, incumbent)
    scouted = [] if incumbent.is_good_enough else search.scout(packed)
    if surcharge is not None:  # the root's bound then includes it, so the cost needs its own
        plain = Root(problem, budget)
        incumbent.raise_cost_bound(plain.bound)
        _prove(
            plain,
            scouted,
            incumbent,
            tuning.BOUND_TIME / 2,
            lambda bound, _: incumbent.raise_cost_bound(bound),
        )
    row_prices, columns = root.row_prices, len(problem.products)
    if not incumbent.is_good_enough:
        relaxation, sharing = _prove(
            root, scouted, incumbent, tuning.BOUND_TIME, incumbent.raise_bound
        )
        _reserve_cleaning(root, relaxation, scouted, incumbent)
        search.improve(relaxation.mix, sharing)
        row_prices, columns = relaxation.mix.row_prices, relaxation.columns
    hour_values = root.limits.hour_values(row_prices)
    return replace(incumbent.result("decomposition"), hour_values=hour_values, columns=columns)


def _prove(
    root: Root,
    scouted: list[Annealed],
    incumbent: Incumbent,
    time_share: float,
    on_bound: Callable[[float, str], None],
) -> tuple[Relaxation, Sharing]:
    """Raise the bound by column generation, and then by what its prices cannot see."""
    guess = np.mean([one.row_prices for one in scouted] or [root.row_prices], axis=0)
    relaxation = root.relax(guess, (sample for one in scouted for sample in one.samples))
    with incumbent.share_of_time(time_share) as clock:
        root.prove(
            relaxation,
            incumbent.objective,
            clock,
            lambda bound: on_bound(bound, "column generation"),
        )
        if not incumbent.is_good_enough:
            on_bound(bound_with_cleans(root, clock), "deep cleans")
    sharing = Sharing(root, incumbent)
    if not incumbent.is_good_enough:
        root.bound = max(root.bound, sharing.bound())
        on_bound(root.bound, "scarce components")
    return relaxation, sharing


def _reserve_cleaning(
    root: Root, relaxation: Relaxation, scouted: list[Annealed], incumbent: Incumbent
) -> None:
    """Where hours have a price, the master goes on without those that deep cleans have taken."""
    assert incumbent.plan is not None
    are_short = any(one.row_prices[root.limits.hour_rows].any() for one in scouted)
    if are_short and not (incumbent.is_good_enough or incumbent.is_cut_short):
        cleaning = hours_beyond_the_shortest(root.problem, root.limits.capacity, incumbent.plan)
        with incumbent.share_of_time(tuning.RESERVE_TIME) as clock:
            relaxation.set_reserve(cleaning)
            relaxation.optimise(clock, 5 * root.tolerance(incumbent.objective), tuning.BOUND_ROUNDS)
