"""What a buffer is worth to a product that is filled again whenever its stock would fall below it.

Seen one lead time ahead, its closing stock is as likely to be anywhere from the buffer to the
buffer plus a lot. It loses the demand beyond that, less what the weeks before had lost already.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Floats, Ints, Problem
from models.core.stock import replay
from models.demand.errors import Errors, window_sums
from models.demand.season import YEAR

_GRID = np.linspace(-20, 20, 4001)  # in scales; wider than any shape
_HALVINGS = 16
_LOT_WEEKS = 8  # of demand, for which a lot is sized
# Errors beyond so many scales are mostly one-offs, and buffers sized for them did not pay.
_FREAK, _FREAK_WEIGHT = 4.0, 0.25
_OVERSHOOT = 1.6  # in scales, at most


@dataclass(frozen=True, eq=False)
class Cycles:
    """By product and week, in jars."""

    demand: Floats  # expected in the week
    bias: Floats  # expected demand beyond the forecast, over the window
    scale: Floats
    lot: Floats  # the economic one, within the product's rules
    spread: Floats  # from the lowest closing stock aimed at to the highest
    surplus: Floats  # what the stock would keep even at the end of a cycle, with no new fill
    holding_cost: Floats
    patterns: Ints
    tails: Floats  # by order, (window, window less its last week), pattern and point of _GRID

    def in_weeks(self, weeks: slice) -> "Cycles":
        names = ("demand", "bias", "scale", "lot", "spread", "surplus")
        return replace(self, **{name: getattr(self, name)[:, weeks] for name in names})

    def lost(self, buffer: Floats) -> Floats:
        """Jars a week, on average over a cycle."""
        lowest = np.maximum(buffer, self.surplus)
        fall = self._beyond(lowest, 1) - self._beyond(lowest + self.spread, 1)
        return (fall * self.scale / self.spread).clip(0, self.demand + self.scale)

    def cheapest_buffer(self, price: Floats) -> Floats:
        """Where a jar more saves as much in lost sales, at `price` each, as it costs to hold."""
        worth_it = self.spread * self.holding_cost / (price + self.holding_cost + 1e-12)
        low, high = np.zeros_like(self.scale), np.maximum(0, self.bias + _GRID[-1] * self.scale)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            saves = self._beyond(middle, 0) - self._beyond(middle + self.spread, 0) > worth_it
            low, high = np.where(saves, middle, low), np.where(saves, high, middle)
        return low

    def _beyond(self, closing: Floats, order: int) -> Floats:
        """The week's expected lost sales; with `order` 1, their integral from there up."""
        whole = (closing - self.bias) / self.scale
        before = whole + self.demand / self.scale
        return self.scale * (self._tail(order, 0, whole) - self._tail(order, 1, before))

    def _tail(self, order: int, part: int, at: Floats) -> Floats:
        point = (at.clip(_GRID[0], _GRID[-1] - 1e-9) - _GRID[0]) / (_GRID[1] - _GRID[0])
        below = point.astype(np.int64)
        table, index = self.tails[order, part].ravel(), self.patterns * len(_GRID) + below
        return table[index] + (point - below) * (table[index + 1] - table[index])


def economic_lots(problem: Problem) -> Floats:
    """By product and week, within the product's rules, and no less than a week's demand."""
    rate = _rate(problem)
    lots = np.sqrt(2 * problem.per_product("setup_cost")[:, None] * rate / _holding_cost(problem))
    for at, product in enumerate(problem.products):
        most = np.minimum(product.max_lot or np.inf, (product.max_cover_weeks or YEAR) * rate[at])
        lots[at] = np.maximum(np.minimum(lots[at], most), product.smallest_lot)
    return np.maximum(lots, rate)


def cycles_of(problem: Problem, errors: Errors) -> Cycles:
    lot = economic_lots(problem)
    # A lot of one week's demand is filled every week, up to the buffer exactly.
    spread = lot * (lot / np.maximum(_rate(problem), 1e-9) - 1).clip(0, 1)
    spread = np.maximum(spread, problem.per_product("lot_multiple")[:, None])
    sums = np.array([errors.shapes.sum(axis=2), errors.shapes[:, :, :-1].sum(axis=2)])
    # Stock that a falling forecast leaves over lasts the longer, the slower the product sells.
    spread = np.hypot(spread, _OVERSHOOT * errors.scale**2 / (errors.scale + errors.expected))
    return Cycles(
        demand=errors.expected,
        bias=window_sums(errors.expected - problem.demand, errors.span),
        scale=errors.scale,
        lot=lot,
        spread=spread,
        surplus=replay(problem, problem.firm_quantity.clip(0)).closing - spread / 2,
        holding_cost=_holding_cost(problem),
        patterns=errors.patterns[:, None],
        tails=_tails(sums),
    )


def _rate(problem: Problem) -> Floats:
    ahead = [product.demand_ahead(problem.weeks, _LOT_WEEKS) for product in problem.products]
    return np.array(ahead) / _LOT_WEEKS


def _holding_cost(problem: Problem) -> Floats:
    return np.maximum(problem.per_product("holding_cost"), 1e-6)[:, None]


def _tails(sums: Floats) -> Floats:
    """The mean excess of the paths over each point of _GRID, and its integral from there up."""
    step = _GRID[1] - _GRID[0]
    above = np.apply_along_axis(
        lambda paths: 1 - np.searchsorted(np.sort(paths), _GRID + step / 2) / len(paths), -1, sums
    )
    excess = _integral(above)
    recurring = _integral(above * np.where(_GRID > _FREAK, _FREAK_WEIGHT, 1))
    return np.array([recurring, _integral(excess) - step * excess / 2])


def _integral(values: Floats) -> Floats:
    return (_GRID[1] - _GRID[0]) * np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
