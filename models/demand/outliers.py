"""Sets aside one-offs and closed weeks: those far from the median of the weeks around them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from models.core import Bools, Floats
from models.demand import medians
from models.demand.corrections import Corrections, Reason
from models.demand.history import History
from models.demand.medians import STEADY_JARS, log_ratio, quantile, usual_sales
from models.demand.season import YEAR

# Distances are on a log scale.
_TAIL = 0.05  # a product's usual range leaves out this share of its weeks on each side
_FAR = 2.5  # a one-off is so many times as far out as that range reaches,
_LEAST_RATIO = np.log(1.5)  # and this far at least
_TAIL_IN_MEDIANS = 3  # about where the range ends, in median deviations, if sales are normal
_SPIKE = np.log(2)  # the least for a spike, and for a one-off of a new product
_NEW_WEEKS, _FEW_WEEKS = 10, 40  # too few for a median deviation, and for a range
_ALTERNATING = 0.85  # the share of weeks that must be twice or half those a turn before
_QUIET = np.log(0.6)  # most products are below this in a closed week
_SHUT, _SHUT_WEEKS = 0.1, 6  # the share that counts as nothing, and the longest closure


class Screened(NamedTuple):
    plain: History  # to forecast from
    corrections: Corrections
    met: Floats  # the jars that errors are measured on. A one-off counts as far as its limit


def set_aside(history: History, lift: Floats, so_far: Corrections) -> Screened:
    """The sales of `history` have been divided by `lift`, for their events and seasons."""
    sales, is_open = history.sales, so_far.reasons != Reason.OVERRIDE
    is_closed = _is_closed(history) & is_open
    is_seen = replace(history, in_stock=history.in_stock & ~is_closed).shows_demand
    usual = usual_sales(sales, is_seen)
    ratios, leeway = log_ratio(sales, usual), np.abs(np.log(lift + 1e-9))  # No lift is sure.
    noise = _FAR * _TAIL_IN_MEDIANS * quantile(np.abs(ratios), is_seen, 0.5)
    low, high = (_limit(side * ratios, is_seen, noise) + leeway for side in (-1, 1))
    is_open = is_open & ~_alternates(sales, is_seen)
    is_odd = ((ratios < -low) | (ratios > high)) & is_seen & is_open
    is_aside = is_odd | (is_closed & history.on_sale & (sales < usual))
    reasons = np.select([is_odd, is_aside], [Reason.ONE_OFF, Reason.CLOSED], so_far.reasons)
    counted = np.where(is_aside, usual * lift, so_far.counted)
    met = np.where(is_odd & (ratios > 0), medians.from_log_ratio(high, usual) * lift, counted)

    # Spikes that come often are demand, but the last of them says no more than the others.
    is_spike = (ratios > np.maximum(noise, _SPIKE)) & is_seen & is_open & ~is_odd
    spikes = (sales - usual) * (is_spike & (usual >= STEADY_JARS))
    plain = np.where(is_aside, usual, sales - spikes) + _spread_out(spikes, is_seen)
    return Screened(replace(history, sales=plain), Corrections(so_far.sold, counted, reasons), met)


def _is_closed(history: History) -> Bools:
    """By week: most products sold far less than usual or, for longer, all next to nothing."""
    sales, on_sale = history.sales, history.on_sale
    usual = usual_sales(sales, on_sale)
    is_quiet = medians.common_part(log_ratio(sales, usual), on_sale, usual) < _QUIET
    usual = medians.running_median(sales, on_sale, 2 * _SHUT_WEEKS + 1)
    votes = on_sale & (usual >= STEADY_JARS)
    is_shut = (votes & (sales > _SHUT * usual)).sum(axis=0) <= _SHUT * votes.sum(axis=0)
    return is_quiet | (is_shut & (votes.sum(axis=0) > 1))


def _alternates(sales: Floats, is_seen: Bools) -> Bools:
    """By product: it sells by turns of a week or two, so a median is just one of its levels."""
    found = np.zeros((len(sales), 1), dtype=bool)
    for lag in (1, 2):
        is_far = np.abs(log_ratio(sales[:, lag:], sales[:, :-lag])) > _SPIKE
        has_both = (is_seen[:, lag:] & is_seen[:, :-lag])[:, -YEAR:]
        far, weeks = (one.sum(1, keepdims=True) for one in (is_far[:, -YEAR:] & has_both, has_both))
        found |= (far > _ALTERNATING * weeks) & (weeks >= 2 * _NEW_WEEKS)
    return found


def _limit(ratios: Floats, is_seen: Bools, noise: Floats) -> Floats:
    """By product: how far above its usual sales a week may lie. Frequent peaks are no one-offs."""
    weeks = is_seen.sum(axis=1, keepdims=True)
    own = _FAR * quantile(ratios, is_seen, 1 - _TAIL)
    # Among few weeks, the one-offs themselves would set the range.
    pooled = np.maximum(medians.median(own, weeks >= _FEW_WEEKS // 2, axis=0), _SPIKE)
    most = np.select([weeks < _NEW_WEEKS, weeks < _FEW_WEEKS], [pooled, noise.clip(pooled)], np.inf)
    return own.clip(_LEAST_RATIO, most)


def _spread_out(spikes: Floats, is_seen: Bools) -> Floats:
    """Evenly over the weeks within a year of each."""
    total, weeks = uniform_filter1d([spikes, is_seen * 1.0], 2 * YEAR + 1, mode="constant")
    return is_seen * (total / weeks.clip(1e-9)).round(6)
