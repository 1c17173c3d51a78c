"""Sets aside the past weeks that should not become the forecast, and says which they are."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from models.core import Bools, Floats, Ints
from models.demand.foreknowledge import Foreknowledge, as_grid
from models.demand.history import History
from models.demand.medians import common_part, from_log_ratio, log_ratio, quantile, running_median

_WINDOW = 9  # weeks in the median that a week is set against, so a one-off lasts four at most
_DELAYS = np.array([0, 1, -1, 2])  # weeks after its own, in which an order is looked for
_CREDIT_WEEKS = 8  # a credit is for a sale of so many weeks before it, at most
_TAIL = 0.05  # a product's usual range leaves out this share of its weeks on each side
_FAR = 2.5  # a one-off is so many times as far out as that range reaches, on a log scale,
_LEAST_RATIO = np.log(1.5)  # and this far at least
_POOLED_WEEKS = 40  # a product with fewer weeks borrows the rest from the range of all
_CLOSED = np.log(0.6)  # most products sold less than this, of their usual sales
_TRUSTED_LIFT = 0.5  # a week whose expected log lift is this counts by half towards the level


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
    if orders.any() or (sold < 0).any():
        is_plain = replace(history, sales=counted).on_sale & (orders == 0) & (sold >= 0)
        usual = running_median(counted, is_plain, _WINDOW)
        for product, week in np.argwhere(orders):
            jars = orders[product, week]
            weeks = [at for at in week + _DELAYS if 0 <= at < history.weeks]
            # An order that no week shows half of was cancelled.
            for at in [at for at in weeks if 2 * (counted[product, at] - usual[product, at]) >= jars][:1]:
                left = counted[product, at] - jars
                counted[product, at] = left if 2 * left >= usual[product, at] else usual[product, at]
                reasons[product, at] = Reason.EXTRA_ORDER
        for product, week in np.argwhere(sold < 0):
            weeks, credit = [week], usual[product, week] - sold[product, week]
            before = np.arange(max(0, week - _CREDIT_WEEKS), week + 1)
            misfit = np.abs(counted[product, before] - usual[product, before] - credit)
            weeks += [before[misfit.argmin()]] * int(2 * misfit.min() < credit)
            counted[product, weeks] = usual[product, weeks]
            reasons[product, weeks] = Reason.CREDITED
    stated = as_grid(known.overrides, len(sold), past, empty=np.nan)
    is_stated = ~np.isnan(stated)
    counted[is_stated], reasons[is_stated] = stated[is_stated], Reason.OVERRIDE
    history = replace(history, sales=counted, in_stock=history.in_stock | is_stated)
    return history, Corrections(sold, counted, reasons)


def without_lifts(history: History, lift: Floats, doubt: Floats) -> History:
    """The sales as they would have been. The larger the `doubt`, another lift, the more the weeks
    around it stand in for a week."""
    if (doubt == 1).all():
        return history
    trust = 1 / (1 + (np.log(doubt.clip(1e-9)) / _TRUSTED_LIFT) ** 2)
    plain, is_trusted = history.sales / lift.clip(0.02), history.shows_demand & (trust > 0.75)
    usual = running_median(plain, is_trusted, _WINDOW)
    # A closure is no pause, but a product that was not selling must not seem to.
    is_selling = history.shows_demand | (history.on_sale & (lift < 0.5))
    trust = np.where(is_selling & is_trusted.any(axis=1, keepdims=True), trust, 1)
    return replace(history, sales=usual + trust * (plain - usual))


def set_aside(
    plain: History, lift: Floats, so_far: Corrections
) -> tuple[History, Corrections, Floats]:
    """Puts the usual sales in place of one-offs and closed weeks, in a history without its lifts.

    Also gives the sales that errors are measured on, in which a one-off counts as far as a week
    could have gone without being one.
    """
    sales, is_open = plain.sales, so_far.reasons != Reason.OVERRIDE
    usual = running_median(sales, plain.on_sale, _WINDOW)
    is_closed = (common_part(log_ratio(sales, usual), plain.on_sale, usual) < _CLOSED) & is_open
    is_seen = replace(plain, in_stock=plain.in_stock & ~is_closed).shows_demand
    usual = running_median(sales, is_seen, _WINDOW)
    ratios = log_ratio(sales, usual)
    leeway = np.abs(np.log(lift + 1e-9))  # A lift is never known well.
    ordinary = ratios.clip(-_reach(-ratios, is_seen) - leeway, _reach(ratios, is_seen) + leeway)
    is_odd = (ordinary != ratios) & is_seen & is_open
    is_closed &= plain.on_sale & (sales < usual)
    reasons = np.select([is_closed, is_odd], [Reason.CLOSED, Reason.ONE_OFF], so_far.reasons)
    counted = np.where(is_closed | is_odd, usual * lift, so_far.counted)
    met = np.where(
        is_odd, np.minimum(from_log_ratio(ordinary, usual) * lift, so_far.counted), counted
    )
    history = replace(plain, sales=np.where(is_closed | is_odd, usual, sales))
    return history, Corrections(so_far.sold, counted, reasons), np.maximum(met, counted)


def _reach(ratios: Floats, is_seen: Bools) -> Floats:
    """By product: how far above its usual sales a week may lie. Frequent peaks are no one-offs."""
    weeks = is_seen.sum(axis=1, keepdims=True)
    own = quantile(ratios, is_seen, 1 - _TAIL)
    pooled = quantile(own, weeks >= min(_POOLED_WEEKS, weeks.max()), 0.5, axis=0)
    # Among few weeks, the one-offs themselves would set the range.
    robust = np.maximum(pooled, 3 * quantile(np.abs(ratios), is_seen, 0.5))
    return np.maximum(
        _FAR * np.where(weeks < _POOLED_WEEKS, np.minimum(own, robust), own), _LEAST_RATIO
    )
