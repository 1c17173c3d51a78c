"""Makes a scenario's changes to a problem."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from models.core import Problem, Site
from models.core.components import UNITS_TOLERANCE, Component
from models.core.demand import whole_forecast
from models.what_if import variations
from tasks.common.weeks import add_weeks
from tasks.inputs.findings import listed, quoted
from tasks.inputs.schema import largest
from tasks.report.words import plain
from tasks.trials.scenarios import definitions
from tasks.trials.scenarios.definitions import CHANGES, InWeeks, Scenario
from tasks.trials.scenarios.locating import (
    Fault,
    allergens_named,
    components_named,
    products_of,
    sites_named,
    week_of,
)


class Variation:
    """A scenario's problem, and what there is to say about how it came about."""

    def __init__(
        self,
        problem: Problem,
        first_week: str,
        usual_hours: Mapping[str, float],
        scenario: Scenario,
    ) -> None:
        self.problem, self._first_week, self._usual_hours = problem, first_week, dict(usual_hours)
        self.faults: list[str] = []
        self.notes: list[str] = []
        for key in CHANGES:
            for change in getattr(scenario, key):
                try:
                    self.problem = getattr(self, f"_{key}")(change)
                except Fault as fault:
                    self.faults.append(f"{key}.{fault}")
        self.problem = variations.without_stranded_orders(self.problem, problem)
        self._check_firm_orders(problem)

    def _demand(self, change: definitions.Demand) -> Problem:
        products, weeks = products_of(self.problem, change), self._weeks(change)
        problem = variations.scale_demand(self.problem, products, weeks, change.factor)
        _require_within(whole_forecast(problem).max(), largest.JARS, "jars in a week")
        return problem

    def _stock(self, change: definitions.Stock) -> Problem:
        problem = variations.scale_stock(
            self.problem, products_of(self.problem, change), change.factor
        )
        _require_within(problem.per_product("opening_stock").max(), largest.JARS, "jars in stock")
        return problem

    def _late_bulk(self, change: definitions.LateBulk) -> Problem:
        week = self._week(change.available_from)
        if week <= 0:
            self.notes.append("Its bulk is there by the first week, so it is not late.")
        return variations.delay_bulk(self.problem, products_of(self.problem, change), week)

    def _hours(self, change: definitions.SiteHours) -> Problem:
        sites = sites_named(self.problem, "sites", change.sites)
        problem = variations.change_hours(
            self.problem, sites, self._weeks(change), change.factor or 0.0, change.hours or 0.0
        )
        _require_within(problem.hours.max(), largest.HOURS, "hours in a week")
        return problem

    def _new_site(self, change: definitions.NewSite) -> Problem:
        problem = self.problem
        if change.site in (site.name for site in problem.sites):
            raise Fault(f"site: {quoted(change.site)} is there already. Give it another name.")
        like = None if change.like is None else sites_named(problem, "like", [change.like])[0]
        site = Site("", ()) if like is None else problem.sites[like]
        if (usual := change.hours_per_week) is not None:
            site = replace(site, hours=variations.usual_weeks(problem, usual))
        self._usual_hours[change.site] = self._usual_hours[site.name] if usual is None else usual
        if change.excluded_allergens is not None:
            excluded = allergens_named(problem, "excluded_allergens", change.excluded_allergens)
            site = replace(site, excluded_allergens=excluded)
        is_open = range(problem.weeks)[self._weeks(change)]
        hours = tuple(own * (week in is_open) for week, own in enumerate(site.hours))
        site = replace(site, name=change.site, hours=hours, speed=change.speed or site.speed)
        site = self._with_terms(replace(site, agreed_extra_hours=()), change)
        return variations.add_site(problem, site, like)

    def _site_terms(self, change: definitions.SiteTerms) -> Problem:
        sites = list(self.problem.sites)
        for at in sites_named(self.problem, "sites", change.sites):
            sites[at] = self._with_terms(sites[at], change)
        return replace(self.problem, sites=tuple(sites))

    def _with_terms(self, site: Site, change: definitions.Terms) -> Site:
        terms, usual = change.terms, self._usual_hours[site.name]
        if (least := terms.pop("min_hours_per_week", None)) is not None:
            if least > usual:
                raise Fault(
                    f"min_hours_per_week: {plain(least)} is more than the {plain(usual)} usual "
                    f"hours of {quoted(site.name)}. Lower it, or name other sites."
                )
            terms["min_share"] = least / usual if usual else 0.0
        return replace(site, **terms)

    def _component_terms(self, change: definitions.ComponentTerms) -> Problem:
        chosen = components_named(self.problem, "components", change.components)
        return self._with_components(chosen, lambda one: replace(one, **change.terms))

    def _late_delivery(self, change: definitions.LateDelivery) -> Problem:
        chosen = components_named(self.problem, "components", change.components)
        weeks, late = self._weeks(change), change.weeks_late
        if not any(any(self.problem.components[at].receipts[weeks]) for at in chosen):
            self.notes.append("component_receipts has no such delivery, so none is late.")
        return self._with_components(chosen, lambda c: variations.delay_deliveries(c, weeks, late))

    def _new_delivery(self, change: definitions.NewDelivery) -> Problem:
        chosen = components_named(self.problem, "component", [change.component])
        if (week := self._week(change.week)) < 0:
            raise Fault(f'week: {change.week} is past. Write "+0" for the first week.')
        units, week = np.array([change.quantity]), min(week, self.problem.weeks)
        return self._with_components(chosen, lambda one: variations.add_receipts(one, week, units))

    def _with_components(
        self, chosen: list[int], changed: Callable[[Component], Component]
    ) -> Problem:
        components = list(self.problem.components)
        for at in chosen:
            components[at] = changed(components[at])
        return replace(self.problem, components=tuple(components))

    def _week(self, week: str) -> int:
        return week_of(week, self._first_week)

    def _weeks(self, change: InWeeks) -> slice:
        first = self._week(change.first) if change.first else 0
        last = self._week(change.last) if change.last else None
        if change.first and last is not None and last < first:
            raise Fault(f"to: {change.last} is before {change.first}. Swap them.")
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
        was, now = _short_for_firm_orders(base), _short_for_firm_orders(self.problem)
        if short := [name for name in now if now[name] > was.get(name, 0) + UNITS_TOLERANCE]:
            self.notes.append(
                f"Firm orders need more of {listed(short, 3)} than there is. They are kept, so "
                "the figures leave that shortage out."
            )


def _short_for_firm_orders(problem: Problem) -> dict[str, float]:
    """By component: the most that firm orders need beyond what there is."""
    return {
        limit.component.name: max(0.0, float((limit.ordered - limit.supply).max()))
        for limit in problem.component_limits
    }


def _require_within(figure: float, limit: int, what: str) -> None:
    if figure > limit:
        raise Fault(f"factor: gives {figure:,.0f} {what}, above the limit of {limit:,}. Lower it.")
