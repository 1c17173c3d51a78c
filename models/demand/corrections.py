"""Sets aside the past weeks that should not become the forecast, and says which they are."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy.ndimage import uniform_filter1d

from models.core import Bools, Floats, Ints
from models.demand.foreknowledge import Foreknowledge, as_grid
from models.demand.history import History
from models.demand.medians import (
    LASTING_WEEKS,
    STEADY_JARS,
    common_part,
    from_log_ratio,
    log_ratio,
    median,
    quantile,
    running_median,
)
from models.demand.season import YEAR

_WINDOW = 9  # weeks in the median that a week is set against, so a one-off lasts four at most
_DELAYS = np.array([0, 1, -1, 2])  # weeks after its own, in which an order is looked for
_CREDIT_WEEKS = 8  # a credit is for a sale of so many weeks before it, at most
_TAIL = 0.05  # a product's usual range leaves out this share of its weeks on each side
_FAR = 2.5  # a one-off is so many times as far out as that range reaches, on a log scale,
_LEAST_RATIO = np.log(1.5)  # and this far at least
_FEW_WEEKS = 40
_LEAST_SPIKE = np.log(2)
_QUIET = np.log(0.6)  # of their usual sales, below which most products sell in a closed week
_SHUT, _SHUT_WEEKS = 0.1, 6  # the share that counts as nothing, and the longest closure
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
        usual = running_median(counted, is_plain, _WINDOW, LASTING_WEEKS)
        for product, week in np.argwhere(orders):
            jars = orders[product, week]
            weeks = [at for at in week + _DELAYS if 0 <= at < history.weeks]
            # An order that no week shows half of was cancelled.
            for at in [
                at for at in weeks if 2 * (counted[product, at] - usual[product, at]) >= jars
            ][:1]:
                left = counted[product, at] - jars
                counted[product, at] = (
                    left if 2 * left >= usual[product, at] else usual[product, at]
                )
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
    usual = running_median(plain, is_trusted, _WINDOW, LASTING_WEEKS)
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
    is_closed = _is_closed(plain) & is_open
    is_seen = replace(plain, in_stock=plain.in_stock & ~is_closed).shows_demand
    usual = running_median(sales, is_seen, _WINDOW, LASTING_WEEKS)
    ratios, leeway = log_ratio(sales, usual), np.abs(np.log(lift + 1e-9))  # for an unsure lift
    noise = _FAR * 3 * quantile(np.abs(ratios), is_seen, 0.5)  # as `_reach`, if it were normal
    low, high = (_reach(side * ratios, is_seen, noise) + leeway for side in (-1, 1))
    is_odd = ((ratios < -low) | (ratios > high)) & is_seen & is_open
    is_aside = is_odd | (is_closed & plain.on_sale & (sales < usual))
    reasons = np.select([is_odd, is_aside], [Reason.ONE_OFF, Reason.CLOSED], so_far.reasons)
    counted = np.where(is_aside, usual * lift, so_far.counted)
    met = np.where(is_odd & (ratios > 0), from_log_ratio(high, usual) * lift, counted)

    # Spikes that come often are demand, but the last of them says no more than the others.
    is_spike = is_seen & is_open & ~is_odd & (usual >= STEADY_JARS)
    spikes = (sales - usual) * (is_spike & (ratios > np.maximum(noise, _LEAST_SPIKE)))
    total, weeks = uniform_filter1d([spikes, is_seen * 1.0], 2 * YEAR + 1, mode="constant")
    evened = np.where(is_aside, usual, sales - spikes) + is_seen * (total / weeks.clip(1e-9)).round(
        6
    )
    return replace(plain, sales=evened), Corrections(so_far.sold, counted, reasons), met


def _is_closed(history: History) -> Bools:
    """By week: most products sold far less than usual, or for longer, all sold next to nothing."""
    sales, on_sale = history.sales, history.on_sale
    usual = running_median(sales, on_sale, _WINDOW, LASTING_WEEKS)
    is_quiet = common_part(log_ratio(sales, usual), on_sale, usual) < _QUIET
    usual = running_median(sales, on_sale, 2 * _SHUT_WEEKS + 1)
    votes = on_sale & (usual >= STEADY_JARS)
    is_shut = (votes & (sales > _SHUT * usual)).sum(axis=0) <= _SHUT * votes.sum(axis=0)
    return is_quiet | (is_shut & (votes.sum(axis=0) > 1))


def _reach(ratios: Floats, is_seen: Bools, noise: Floats) -> Floats:
    """By product: how far above its usual sales a week may lie. Frequent peaks are no one-offs."""
    weeks = is_seen.sum(axis=1, keepdims=True)
    own = _FAR * quantile(ratios, is_seen, 1 - _TAIL)
    # Among few weeks, the one-offs themselves would set the range.
    pooled = np.maximum(median(own, weeks >= _FEW_WEEKS // 2, axis=0), _LEAST_SPIKE)
    own = np.where(
        weeks < _FEW_WEEKS, np.minimum(own, np.maximum(pooled, noise * (weeks > _WINDOW))), own
    )
    return np.maximum(own, _LEAST_RATIO)
