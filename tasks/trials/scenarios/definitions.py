"""A scenario: what it may say, what it does to a problem, and what it is in words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from models.core import Problem
from models.core.components import UNITS_TOLERANCE
from models.core.rules import RULES
from tasks.inputs.findings import listed
from tasks.report.words import at_most, setting_change
from tasks.settings import Settings
from tasks.trials.scenarios.changes import components, products, sites
from tasks.trials.scenarios.changes.base import Change, Fault, Name, OneOrMore, Part, Variation


class Scenario(Part):
    """Its changes apply in the order of these fields. docs/scenarios.md describes them."""

    name: Name
    based_on: OneOrMore[str] = []
    settings: dict[str, Any] = {}
    new_site: OneOrMore[sites.NewSite] = []
    site_terms: OneOrMore[sites.SiteTerms] = []
    hours: OneOrMore[sites.SiteHours] = []
    product_terms: OneOrMore[products.ProductTerms] = []
    demand: OneOrMore[products.Demand] = []
    stock: OneOrMore[products.Stock] = []
    late_bulk: OneOrMore[products.LateBulk] = []
    component_terms: OneOrMore[components.ComponentTerms] = []
    late_delivery: OneOrMore[components.LateDelivery] = []
    new_delivery: OneOrMore[components.NewDelivery] = []

    @property
    def changes(self) -> list[tuple[str, Change]]:
        """Each with its key."""
        return [(key, change) for key in CHANGES for change in getattr(self, key)]


CHANGES: dict[str, type[Change]] = {
    key: get_args(field.annotation)[0]
    for key, field in Scenario.model_fields.items()
    if key not in ("name", "based_on", "settings")
}


def vary(
    base: Problem, first_week: str, usual_hours: Mapping[str, float], scenario: Scenario
) -> Variation:
    varied = Variation(base, first_week, dict(usual_hours))
    for key, change in scenario.changes:
        try:
            varied.problem = change.applied(varied)
        except Fault as fault:
            varied.faults.append(f"{key}.{fault}")
    # An order that had an open site and now has none is dropped, as a carried fill is.
    kept = (
        order
        for order in varied.problem.firm_orders
        if not order.quantity
        or varied.problem.has_open_site(order.product, order.week)
        or not base.has_open_site(order.product, order.week)
    )
    varied.problem = replace(varied.problem, firm_orders=tuple(kept))
    varied.notes += _on_firm_orders(base, varied.problem)
    return varied


def _on_firm_orders(base: Problem, problem: Problem) -> Iterator[str]:
    before, after = ([o for o in p.firm_orders if o.quantity] for p in (base, problem))
    if dropped := len(before) - len(after):
        yield f"{dropped} firm order(s) are dropped for want of bulk or an open site."
    if freed := sum(o.site is None and (o.product, o.week) in base.firm_sites for o in after):
        yield f"{freed} firm order(s) may leave a site that has lost hours."
    was, now = _owed(base), _owed(problem)
    if short := [name for name in now if now[name] > was.get(name, 0) + UNITS_TOLERANCE]:
        yield (
            f"Firm orders need more of {listed(short, 3)} than there is. They are kept, so "
            "the figures leave that shortage out."
        )


def _owed(problem: Problem) -> dict[str, float]:
    """By component: the most that firm orders lack. One that expires has several limits."""
    owed: dict[str, float] = {}
    for one in problem.component_limits:
        name = one.component.name
        owed[name] = (one.ordered - one.supply).max(initial=owed.get(name, 0))
    return owed


def without_effect(scenario: Scenario, varied: Variation, has_errors: bool) -> list[str]:
    """Changes that can have no effect, or not the one that was meant, and what to do instead."""
    problem = varied.problem
    idle = {
        key: why for rule in RULES if not rule.is_on(problem) for key, why in rule.needs.items()
    }
    if has_errors:
        idle["buffer_weeks"] = "where buffers are learnt. Change service_level"
    else:
        idle["service_level"] = "without enough sales_history. Change buffer_weeks"
    if not any(components.weeks_of_limit(problem).values()):
        idle["components_limit_fills"] = "unless a component in use has a lead time"
    of_settings = [f"{key} does nothing {idle[key]}." for key in scenario.settings if key in idle]
    return of_settings + [line for _, one in scenario.changes for line in one.remarks(varied)]


def describe(scenario: Scenario, base: Settings, own: Settings) -> str:
    """`own` holds the scenario's settings."""
    assert own.first_week
    before, after = base.model_dump(), own.model_dump()
    changes = [setting_change(key, _at(before, key), _at(after, key)) for key in scenario.settings]
    changes += [change.in_words(own.first_week) for _, change in scenario.changes]
    return "; ".join(at_most(12, changes, "and {:,} more changes")) or "The input as it is"


def _at(settings: object, key: str) -> object:
    for part in key.split("."):
        settings = settings.get(part) if isinstance(settings, dict) else None
    return settings
