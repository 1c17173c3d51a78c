"""The planning problem as plain data. Weeks, products and sites are positions counted from 0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.components import Component, ComponentLimit, limit_of
from models.core.expiry import Batch, unsold
from models.core.starting_plan import StartingPlan

AllergenRule = Literal["carry_over", "any_difference"]
ScheduleObjective = Literal["total_hours", "makespan"]
BufferAim = Literal["service_level", "least_cost", "default"]

# Sums of hours carry rounding error: seven jobs of 0.3 hours must fit in 2.1.
HOURS_TOLERANCE = 1e-7
NOT_FIRM = -1


@dataclass(frozen=True)
class Product:
    """One product. `forecast` is whole jars for each week that the forecast table covers."""

    sku: str
    forecast: tuple[int, ...]
    opening_stock: int = 0  # as counted: Problem.opening_stock is without what will expire
    jars_per_hour: float = 300.0
    allergens: frozenset[str] = frozenset()
    category: str = "C"
    unit_cost: float = 0.0
    min_lot: int = 1
    max_lot: int | None = None
    lot_multiple: int = 1
    safety_stock: int = 0
    max_cover_weeks: int | None = None
    available_from: int = 0
    holding_cost: float = 0.04
    setup_cost: float = 200.0
    stockout_cost: float = 10_000.0
    buffer_cost: float = 10.0
    buffer_weeks: int = 1
    setup_hours: float = 0.25
    buffer_aim: BufferAim = "default"
    service_level: float | None = None
    learnt_buffer: tuple[int, ...] = ()  # by week; if there is one, it replaces `buffer_weeks`
    batches: tuple[Batch, ...] = ()  # the part of `opening_stock` that has a date, earliest first
    ordered: tuple[int, ...] = ()  # by week: the part of demand that customers have ordered
    first_sale_week: int = 0
    last_sale_week: int | None = None  # below 0 if it has passed

    @property
    def smallest_lot(self) -> int:
        return max(1, -(-self.min_lot // self.lot_multiple)) * self.lot_multiple

    @property
    def is_delisted(self) -> bool:
        """Now or in some later week."""
        return self.last_sale_week is not None

    def demand(self, weeks: int) -> Ints:
        """Demand by week; past the forecast, the mean of its last four weeks, rounded half up."""
        last = self.forecast[-4:] or (0,)
        demand = np.full(weeks, (2 * sum(last) + len(last)) // (2 * len(last)), dtype=np.int64)
        if self.last_sale_week is not None:
            demand[max(0, self.last_sale_week + 1) :] = 0
        demand[: len(self.forecast)] = self.forecast[:weeks]
        return demand

    def still_to_sell(self, weeks: int) -> Floats:
        """For each week, all the demand that follows it; inf if that has no end."""
        end = np.inf if self.last_sale_week is None else self.last_sale_week + 1
        demand = self.demand(max(weeks, len(self.forecast)) + 1)
        demand[np.arange(len(demand)) >= end] = 0
        beyond = demand[-1] * (end - len(demand)) if demand[-1] else 0
        return float(demand.sum() + beyond) - np.cumsum(demand[:weeks], dtype=float)

    def demand_ahead(self, weeks: int, ahead: int) -> Ints:
        """For each week, the demand of the `ahead` weeks that follow it."""
        return _sums_ahead(self.demand(weeks + ahead), ahead)

    def unordered(self, weeks: int) -> Ints:
        """By week, the demand that no customer order has made certain."""
        ordered = np.zeros(weeks, dtype=np.int64)
        ordered[: len(self.ordered)] = self.ordered[:weeks]
        return np.maximum(0, self.demand(weeks) - ordered)

    def unordered_ahead(self, weeks: int, ahead: int) -> Ints:
        """As `demand_ahead`. Buffers are for this part alone."""
        return _sums_ahead(self.unordered(weeks + ahead), ahead)

    def buffer(self, weeks: int) -> Ints:
        """The closing stock wanted, by week. A learnt buffer's last week goes on."""
        if self.learnt_buffer:
            wanted = np.take(self.learnt_buffer, np.arange(weeks), mode="clip")
        else:
            wanted = self.unordered_ahead(weeks, self.buffer_weeks)
        wanted = np.maximum(wanted, self.safety_stock)
        wanted[: max(0, self.first_sale_week - 1)] = 0
        if self.is_delisted:
            wanted = np.minimum(wanted, self.still_to_sell(weeks)).astype(np.int64)
        return wanted


def _sums_ahead(weekly: Ints, ahead: int) -> Ints:
    total = np.cumsum(weekly)
    return total[ahead:] - total[: len(total) - ahead]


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
    """Everything a method needs. `weeks` counts the horizon and its tail."""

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
    def expiring(self) -> tuple[tuple[int, ...], ...]:
        """By product and batch: the jars that are set aside, since they will not sell in time."""
        pairs = zip(self.products, self.demand, strict=True)
        return tuple(tuple(unsold(product.batches, demand)) for product, demand in pairs)

    @cached_property
    def opening_stock(self) -> Ints:
        """By product: the jars that the plan starts with."""
        return self.per_product("opening_stock") - list(map(sum, self.expiring))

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
        """The most closing stock in the week of a fill, by product and week; inf if unlimited."""
        return np.minimum(self.shelf_life_limit, self.delisting_limit)

    @cached_property
    def shelf_life_limit(self) -> Floats:
        """The part of `cover_limit` that follows from `max_cover_weeks`."""
        limit = np.full(self.demand.shape, np.inf)
        for index, product in enumerate(self.products):
            if product.max_cover_weeks is not None:
                covered = product.demand_ahead(self.weeks, product.max_cover_weeks)
                limit[index] = np.maximum(covered, self.buffer[index] + product.smallest_lot)
                if product.is_delisted:  # or its last lot could not be rounded up
                    limit[index, covered >= product.still_to_sell(self.weeks)] = np.inf
        return limit

    @cached_property
    def delisting_limit(self) -> Floats:
        """The part that follows from `last_sale_week`. It may leave no room for any lot."""
        limit = np.full(self.demand.shape, np.inf)
        for index, product in enumerate(self.products):
            if product.is_delisted:
                limit[index] = self.saleable(index) + product.lot_multiple - 1
        return limit

    def saleable(self, product: int) -> Floats:
        """By week: the most closing stock that will ever be sold, beside the later firm orders."""
        most = self.products[product].still_to_sell(self.weeks)
        drawn = self.demand[product] - np.maximum(0, self.firm_quantity[product])
        for week in range(self.weeks - 1, 0, -1):
            most[week - 1] = min(most[week - 1], max(0, most[week] + drawn[week]))
        return most

    @cached_property
    def too_early(self) -> Bools:
        """By product and week: frozen, or before the product's bulk is there."""
        first = np.maximum(self.per_product("available_from"), self.frozen_weeks)
        return np.arange(self.weeks) < first[:, None]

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
        """One for each component that can hold a fill back."""
        ordered = np.maximum(0, self.firm_quantity)
        return tuple(
            limit_of(component, self.demand, ordered)
            for component in self.components
            if self.components_limit_fills and component.lead_time_weeks and component.per_jar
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
