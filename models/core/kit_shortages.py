"""Firm fills of kits that lack their jars. No other fill of a kit may."""

from collections.abc import Iterator

import numpy as np

from models.core.declarations import Breach, Usage, verbatim
from models.core.problem import Problem
from models.core.stock import lacking_for_kits


def kits_without_jars(problem: Problem, usage: Usage) -> Iterator[Breach]:
    """One for each part and week, since the kits of a week share what there is."""
    fills, lacking = usage.by_product.jars, lacking_for_kits(problem, usage.by_product)
    for at, week in np.argwhere(lacking).tolist():
        part, jars = problem.products[at], lacking[at, week]
        name, latest = verbatim(part.sku), week - part.release_weeks
        kits = " and ".join(
            f"{fills[kit, week]:,} of {verbatim(problem.products[kit].sku)}"
            for kit, product, _ in problem.parts
            if product == at and fills[kit, week]
        )
        remedy = f"No fill of {name} can be released by then. With a firm order, fill fewer kits."
        if is_in_time := latest >= max(0, part.available_from):
            remedy = f"With a firm order, fill {jars:,} more of {name} by {{}}, or fewer kits."
        yield Breach(
            week,
            jars,
            "critical",
            "firm_order",
            f"Filling {kits} in {{}} takes {problem.taken[at, week]:,} of {name}, and {jars:,} of "
            "those will not be there. The plan still counts on every kit, since such fills are "
            f"firm or carried over. {remedy}",
            sku=part.sku,
            advises_firm_order=True,
            named_weeks=(week, latest) if is_in_time else (week,),
        )
