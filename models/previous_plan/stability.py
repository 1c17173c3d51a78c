"""A price on changing the weeks in which the previous plan filled each product."""

import numpy as np

from models.core import Floats, Ints

NO_OPINION = -1  # the previous plan did not have the product or the week, or the week is not near


def fill_surcharge(previous_fills: Ints, stability_cost: float) -> Floats | None:
    """By product and week: what to add to the cost of a fill.

    Charging for a new fill and rewarding a kept one differs only by a constant from charging for
    each fill that is added or dropped.
    """
    signs = np.select([previous_fills == NO_OPINION, previous_fills == 0], [0.0, 1.0], -1.0)
    return stability_cost * signs if stability_cost and signs.any() else None
