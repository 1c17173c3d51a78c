"""Past weeks that count for other jars than they sold, and those of them whose cause is known."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from models.core import Floats, Ints
from models.demand.foreknowledge import Foreknowledge, as_grid
from models.demand.history import History
from models.demand.medians import usual_sales

_DELAYS = (0, 1, -1, 2)  # weeks after its own, in which an order is looked for
_CREDIT_WEEKS = 8  # a credit is for a sale of so many weeks before it, at most


class Reason(IntEnum):
    NONE = 0
    ONE_OFF = 1
    CREDITED = 2
    CLOSED = 3
    EXTRA_ORDER = 4
    OVERRIDE = 5


@dataclass(frozen=True, eq=False)
class Corrections:
    """By product and past week."""

    sold: Floats
    counted: Floats
    reasons: Ints


def take_off_what_is_known(history: History, known: Foreknowledge) -> tuple[History, Corrections]:
    """Extra orders, credits with the sales that they took back, and the planner's figures."""
    sold, past = history.sales, range(-history.weeks, 0)
    counted, reasons = sold.clip(0), np.zeros(sold.shape, dtype=np.int64)
    orders = as_grid(known.extra_orders, len(sold), past)
    is_plain = replace(history, sales=counted).on_sale & (orders == 0) & (sold >= 0)
    usual = usual_sales(counted, is_plain)
    for product, due in np.argwhere(orders):
        jars = orders[product, due]
        if (week := _week_sold(counted[product] - usual[product], due, jars)) is not None:
            left, plain = counted[product, week] - jars, usual[product, week]
            counted[product, week] = left if 2 * left >= plain else plain  # if delivered in part
            reasons[product, week] = Reason.EXTRA_ORDER
    for product, week in np.argwhere(sold < 0):
        credit = usual[product, week] - sold[product, week]
        weeks = [week, *_week_credited(counted[product] - usual[product], week, credit)]
        counted[product, weeks], reasons[product, weeks] = usual[product, weeks], Reason.CREDITED
    stated = as_grid(known.overrides, len(sold), past, empty=np.nan)
    is_stated = ~np.isnan(stated)
    counted[is_stated], reasons[is_stated] = stated[is_stated], Reason.OVERRIDE
    history = replace(history, sales=counted, in_stock=history.in_stock | is_stated)
    return history, Corrections(sold, counted, reasons)


def _week_sold(excess: Floats, due: int, jars: float) -> int | None:
    """An order that no week shows half of was cancelled."""
    weeks = (due + delay for delay in _DELAYS if 0 <= due + delay < len(excess))
    return next((week for week in weeks if 2 * excess[week] >= jars), None)


def _week_credited(excess: Floats, week: int, credit: float) -> list[int]:
    """The one whose excess is most like the credit, if any is."""
    before = np.arange(max(0, week - _CREDIT_WEEKS), week + 1)
    misfit = np.abs(excess[before] - credit)
    return [before[misfit.argmin()]] if 2 * misfit.min() < credit else []
