"""What events do to sales: one regression over all products, in which effects multiply.

Each kind of event has an effect in its week and in the two after it, and a discount has an
elasticity. A product's own effects are shrunk towards those of all (partial pooling).
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import factorized

from models.core import Bools, Floats, Ints
from models.demand.foreknowledge import Event
from models.demand.history import History
from models.demand.medians import usual_sales

# The standard deviation that each effect on log sales is believed to have, before any sales.
_KIND, _OWN_KIND, _WEEKS_AFTER = 2.0, 0.25, (0.1, 0.05)
_ELASTICITY, _KIND_ELASTICITY, _OWN_ELASTICITY = 1.0, 0.5, 1.0
_USUAL_ELASTICITY = 1.5  # the only effect that is not believed to be 0
_DEEPEST = 0.7  # a discount counts up to this
_BEYOND_SEEN, _ALWAYS_ALLOWED = 1.5, 4  # a learnt lift is at most 1.5 times the largest seen, or 4
_BASE_DECAY = 0.85  # a week's weight in the base level of another, for each week between them
_EVENT_WEIGHT = 0.2  # of an event's week in that level
_USUAL_VARIANCE = 0.1  # of a week's relative error, which counts as two weeks' worth
_LEAST_VARIANCE = 0.02  # of that in an event's week
_LARGEST_MISS = 3  # times the fit, so that one order cannot set an effect
_STEPS = 12


class Lifts(NamedTuple):
    """Multiples of the usual sales, by product and week."""

    expected: Floats  # the planner's factors, and what is learnt for the other events
    stated: Floats  # the planner's factors alone
    learnt: Floats  # as if the planner had given none
    unknown: set[tuple[str, int]]  # coming events with no factor, discount or past, by product


def lifts_of(events: Sequence[Event], history: History, coming_weeks: int) -> Lifts:
    """For the weeks of the history, and then the coming ones."""
    shape = len(history.sales), history.weeks + coming_weeks
    rows = _Rows(events, shape, history.weeks)
    if not len(rows.cell):
        return stated_lifts((), shape)
    is_event = np.isin(np.arange(shape[0] * shape[1]), rows.cell).reshape(shape)[:, : history.weeks]
    observed = _shows_demand(history, is_event)
    is_seen = np.pad(observed, ((0, 0), (0, coming_weeks))).ravel()
    design, spread = rows.design(np.ones_like(rows.has_factor))
    effects = _fitted(design[is_seen], spread, history.sales, observed, is_event)
    learnt = np.exp(design @ effects)
    most = max(_BEYOND_SEEN * learnt[is_seen].max(initial=0), _ALWAYS_ALLOWED)
    others = np.exp(rows.design(~rows.has_factor)[0] @ effects).clip(max=most).reshape(shape)
    is_blind = ~np.isin(rows.kind, rows.kind[is_seen[rows.cell]]) & ~rows.has_factor
    is_blind &= (rows.depth == 0) & (rows.cell % shape[1] >= history.weeks)
    blind = zip(rows.source[is_blind], rows.cell[is_blind] // shape[1], strict=True)
    unknown = {(events[at].name, product) for at, product in blind}
    return Lifts(rows.stated * others, rows.stated, learnt.clip(max=most).reshape(shape), unknown)


def stated_lifts(events: Sequence[Event], shape: tuple[int, int]) -> Lifts:
    """For the coming weeks, where there is no history to learn from."""
    stated = _Rows(events, shape, past=0).stated
    return Lifts(stated, stated, np.ones(shape), set())


def _shows_demand(history: History, is_event: Bools) -> Bools:
    """An event without sales is a closure, unless the product was in a pause already."""
    is_paused = replace(history, in_stock=history.in_stock & ~is_event).is_paused
    last_plain = np.maximum.accumulate(np.arange(history.weeks) * ~is_event, axis=1)
    stays_paused = np.take_along_axis(is_paused, last_plain, axis=1) & (history.sales == 0)
    return history.on_sale & ~stays_paused


def _kind_of(name: str) -> str:
    """Spring fair 2026 and spring fair 2027 are one kind."""
    return re.sub(r"(?<!\d)20\d\d(?!\d)|[\s_-]", "", name).casefold()


class _Rows:
    """One for each event and product. A `cell` is a position in the grid of products and weeks."""

    def __init__(self, events: Sequence[Event], shape: tuple[int, int], past: int) -> None:
        self._products, self._weeks = shape
        names = {name: _kind_of(name) for name in {event.name for event in events}}
        kinds = {kind: at for at, kind in enumerate(sorted(set(names.values())))}
        found: dict[tuple[int, int], int] = {}  # A product's own row replaces that for all.
        for at, event in sorted(enumerate(events), key=lambda one: one[1].product is not None):
            if 0 <= (week := event.week + past) < self._weeks:
                for product in range(shape[0]) if event.product is None else [event.product]:
                    found[product * self._weeks + week, kinds[names[event.name]]] = at
        self.cell, self.kind = np.array(list(found), dtype=np.int64).reshape(-1, 2).T
        self.source, self._kinds = np.array(list(found.values()), dtype=np.int64), len(kinds)
        factor = np.array([event.factor for event in events], dtype=float)[self.source]
        self.has_factor, self.stated = ~np.isnan(factor), np.ones(shape)
        np.multiply.at(self.stated.ravel(), self.cell, np.nan_to_num(factor, nan=1))
        discount = np.array([event.discount for event in events], dtype=float)[self.source]
        self.depth = -np.log1p(-discount.clip(0, _DEEPEST))

    def design(self, counts: Bools) -> tuple[sparse.csr_array, Floats]:
        """By cell and effect, and each effect's prior standard deviation.

        A row that does not count in its own week still has its effect on the weeks after.
        """
        cells, product = self._products * self._weeks, self.cell // self._weeks
        _, own_kind = np.unique(product * self._kinds + self.kind, return_inverse=True)
        # Several events of one week share the deepest of their discounts.
        deepest, total = np.zeros(cells), np.bincount(self.cell, self.depth * counts, cells)
        np.maximum.at(deepest, self.cell, self.depth * counts)
        depth = self.depth * counts * (deepest / (total + 1e-12))[self.cell]
        terms: list[tuple[float, Ints, Ints, Floats | Bools]] = [
            (_ELASTICITY, self.cell, 0 * product, depth),
            (_KIND_ELASTICITY, self.cell, self.kind, depth),
            (_OWN_ELASTICITY, self.cell, product, depth),
            (_KIND, self.cell, self.kind, counts),
            (_OWN_KIND, self.cell, own_kind, counts),
        ]
        has_ended, keys = np.ones_like(counts), self.cell * self._kinds + self.kind
        for lag, spread in enumerate(_WEEKS_AFTER, start=1):
            has_ended = has_ended & ~np.isin(keys + lag * self._kinds, keys)
            has_ended &= self.cell % self._weeks + lag < self._weeks
            terms.append((spread, (self.cell + lag) % cells, self.kind, has_ended))
        blocks = [
            sparse.coo_array((values * 1.0, (cell, effect)), (cells, effect.max() + 1))
            for _, cell, effect, values in terms
        ]
        spreads = np.repeat([term[0] for term in terms], [block.shape[1] for block in blocks])
        return sparse.hstack(blocks, format="csr"), spreads


def _fitted(
    design: sparse.csr_array, spread: Floats, sales: Floats, observed: Bools, is_event: Bools
) -> Floats:
    """Fits the base level and the effects in turn, by Fisher scoring on relative errors."""
    is_plain, weeks = observed & ~is_event, np.arange(sales.shape[1])
    highest = _LARGEST_MISS * (usual_sales(sales, is_plain) + 3)
    sales = np.where(is_event, sales, np.minimum(sales, highest))
    kernel = _BASE_DECAY ** np.abs(weeks - weeks[:, None]) - 0.9 * np.eye(len(weeks))

    def misses(effects: Floats, event_weight: float) -> tuple[Floats, Floats]:
        lift = np.ones_like(sales)
        lift[observed] = np.exp(design @ effects)
        weight = observed * np.minimum(lift, 1) * np.where(is_event, event_weight + 1e-4, 1)
        base = (weight * sales / lift) @ kernel / (weight @ kernel + 1e-12)
        return np.minimum(sales / (base * lift + 1e-9), _LARGEST_MISS) - 1, base

    effects = prior = _USUAL_ELASTICITY * (np.arange(len(spread)) == 0)
    missed, base = misses(effects, event_weight=0)
    variance = ((missed**2 * is_plain).sum(1) + 2 * _USUAL_VARIANCE) / (is_plain.sum(1) + 2)
    precision = ((base > 0) / (2 * variance[:, None] + _LEAST_VARIANCE))[observed]
    normal = design.T @ (design * precision[:, None]) + sparse.diags_array(spread**-2.0)
    solve = factorized(normal.tocsc())
    for step in range(_STEPS):  # An event's week shows the level only once its lift is known.
        missed, _ = misses(effects, _EVENT_WEIGHT * step / _STEPS)
        gradient = design.T @ (precision * missed[observed]) - (effects - prior) / spread**2
        effects = effects + solve(gradient)
    return effects
