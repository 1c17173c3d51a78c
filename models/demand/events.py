"""What events do to sales: one regression over all products, in which effects multiply.

Each kind of event has an effect in its week and in the two after it, and a discount has an
elasticity. A product's own effects are shrunk towards those of all (partial pooling).
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import factorized

from models.core import Bools, Floats, Ints
from models.demand.foreknowledge import Event
from models.demand.history import History
from models.demand.medians import LASTING_WEEKS, running_median

# The standard deviation that each effect on log sales is believed to have, before any sales.
_KIND, _WEEKS_AFTER, _ELASTICITY, _OWN_KIND, _OWN_ELASTICITY = 2.0, (0.1, 0.05), 1.0, 0.25, 1.0
_KIND_ELASTICITY = 0.5
_USUAL_ELASTICITY = 1.5
_DEEPEST = 0.7  # a discount counts up to this
_BEYOND_SEEN = 1.5  # a learnt lift is at most so many times the largest seen,
_ALWAYS_ALLOWED = 4  # or this
_BASE_DECAY = 0.85  # a week's weight in the base level of another, for each week between them
_EVENT_WEIGHT = 0.2  # of an event's week in that level
_LEAST_VARIANCE = 0.02  # of the relative error in an event's week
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
    is_seen = np.pad(history.shows_demand, ((0, 0), (0, coming_weeks))).ravel()
    design = rows.design(np.ones_like(rows.has_factor))
    effects = _fitted(design, *rows.priors(), history, is_seen)
    learnt = np.exp(design @ effects)
    most = max(_BEYOND_SEEN * learnt[is_seen].max(initial=0), _ALWAYS_ALLOWED)
    others = np.exp(rows.design(~rows.has_factor) @ effects).clip(max=most).reshape(shape)
    is_blind = ~np.isin(rows.kind, rows.kind[is_seen[rows.cell]]) & ~rows.has_factor
    is_blind &= (rows.depth == 0) & (rows.cell % shape[1] >= history.weeks)
    blind = zip(rows.source[is_blind], rows.cell[is_blind] // shape[1], strict=True)
    unknown = {(events[at].name, product) for at, product in blind}
    return Lifts(rows.stated * others, rows.stated, learnt.clip(max=most).reshape(shape), unknown)


def stated_lifts(events: Sequence[Event], shape: tuple[int, int]) -> Lifts:
    """For the coming weeks, where there is no history to learn from."""
    stated = _Rows(events, shape, past=0).stated
    return Lifts(stated, stated, np.ones(shape), set())


def kind_of(name: str) -> str:
    """Spring fair 2026 and spring fair 2027 are one kind."""
    return " ".join(re.sub(r"\b20\d\d\b", "", name).casefold().split())


class _Rows:
    """One for each event and product. A `cell` is a position in the grid of products and weeks."""

    def __init__(self, events: Sequence[Event], shape: tuple[int, int], past: int) -> None:
        self._products, self._weeks = shape
        names = {name: kind_of(name) for name in {event.name for event in events}}
        kinds = {kind: at for at, kind in enumerate(sorted(set(names.values())))}
        found: dict[tuple[int, int], int] = {}  # A product's own row replaces that for all.
        for at, event in sorted(enumerate(events), key=lambda one: one[1].product is not None):
            if 0 <= (week := event.week + past) < self._weeks:
                for product in range(shape[0]) if event.product is None else [event.product]:
                    found[product * self._weeks + week, kinds[names[event.name]]] = at
        self.cell, self.kind = np.array(list(found), dtype=np.int64).reshape(-1, 2).T
        self.source = np.array(list(found.values()), dtype=np.int64)
        factor = np.array([event.factor for event in events], dtype=float)[self.source]
        self.has_factor, self.stated = ~np.isnan(factor), np.ones(shape)
        np.multiply.at(self.stated.ravel(), self.cell, np.nan_to_num(factor, nan=1))
        discount = np.array([event.discount for event in events], dtype=float)[self.source]
        self.depth = -np.log1p(-discount.clip(0, _DEEPEST))
        self._kinds = len(kinds)
        pairs = self.cell // self._weeks * self._kinds + self.kind
        self._pairs, self._pair = np.unique(pairs, return_inverse=True)

    def priors(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each effect, in the order of `design`."""
        spreads = [_ELASTICITY, _KIND_ELASTICITY, _OWN_ELASTICITY, _OWN_KIND, _KIND, *_WEEKS_AFTER]
        counts = [
            1,
            self._kinds,
            self._products,
            len(self._pairs),
            *[self._kinds] * (1 + len(_WEEKS_AFTER)),
        ]
        spread = np.repeat(spreads, counts)
        return _USUAL_ELASTICITY * (np.arange(len(spread)) == 0), spread

    def design(self, counts: Bools) -> sparse.csr_array:
        """By cell and effect. A row that does not count in its own week still does after it."""
        cells = self._products * self._weeks

        def block(
            rows: Ints, columns: Ints, width: int, values: Floats | Bools
        ) -> sparse.coo_array:
            return sparse.coo_array((values * 1.0, (rows, columns)), (cells, width))

        depth = np.zeros(cells)  # Two events of one week have the deeper discount, not both.
        np.maximum.at(depth, self.cell, self.depth * counts)
        cut = np.flatnonzero(depth)
        blocks = [
            block(cut, 0 * cut, 1, depth[cut]),
            block(
                self.cell,
                self.kind,
                self._kinds,
                depth[self.cell] * (depth[self.cell] == self.depth) * counts,
            ),
            block(cut, cut // self._weeks, self._products, depth[cut]),
            block(self.cell, self._pair, len(self._pairs), counts),
            block(self.cell, self.kind, self._kinds, counts),
        ]
        is_after = self.cell % self._weeks >= 0
        for lag in range(1, len(_WEEKS_AFTER) + 1):
            is_after &= (self.cell % self._weeks + lag < self._weeks) & ~np.isin(
                (self.cell + lag) * self._kinds + self.kind, self.cell * self._kinds + self.kind
            )
            at = self.cell[is_after] + lag, self.kind[is_after]
            blocks.append(block(*at, self._kinds, is_after[is_after]))
        return sparse.hstack(blocks, format="csr")


def _fitted(
    design: sparse.csr_array, prior: Floats, spread: Floats, history: History, is_seen: Bools
) -> Floats:
    """Fits the base level and the effects in turn, by Fisher scoring on relative errors."""
    sales, observed = history.sales, history.shows_demand
    design, effects = design[is_seen], prior.copy()
    is_event = np.zeros_like(observed)
    is_event[observed] = design @ (spread > _WEEKS_AFTER[0]) > 0
    usual = running_median(sales, observed & ~is_event, 9, LASTING_WEEKS)
    sales = np.where(is_event, sales, np.minimum(sales, _LARGEST_MISS * (usual + 3)))
    weeks = np.arange(history.weeks)
    kernel = _BASE_DECAY ** np.abs(weeks - weeks[:, None]) - 0.9 * np.eye(history.weeks)
    weight = observed * np.where(is_event, _EVENT_WEIGHT, 1)
    precision = np.zeros(0)
    for step in range(_STEPS):
        lift = np.ones_like(sales)
        lift[observed] = np.exp(design @ effects)
        # A closed week says nothing of the level, and a promotion nothing until its lift is known.
        trust = weight * np.minimum(lift, 1) * np.where(is_event, step / _STEPS + 1e-3, 1)
        base = (trust * sales / lift) @ kernel / (trust @ kernel + 1e-12)
        misses = np.minimum(sales / (base * lift + 1e-9), _LARGEST_MISS) - 1
        if not step:
            is_plain = observed & ~is_event
            variance = ((misses**2 * is_plain).sum(axis=1) + 0.2) / (is_plain.sum(axis=1) + 2)
            precision = ((base > 0) / (2 * variance[:, None] + _LEAST_VARIANCE))[observed]
            normal = design.T @ (design * precision[:, None]) + sparse.diags_array(spread**-2.0)
            solve = factorized(normal.tocsc())
        effects += solve(design.T @ (precision * misses[observed]) - (effects - prior) / spread**2)
    return effects
