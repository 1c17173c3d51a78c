"""Turns a scenario's names and weeks into positions, and makes its changes to a problem."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from models.core import Problem, Site
from models.core.demand import whole_forecast
from models.what_if import variations
from tasks.common.names import did_you_mean, fold
from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.findings import quoted
from tasks.inputs.schema import largest
from tasks.trials.scenarios import definitions
from tasks.trials.scenarios.definitions import CHANGES, InWeeks, OfProducts, Scenario


class _Fault(Exception):
    """The key at fault, and what to do about it."""


class Variation:
    """A scenario's problem, and what there is to say about how it came about."""

    def __init__(self, problem: Problem, first_week: str, scenario: Scenario) -> None:
        self.problem, self._first_week = problem, first_week
        self.faults: list[str] = []
        self.notes: list[str] = []
        for key in CHANGES:
            for change in getattr(scenario, key):
                try:
                    self.problem = getattr(self, f"_{key}")(change)
                except _Fault as fault:
                    self.faults.append(f"{key}.{fault}")
        self.problem = variations.without_stranded_orders(self.problem, problem)
        self._check_firm_orders(problem)

    def _demand(self, change: definitions.Demand) -> Problem:
        products, weeks = self._products(change), self._weeks(change)
        problem = variations.scale_demand(self.problem, products, weeks, change.factor)
        _require_within(whole_forecast(problem).max(), largest.JARS, "jars in a week")
        return problem

    def _stock(self, change: definitions.Stock) -> Problem:
        problem = variations.scale_stock(self.problem, self._products(change), change.factor)
        _require_within(problem.per_product("opening_stock").max(), largest.JARS, "jars in stock")
        return problem

    def _late_bulk(self, change: definitions.LateBulk) -> Problem:
        week = self._week(change.available_from)
        if week <= 0:
            self.notes.append("Its bulk is there by the first week, so it is not late.")
        return variations.delay_bulk(self.problem, self._products(change), week)

    def _hours(self, change: definitions.SiteHours) -> Problem:
        names = change.sites or [site.name for site in self.problem.sites]
        sites = sorted({self._site("sites", name) for name in names})
        problem = variations.change_hours(
            self.problem, sites, self._weeks(change), change.factor or 0.0, change.hours or 0.0
        )
        _require_within(problem.hours.max(), largest.HOURS, "hours in a week")
        return problem

    def _new_site(self, change: definitions.NewSite) -> Problem:
        problem = self.problem
        if change.site in (site.name for site in problem.sites):
            raise _Fault(f"site: {quoted(change.site)} is there already. Give it another name.")
        like = None if change.like is None else self._site("like", change.like)
        site = Site("", ()) if like is None else problem.sites[like]
        if change.hours_per_week is not None:
            site = replace(site, hours=variations.usual_weeks(problem, change.hours_per_week))
        if change.excluded_allergens is not None:
            excluded = self._allergens("excluded_allergens", change.excluded_allergens)
            site = replace(site, excluded_allergens=excluded)
        is_open = range(problem.weeks)[self._weeks(change)]
        hours = tuple(own * (week in is_open) for week, own in enumerate(site.hours))
        site = replace(site, name=change.site, hours=hours, speed=change.speed or site.speed)
        return variations.add_site(problem, site, like)

    def _products(self, change: OfProducts) -> list[int]:
        products, skus = self.problem.products, set(change.skus or ())
        _require_known("skus", change.skus or (), {p.sku for p in products}, "planned product")
        allergens = self._allergens("allergens", change.allergens or ())
        chosen = [
            position
            for position, product in enumerate(products)
            if (not skus or product.sku in skus)
            and (not change.categories or product.category in change.categories)
            and (not allergens or product.allergens & allergens)
        ]
        if not chosen:
            raise _Fault(
                f"{'categories' if change.categories else 'allergens'}: no product meets all of "
                "the conditions. Remove one."
            )
        return chosen

    def _allergens(self, key: str, names: Iterable[str]) -> frozenset[str]:
        known = {fold(name): name for name in frozenset().union(*self.problem.allergen_sets)}
        spelt = [known.get(fold(name), name) for name in names]
        _require_known(key, spelt, known.values(), "allergen of any product")
        return frozenset(spelt)

    def _site(self, key: str, name: str) -> int:
        names = [site.name for site in self.problem.sites]
        _require_known(key, [name], names, "site")
        return names.index(name)

    def _week(self, week: str) -> int:
        return int(week) if week.startswith("+") else weeks_between(self._first_week, week)

    def _weeks(self, change: InWeeks) -> slice:
        first = self._week(change.first) if change.first else 0
        last = self._week(change.last) if change.last else None
        if change.first and last is not None and last < first:
            raise _Fault(f"to: {change.last} is before {change.first}. Swap them.")
        if first >= self.problem.weeks or (last is not None and last < 0):
            end = add_weeks(self._first_week, self.problem.weeks - 1)
            self.notes.append(
                f"A change lies outside {self._first_week} to {end}, the weeks planned."
            )
        return slice(max(0, first), None if last is None else max(0, last + 1))

    def _check_firm_orders(self, base: Problem) -> None:
        before, after = ([o for o in p.firm_orders if o.quantity] for p in (base, self.problem))
        if dropped := len(before) - len(after):
            self.notes.append(
                f"{dropped} firm order(s) are dropped for want of bulk or an open site."
            )
        sites = base.firm_sites
        if freed := sum(o.site is None and (o.product, o.week) in sites for o in after):
            self.notes.append(f"{freed} firm order(s) may leave a site that has lost hours.")


def _require_known(key: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise _Fault(f"{key}: {quoted(name)} is no {what}.{did_you_mean(name, known, 0)}")


def _require_within(figure: float, limit: int, what: str) -> None:
    if figure > limit:
        raise _Fault(f"factor: gives {figure:,.0f} {what}, above the limit of {limit:,}. Lower it.")
