"""The lost sales that a buffer leaves, under a reorder-point policy with a fixed lot, or (s, Q).

Seen one lead time ahead, the projected stock is uniform between the buffer and the buffer plus a
lot. A week loses the demand beyond that, less what the weeks before it had lost already.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Floats, Ints, Problem
from models.core.demand import whole_ordered
from models.core.stock import replay
from models.demand.errors import Errors, interval_sums
from models.demand.features import Pattern
from models.demand.season import YEAR

_GRID = np.linspace(-20, 20, 4001)  # of the loss function, in scales; wider than any path
_BISECTIONS = 16
_LOT_WEEKS = 8  # a lot is sized for the mean demand of so many weeks
# Errors beyond so many scales count for this share: they are mostly one-offs, not worth a buffer.
_OUTLIER, _OUTLIER_WEIGHT = 4.0, 0.25
_OVERSHOOT = 1.6  # the most stock, in scales, that a falling forecast adds to a cycle


@dataclass(frozen=True, eq=False)
class Cycles:
    """Replenishment cycles, by product and week, in jars."""

    demand: Floats  # expected in the week, beyond the orders
    bias: Floats  # expected demand beyond the forecast, over the protection interval
    scale: Floats  # of the errors
    lot: Floats  # the economic one, within the product's rules
    spread: Floats  # from the lowest projected stock of a cycle to the highest
    surplus: Floats  # what the stock would keep even at the end of a cycle, with no new fill
    holding_cost: Floats
    kinds: Ints  # of errors: one for each span and pattern
    # The first- and second-order loss functions of the standardised errors: by order,
    # (whole interval, interval less its last week), kind and point of _GRID.
    losses: Floats

    def in_weeks(self, weeks: Ints) -> "Cycles":
        """`weeks` has a row for each product."""
        names = ("demand", "bias", "scale", "lot", "spread", "surplus")
        return replace(self, **{n: np.take_along_axis(getattr(self, n), weeks, 1) for n in names})

    def lost(self, buffer: Floats) -> Floats:
        """Expected lost sales in jars a week, on average over a cycle."""
        lowest = np.maximum(buffer, self.surplus)
        fall = self._shortage(lowest, 1) - self._shortage(lowest + self.spread, 1)
        return (fall * self.scale / self.spread).clip(0, self.demand + self.scale)

    def cheapest_buffer(self, price: Floats) -> Floats:
        """Where a jar more saves as much in lost sales, at `price` each, as it costs to hold."""
        break_even = self.spread * self.holding_cost / (price + self.holding_cost + 1e-12)
        low, high = np.zeros_like(self.scale), np.maximum(0, self.bias + _GRID[-1] * self.scale)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            saves = self._shortage(middle, 0) - self._shortage(middle + self.spread, 0) > break_even
            low, high = np.where(saves, middle, low), np.where(saves, high, middle)
        return low

    def _shortage(self, closing: Floats, order: int) -> Floats:
        """The week's expected lost sales; with `order` 1, their integral from there up."""
        whole = (closing - self.bias) / self.scale
        before = whole + self.demand / self.scale
        return self.scale * (self._loss(order, 0, whole) - self._loss(order, 1, before))

    def _loss(self, order: int, part: int, at: Floats) -> Floats:
        point = (at.clip(_GRID[0], _GRID[-1] - 1e-9) - _GRID[0]) / (_GRID[1] - _GRID[0])
        below = point.astype(np.int64)
        table, index = self.losses[order, part].ravel(), self.kinds * len(_GRID) + below
        return table[index] + (point - below) * (table[index + 1] - table[index])


def economic_lots(problem: Problem) -> Floats:
    """By product and week, within the product's rules, and no less than a week's demand."""
    rate = _rate(problem)
    lots = np.sqrt(2 * problem.per_product("setup_cost")[:, None] * rate / _holding_cost(problem))
    for at, product in enumerate(problem.products):
        cover = YEAR if product.cover_weeks is None else product.cover_weeks
        most = np.minimum(product.max_lot or np.inf, cover * rate[at])
        lots[at] = np.maximum(np.minimum(lots[at], most), product.smallest_lot)
    return np.maximum(lots, rate)


def cycles_of(problem: Problem, errors: Errors) -> Cycles:
    lot, rate = economic_lots(problem), _rate(problem)
    # A lot of one week's demand is filled every week, up to the buffer exactly.
    spread = lot * (lot / np.maximum(rate, 1e-9) - 1).clip(0, 1)
    # The jars for kits are filled when the kits need them, so they do not stay to serve customers.
    spread *= np.divide(_own_rate(problem), rate, out=np.ones_like(rate), where=rate > 0)
    spread = np.maximum(spread, problem.per_product("lot_multiple")[:, None])
    sums = np.hstack([[own.sum(2), own[:, :, :-1].sum(2)] for own in errors.paths.values()])
    kinds = len(Pattern) * np.searchsorted([*errors.paths], errors.spans) + errors.patterns
    # Stock that a falling forecast leaves over lasts the longer, the slower the product sells.
    demand = errors.expected - whole_ordered(problem)[:, : problem.weeks]
    spread = np.hypot(spread, _OVERSHOOT * errors.scale**2 / (errors.scale + demand))
    to_kits = _to_kits(problem, problem.demand)
    unfilled = replay(problem, problem.firm_quantity.clip(0)).closing - to_kits.cumsum(axis=1)
    return Cycles(
        demand=demand,
        bias=interval_sums(errors.expected - problem.demand, errors.spans),
        scale=errors.scale,
        lot=lot,
        spread=spread,
        surplus=unfilled - spread / 2,
        holding_cost=_holding_cost(problem),
        kinds=kinds[:, None],
        losses=_loss_functions(sums),
    )


def _rate(problem: Problem) -> Floats:
    own = _own_rate(problem)
    return own + _to_kits(problem, own)


def _own_rate(problem: Problem) -> Floats:
    ahead = [product.unordered_ahead(problem.weeks, _LOT_WEEKS) for product in problem.products]
    return np.array(ahead) / _LOT_WEEKS


def _to_kits(problem: Problem, demand: Ints | Floats) -> Floats:
    """What the demand for kits takes of their parts. The kits' own lots are not known yet."""
    jars = np.zeros(demand.shape)
    for kit, product, per_kit in problem.parts_top_down:
        jars[product] += per_kit * (demand[kit] + jars[kit])
    return jars


def _holding_cost(problem: Problem) -> Floats:
    return np.maximum(problem.per_product("holding_cost"), 1e-6)[:, None]


def _loss_functions(sums: Floats) -> Floats:
    """The paths' expected excess over each point of _GRID, and its integral from there up."""
    step = _GRID[1] - _GRID[0]
    above = np.apply_along_axis(
        lambda paths: 1 - np.searchsorted(np.sort(paths), _GRID + step / 2) / len(paths), -1, sums
    )
    excess = _integral(above)
    recurring = _integral(above * np.where(_GRID > _OUTLIER, _OUTLIER_WEIGHT, 1))
    return np.array([recurring, _integral(excess) - step * excess / 2])


def _integral(values: Floats) -> Floats:
    return (_GRID[1] - _GRID[0]) * np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
