"""Changes that can have no effect, or not the one that was meant, and what to change instead."""

from collections.abc import Iterator

from models.core import Problem
from tasks.inputs.findings import listed
from tasks.trials.scenarios.definitions import Scenario
from tasks.trials.scenarios.locating import week_of


def without_effect(
    scenario: Scenario, problem: Problem, first_week: str, has_errors: bool
) -> list[str]:
    """`problem` is the scenario's own."""
    return [
        *_on_settings(scenario, problem, has_errors),
        *_on_extra_hours(scenario, problem),
        *_on_components(scenario, problem, first_week),
    ]


def _on_settings(scenario: Scenario, problem: Problem, has_errors: bool) -> Iterator[str]:
    is_idle = {
        "buffer_weeks": has_errors and ", since buffers are learnt. Change service_level.",
        "service_level": not has_errors and " without enough sales_history. Change buffer_weeks.",
        "overflow_cost": problem.max_stock is None and " without a max_stock.",
        "min_shelf_life_weeks": not any(product.batches for product in problem.products)
        and ", since no stock has a best_before.",
        "components_limit_fills": not any(_can_limit(problem).values())
        and ", since no component in use has a lead time.",
    }
    return (f"{key} does nothing{why}" for key in scenario.settings if (why := is_idle.get(key)))


def _on_extra_hours(scenario: Scenario, problem: Problem) -> Iterator[str]:
    changes = [([new.site], new) for new in scenario.new_site]
    for names, change in [*changes, *((one.sites, one) for one in scenario.site_terms)]:
        sites = [site for site in problem.sites if not names or site.name in names]
        offering = [site for site in sites if site.extra_hours]
        if not offering:
            for key in sorted({"extra_hour_cost", "extra_notice_weeks"} & change.terms.keys()):
                yield f"{key} does nothing without extra_hours."
        elif all(site.extra_notice_weeks >= problem.weeks for site in offering):
            yield "The notice for extra hours outlasts the weeks planned."
        if change.extra_hours and (free := [s.name for s in offering if not s.extra_hour_cost]):
            yield f"Extra hours at {listed(free, 3)} are free. Give them an extra_hour_cost."


def _on_components(scenario: Scenario, problem: Problem, first_week: str) -> Iterator[str]:
    if not (scenario.component_terms or scenario.late_delivery or scenario.new_delivery):
        return
    if not problem.components_limit_fills:
        yield (
            "Its components change nothing, since they do not limit the fills. "
            "Run with --set components_limit_fills=true."
        )
        return
    weeks = _can_limit(problem)
    of_stock = (one.components for one in scenario.component_terms if one.lead_time_weeks is None)
    for names in (*of_stock, *(one.components for one in scenario.late_delivery)):
        if not any(weeks[name] for name in names or weeks):
            yield "A component without a lead time, or that no product uses, holds no fill back."
    for delivery in scenario.new_delivery:
        if week_of(delivery.week, first_week) >= weeks[delivery.component]:
            yield (
                f"The delivery of {delivery.component} does nothing: it is no sooner than the plan "
                "could order any."
            )


def _can_limit(problem: Problem) -> dict[str, int]:
    """By component: for how many weeks it can hold a fill back."""
    return {
        one.name: min(one.lead_time_weeks, problem.weeks) if one.per_jar else 0
        for one in problem.components
    }
