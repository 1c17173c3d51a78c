"""The warning that a plan fills clearly more than is needed, with its cause."""

from collections.abc import Iterator

import numpy as np

from models.core import Ints, Problem
from models.core.cost import cost_of
from models.core.declarations import Breach
from models.core.rules import HOLDING, SMOOTHING
from models.core.smoothing import DEFAULT_WEEKS, default_price, highest_money_price
from models.core.steadiness import steadiness_of
from models.core.surplus import surplus_jars
from tasks.inputs.findings import listed
from tasks.report.words import count, plain

_CLEARLY_MORE = 0.05  # as a share of the jars that are needed
_WORTH_A_WORD = 0.25  # a cause's share of the surplus


def surplus_warnings(problem: Problem, fills: Ints) -> Iterator[Breach]:
    """At most one for the firm orders, and one for the fills that the method chose."""
    is_shown = np.arange(problem.weeks) < problem.weeks - problem.tail_weeks
    chosen = surplus_jars(problem, fills, is_shown & ~problem.is_firm)
    ordered = surplus_jars(problem, fills - chosen, is_shown & problem.is_firm)
    filled, surplus = int(fills[:, is_shown].sum()), int(chosen.sum() + ordered.sum())
    if surplus <= _CLEARLY_MORE * (filled - surplus):
        return
    for part in (ordered, chosen):
        if (jars := int(part.sum())) < _WORTH_A_WORD * surplus:
            continue
        reason, advice = "firm_order", "They are firm orders or carried fills. Cut or cancel those."
        if part is chosen:
            reason, advice = _cause(problem, fills, part)
        own = part.sum(axis=1)
        skus = [problem.products[at].sku for at in np.argsort(-own, kind="stable") if own[at]]
        yield Breach(
            int(part.any(axis=0).argmax()),
            jars,
            "warning",
            reason,
            f"The plan fills {count(filled)}, and no demand, buffer or smallest lot needs "
            f"{jars:,} of them, of {listed(skus, 3)}. {advice}",
            sku=None if skus[1:] else skus[0],
        )


def _cause(problem: Problem, fills: Ints, surplus: Ints) -> tuple[str, str]:
    """Judged by what the plan would cost without the surplus."""
    cost, without = cost_of(problem, fills), cost_of(problem, fills - surplus)
    holding = np.average(problem.per_product(HOLDING.name), weights=surplus.sum(axis=1))
    price, default = problem.smoothing_cost, default_price(problem.products)
    evens_weeks = without.terms[SMOOTHING.name].sum() > cost.terms[SMOOTHING.name].sum()
    is_smoothing = evens_weeks and without.total >= cost.total
    if is_smoothing and price > default > 0:
        return "smoothing_cost", (
            f"They only even out the weeks, since a smoothing_cost of {plain(price)} is too high. "
            f"Remove it from the settings, or set it to {plain(default)}."
        )
    if not holding or (is_smoothing and price > highest_money_price([holding])):
        return "holding_cost", "They cost next to nothing to keep. Raise their holding_cost."
    if is_smoothing and problem.tail_weeks < DEFAULT_WEEKS:
        return "short_tail", (
            "They even out the last weeks, after which the plan sees no demand. "
            f"Set tail_weeks to {DEFAULT_WEEKS} or more."
        )
    if is_smoothing:
        return "smoothing_cost", (
            f"They only even out the weeks. Set smoothing_cost to {plain(price / 2)} or less."
        )
    steady = steadiness_of(problem)
    kept = surplus[(steady.surcharge < 0) | (steady.resize_cost > 0)].sum()
    if 2 * kept > surplus.sum():
        return "steadiness", (
            "They are in fills that are kept from the earlier plan. "
            "Cut those with firm orders, or plan afresh with stability_cost = 0."
        )
    return "not_optimal", (
        'The method left them in. Use lot_sizing = "auto", with a lower target_gap or a longer '
        "time_limit."
    )
