"""The planning problem as plain data. Weeks, products and sites are positions counted from 0."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.components import Component, ComponentLimit, limits_of
from models.core.expiry import unsold
from models.core.kits import Part, levels_of, taken_by
from models.core.product import Product
from models.core.starting_plan import StartingPlan
from models.core.weeks import earlier, later

AllergenRule = Literal["carry_over", "any_difference"]
ScheduleObjective = Literal["total_hours", "makespan"]

# Sums of hours carry rounding error: seven jobs of 0.3 hours must fit in 2.1.
HOURS_TOLERANCE = 1e-7
NOT_FIRM = -1
# The products that the rows of an array are for. If it is one, each row is another way to fill it.
Rows = int | slice | Ints
ALL = slice(None)
# Slow to work out, and the same whatever the kits take.
_KEPT_BY_TAKING = "demand", "buffer", "firm_quantity", "is_open", "levels", "rates"


@dataclass(frozen=True)
class Site:
    """One workshop. `hours` has an entry for every week of the problem."""

    name: str
    hours: tuple[float, ...]
    speed: float = 1.0
    excluded_allergens: frozenset[str] = frozenset()
    min_share: float = 0.0  # of each week's hours, that it should spend filling
    extra_hours: float = 0.0
    extra_hour_cost: float = 0.0
    extra_notice_weeks: int = 0
    agreed_extra_hours: tuple[float, ...] = ()  # by week, for weeks inside the notice

    def extra_hours_in(self, week: int) -> float:
        if not self.hours[week]:
            return 0.0
        if week >= self.extra_notice_weeks:
            return self.extra_hours
        return self.agreed_extra_hours[week] if week < len(self.agreed_extra_hours) else 0.0


@dataclass(frozen=True)
class FirmOrder:
    """A fixed quantity for one product and week; 0 forbids a fill."""

    product: int
    week: int
    quantity: int
    site: int | None = None


class ChangeoverKey(NamedTuple):
    """No site means any site; no previous product means the first job of the week."""

    site: int | None
    previous: int | None
    product: int


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything a method needs. `weeks` counts the horizon and its tail.

    An array by week that concerns fills goes by the week of the fill, and one that concerns stock
    by the week of the sale. `at_release` and `on_release` lead from one to the other.
    """

    products: tuple[Product, ...]
    sites: tuple[Site, ...]
    weeks: int
    frozen_weeks: int = 0
    firm_orders: tuple[FirmOrder, ...] = ()
    fill_rates: Mapping[tuple[int, int], float] = field(default_factory=dict)  # (product, site)
    changeovers: Mapping[ChangeoverKey, float] = field(default_factory=dict)
    smoothing: float = 0.05
    smoothing_cost: float = 0.4  # smoothing.default_price at the default holding_cost
    deep_clean_hours: float = 1.5
    deep_clean_cost: float = 38.0
    allergen_rule: AllergenRule = "carry_over"
    schedule_objective: ScheduleObjective = "total_hours"
    tail_weeks: int = 0
    tail_stockout_cost: float = 10.0
    components: tuple[Component, ...] = ()
    components_limit_fills: bool = False
    max_stock: int | None = None
    overflow_cost: float = 1.0
    start: StartingPlan = field(default_factory=StartingPlan)
    parts: tuple[Part, ...] = ()  # of the kits, with no circle among them
    kit_fills: Ints | None = None  # see `taking`

    def per_product(self, attribute: str) -> np.ndarray:
        """One attribute of every product, as an array."""
        return np.array([getattr(product, attribute) for product in self.products])

    @property
    def first_free_week(self) -> int:
        """Or the last week, if all are frozen."""
        return min(self.frozen_weeks, self.weeks - 1)

    @cached_property
    def demand(self) -> Ints:
        """Jars by product and week."""
        return np.array([product.demand(self.weeks) for product in self.products])

    @cached_property
    def release_weeks(self) -> Ints:
        return self.per_product("release_weeks")

    def on_release(self, by_fill: np.ndarray, product: Rows = ALL, before: float = 0) -> np.ndarray:
        """By week of sale: the entry of the fill that is released in it."""
        return later(by_fill, self.release_weeks[product], before)

    def at_release(self, by_sale: np.ndarray, product: Rows = ALL, beyond: float = 0) -> np.ndarray:
        """By week of a fill: the entry of the week in which it is released."""
        return earlier(by_sale, self.release_weeks[product], beyond)

    @cached_property
    def levels(self) -> Ints:
        """By product: how deep it lies in the kits. It is 0 unless the product is a part."""
        return levels_of(self.parts, len(self.products))

    @cached_property
    def parts_top_down(self) -> list[Part]:
        """A product comes as a part of all its kits before it comes as a kit."""
        return sorted(self.parts, key=lambda part: self.levels[part.kit])

    @cached_property
    def is_kit(self) -> Bools:
        return np.isin(np.arange(len(self.products)), [part.kit for part in self.parts])

    @property
    def has_kits_to_plan(self) -> bool:
        """Or else every product's demand is known before any fill is chosen."""
        return bool(self.is_open[self.is_kit].any())

    @cached_property
    def lead_weeks(self) -> Ints:
        """By product: from the first fill for it until its release, by way of its slowest parts."""
        weeks, own = self.release_weeks.copy(), self.release_weeks
        for kit, product, _ in reversed(self.parts_top_down):
            weeks[kit] = max(weeks[kit], own[kit] + weeks[product])
        return weeks

    @cached_property
    def taken(self) -> Ints:
        """By product and week: the jars that go into kits. At first, only firm orders take any."""
        fills = np.maximum(0, self.firm_quantity) if self.kit_fills is None else self.kit_fills
        return taken_by(self.parts, fills)

    def taking(self, fills: Ints) -> "Problem":
        """The same problem as its parts see it, once the kits have these fills.

        That changes `taken`, and with it what expires and how much a part's fill may cover.
        """
        if not self.parts or np.array_equal(taken_by(self.parts, fills), self.taken):
            return self
        other = replace(self, kit_fills=fills.copy())
        vars(other).update({name: getattr(self, name) for name in _KEPT_BY_TAKING})
        return other

    @cached_property
    def expiring(self) -> tuple[tuple[int, ...], ...]:
        """By product and batch: the jars that are set aside, since they will not sell in time."""
        pairs = zip(self.products, self.demand + self.taken, strict=True)
        return tuple(tuple(map(int, unsold(product.batches, out))) for product, out in pairs)

    def _kept_batches(self) -> Iterator[tuple[int, int, int]]:
        """For each: its product, the week from which it can be sold, and the jars that will be."""
        for at, (product, expiring) in enumerate(zip(self.products, self.expiring, strict=True)):
            for batch, jars in zip(product.batches, expiring, strict=True):
                yield at, batch.sellable_from, batch.jars - jars

    @cached_property
    def set_aside(self) -> Ints:
        """By product and week: the jars that will expire, as long as they can still be sold."""
        jars = np.zeros_like(self.demand)
        for row, product, expiring in zip(jars, self.products, self.expiring, strict=True):
            for batch, left in zip(product.batches, expiring, strict=True):
                row[batch.sellable_from : batch.weeks] += left
        return jars

    @cached_property
    def opening_waiting(self) -> Ints:
        """By product and week, with one more for all later weeks: opening stock released in it."""
        jars = np.zeros((len(self.products), self.weeks + 1), dtype=np.int64)
        for at, week, kept in self._kept_batches():
            jars[at, min(week, self.weeks)] += kept if week else 0
        return jars

    @cached_property
    def opening_stock(self) -> Ints:
        """By product: the jars that the plan starts with, and that can be sold at once."""
        kept = self.per_product("opening_stock") - list(map(sum, self.expiring))
        return kept - self.opening_waiting.sum(axis=1)

    @cached_property
    def net_demand(self) -> Ints:
        """By product and week: what customers and kits take, less the opening stock released."""
        return self.demand + self.taken - self.opening_waiting[:, :-1]

    @cached_property
    def buffer(self) -> Ints:
        """The closing stock wanted, by product and week."""
        return np.array([product.buffer(self.weeks) for product in self.products])

    @cached_property
    def stockout_cost(self) -> Floats:
        """Of a lost jar, by product and week. Nobody carries the tail out, so it is cheap there."""
        is_tail = np.arange(self.weeks) >= self.weeks - self.tail_weeks
        most = np.where(is_tail, self.tail_stockout_cost, np.inf)
        return np.minimum(self.per_product("stockout_cost")[:, None], most)

    @cached_property
    def cover_limit(self) -> Floats:
        """The most closing stock in the week of a fill's release, by product and week; or inf."""
        return np.minimum(self.shelf_life_limit, self.delisting_limit)

    @cached_property
    def shelf_life_limit(self) -> Floats:
        """The part of `cover_limit` that follows from `cover_weeks`."""
        limit = np.full(self.demand.shape, np.inf)
        for index, product in enumerate(self.products):
            if product.cover_weeks is not None:
                covered = product.covered(self.taken[index])
                limit[index] = np.maximum(covered, self.buffer[index] + product.smallest_lot)
                if self.runs_down[index]:  # or its last lot could not be rounded up
                    limit[index, covered >= product.still_to_sell(self.weeks)] = np.inf
        return limit

    @cached_property
    def delisting_limit(self) -> Floats:
        """The part that follows from `last_sale_week`. It may leave no room for any lot."""
        limit = np.full(self.demand.shape, np.inf)
        for index in np.flatnonzero(self.runs_down).tolist():
            limit[index] = self.saleable(index) + self.products[index].lot_multiple - 1
        return limit

    @cached_property
    def runs_down(self) -> Bools:
        """By product: delisted, and in no kit that could still use it."""
        return self.per_product("is_delisted") & (self.levels == 0)

    def saleable(self, product: int) -> Floats:
        """By week: the most closing stock that will ever be sold, beside what is sure to come."""
        most, taken = self.products[product].still_to_sell(self.weeks), self.taken[product]
        most += taken.sum() - np.cumsum(taken)
        ordered = np.maximum(0, self.firm_quantity[product])
        [released] = self.on_release(ordered[None], product)
        still_waiting = self.opening_waiting[product, -1] + ordered.sum() - released.sum()
        most[-1], drawn = max(0, most[-1] - still_waiting), self.net_demand[product] - released
        for week in range(self.weeks - 1, 0, -1):
            most[week - 1] = min(most[week - 1], max(0, most[week] + drawn[week]))
        return most

    @cached_property
    def too_early(self) -> Bools:
        """By product and week: frozen, or before the product's bulk is there."""
        first = np.maximum(self.per_product("available_from"), self.frozen_weeks)
        return np.arange(self.weeks) < first[:, None]

    @cached_property
    def out_of_reach(self) -> Bools:
        """By product and week of sale: no fill that a method may choose is released that soon."""
        return self.on_release(self.too_early, before=True)

    @cached_property
    def too_late(self) -> Bools:
        """By product and week: it runs down, and the plan ends before such a fill is released."""
        return self.runs_down[:, None] & self.at_release(np.zeros_like(self.too_early), beyond=True)

    @cached_property
    def is_open(self) -> Bools:
        """By product and week: whether a method may choose a fill."""
        return ~(self.is_firm | self.too_early | self.too_late)

    @cached_property
    def firm_quantity(self) -> Ints:
        """By product and week: the firm order's jars, or NOT_FIRM."""
        quantity = np.full(self.demand.shape, NOT_FIRM, dtype=np.int64)
        for order in self.firm_orders:
            quantity[order.product, order.week] = order.quantity
        return quantity

    @cached_property
    def is_firm(self) -> Bools:
        """By product and week: whether a firm order fixes the quantity."""
        return self.firm_quantity != NOT_FIRM

    @cached_property
    def firm_sites(self) -> dict[tuple[int, int], int]:
        """The site of each firm order that names one, by (product, week)."""
        return {(o.product, o.week): o.site for o in self.firm_orders if o.site is not None}

    @cached_property
    def hours(self) -> Floats:
        """Regular hours, by site and week."""
        return np.array([site.hours for site in self.sites], dtype=np.float64)

    @cached_property
    def extra_hours(self) -> Floats:
        """The hours that can be bought on top of those, by site and week."""
        weeks = range(self.hours.shape[1])
        return np.array([list(map(site.extra_hours_in, weeks)) for site in self.sites], dtype=float)

    @cached_property
    def most_hours(self) -> Floats:
        """Regular and extra hours together. What lies beyond is overtime."""
        return self.hours + self.extra_hours

    @cached_property
    def extra_hour_cost(self) -> Floats:
        """By site."""
        return np.array([site.extra_hour_cost for site in self.sites], dtype=np.float64)

    @cached_property
    def min_hours(self) -> Floats:
        """The hours of filling that keep a site in steady work, by site and week."""
        return np.array([[site.min_share] for site in self.sites]) * self.hours

    @cached_property
    def component_limits(self) -> tuple[ComponentLimit, ...]:
        """Those of the components that can hold a fill back."""
        ordered = np.maximum(0, self.firm_quantity)
        return tuple(
            limit
            for component in self.components
            if self.components_limit_fills and component.lead_time_weeks and component.per_jar
            for limit in limits_of(component, self.demand, ordered)
        )

    def jars_with_components(self, fills: Ints) -> Floats:
        """By product and week: how many more jars the components allow, beside these fills."""
        most = np.full(self.demand.shape, np.inf)
        for limit in self.component_limits:
            at = limit.products, slice(limit.weeks)
            most[at] = np.minimum(most[at], np.floor(limit.left(fills) / limit.per_jar[:, None]))
        return most

    @cached_property
    def rates(self) -> Floats:
        """Jars per hour, by product and site; 0 where the site may not fill the product."""
        speeds = np.array([site.speed for site in self.sites], dtype=np.float64)
        rates = np.outer(self.per_product("jars_per_hour"), speeds)
        for pair, rate in self.fill_rates.items():
            rates[pair] = rate
        for index, site in enumerate(self.sites):
            if site.excluded_allergens:
                rates[
                    [bool(p.allergens & site.excluded_allergens) for p in self.products], index
                ] = 0
        return rates

    def has_open_site(self, product: int, week: int) -> bool:
        return bool(self.hours[self.rates[product] > 0, week].any())

    @cached_property
    def sites_of_orders(self) -> dict[tuple[int, int], Bools]:
        """By (product, week), and then by site: whether that firm order may go there.

        A closed site takes only an order that names it, or that no open site may fill.
        """
        found = {}
        for order in self.firm_orders:
            allowed = self.rates[order.product] > 0
            if order.site is not None:
                allowed &= np.arange(len(allowed)) == order.site
            is_open = allowed & (self.hours[:, order.week] > 0)
            found[order.product, order.week] = is_open if is_open.any() else allowed
        return found

    @cached_property
    def allergen_sets(self) -> tuple[frozenset[str], ...]:
        """The distinct sets of allergens, smallest first."""
        distinct = {product.allergens for product in self.products}
        return tuple(sorted(distinct, key=lambda allergens: (len(allergens), sorted(allergens))))

    @cached_property
    def allergen_set_of(self) -> Ints:
        """Each product's position in `allergen_sets`."""
        position = {allergens: index for index, allergens in enumerate(self.allergen_sets)}
        return np.array([position[p.allergens] for p in self.products], dtype=np.int64)

    @cached_property
    def conflicts(self) -> Bools:
        """By previous and next allergen set: whether a deep clean comes between them."""
        sets = self.allergen_sets
        if self.allergen_rule == "any_difference":
            return ~np.eye(len(sets), dtype=np.bool_)
        return np.array([[not previous <= following for following in sets] for previous in sets])

    def is_deep_clean(self, previous: int | None, product: int) -> bool:
        if previous is None:
            return False
        return bool(self.conflicts[self.allergen_set_of[previous], self.allergen_set_of[product]])

    def changeover_hours(self, site: int, previous: int | None, product: int) -> float:
        """The hours before `product` on `site`; `previous` is None for the week's first job."""
        if self.changeovers:
            for where in (site, None):
                listed = self.changeovers.get(ChangeoverKey(where, previous, product))
                if listed is not None:
                    return listed
        setup_hours = self.products[product].setup_hours
        if self.is_deep_clean(previous, product):
            return max(setup_hours, self.deep_clean_hours)
        return setup_hours
