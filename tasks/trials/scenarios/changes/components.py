"""Changes to the components: their stock, their lead times and their deliveries."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from models.core import Problem
from models.core.components import Component
from tasks.inputs.findings import quoted
from tasks.inputs.schema import largest
from tasks.report.words import count, joined, plain
from tasks.trials.scenarios.changes import base
from tasks.trials.scenarios.changes.base import Change, Codes, Fault, InWeeks, Variation, WeekCount

Units = Annotated[float, Field(ge=0, le=largest.JARS)]
_NO_LIMIT = (
    "Its components change nothing, since they do not limit the fills. "
    "Run with --set components_limit_fills=true."
)


def weeks_of_limit(problem: Problem) -> dict[str, int]:
    """By component: for how many weeks it can hold a fill back."""
    return {
        one.name: min(one.lead_time_weeks, problem.weeks) if one.per_jar else 0
        for one in problem.components
    }


def _changed(
    problem: Problem, key: str, names: list[str] | None, change: Callable[[Component], Component]
) -> Problem:
    in_kits = {problem.products[part.product].sku for part in problem.parts}
    if parts := [name for name in names or () if name in in_kits]:
        raise Fault(
            f"{key}: {quoted(parts[0])} is a product, which is filled and not bought. "
            "Change it with stock, late_bulk or product_terms."
        )
    if not (components := list(problem.components)):
        raise Fault(f"{key}: the input has none. Add the tables components and bill_of_materials.")
    for at in base.positions(key, names, [one.name for one in components], "component"):
        components[at] = change(components[at])
    return replace(problem, components=tuple(components))


class OfComponents(Change):
    components: Codes | None = None

    def which(self) -> str:
        if not (names := base.once(self.components)):
            return "all components"
        return f"{'component' if len(names) == 1 else 'components'} {joined(names)}"

    def remarks(self, varied: Variation) -> Iterator[str]:
        weeks = weeks_of_limit(varied.problem)
        if not varied.problem.components_limit_fills:
            yield _NO_LIMIT
        elif "lead_time_weeks" not in self.model_fields_set and not any(
            weeks[name] for name in self.components or weeks
        ):
            yield "A component without a lead time, or that no product uses, holds no fill back."


class ComponentTerms(OfComponents, base.WithTerms):
    stock: Units | None = None
    lead_time_weeks: WeekCount | None = None

    _has_terms = model_validator(mode="after")(base.WithTerms.require_terms)

    def applied(self, to: Variation) -> Problem:
        def with_terms(one: Component) -> Component:
            """Less stock comes off every batch alike. More stock has no date."""
            new = replace(one, **self.terms)
            share = new.stock / one.stock if new.stock < one.stock else 1
            batches = tuple(batch._replace(units=share * batch.units) for batch in one.batches)
            return replace(new, batches=batches if share else ())

        return _changed(to.problem, "components", self.components, with_terms)

    def in_words(self, first_week: str) -> str:
        return f"{self.which()[0].upper()}{self.which()[1:]} {self.with_terms()}"


class LateDelivery(OfComponents, InWeeks):
    weeks_late: Annotated[WeekCount, Field(ge=1)]

    def applied(self, to: Variation) -> Problem:
        weeks, late, delayed_units = self.weeks(to), self.weeks_late, []

        def delayed(one: Component) -> Component:
            due = np.zeros(len(one.receipts))
            due[weeks] = one.receipts[weeks]
            delayed_units.append(due.sum())
            return one.with_receipts(0, -due).with_receipts(late, due)

        problem = _changed(to.problem, "components", self.components, delayed)
        if not any(delayed_units):
            to.notes.append("component_receipts has no such delivery, so none is late.")
        return problem

    def in_words(self, first_week: str) -> str:
        due = self.when(first_week) and f" due{self.when(first_week)}"
        return f"Deliveries of {self.which()}{due} come {count(self.weeks_late, 'week')} late"


class NewDelivery(Change):
    component: str
    week: base.Week
    quantity: Annotated[Units, Field(gt=0)]

    def applied(self, to: Variation) -> Problem:
        if (week := to.index_of(self.week)) < 0:
            raise Fault(f'week: {self.week} is past. Write "+0" for the first week.')
        due, names = (min(week, to.problem.weeks), np.array([self.quantity])), [self.component]
        return _changed(to.problem, "component", names, lambda c: c.with_receipts(*due))

    def in_words(self, first_week: str) -> str:
        what = f"{plain(self.quantity)} of {self.component}"
        return f"A delivery of {what} in {base.label_of(self.week, first_week)}"

    def remarks(self, varied: Variation) -> Iterator[str]:
        if not varied.problem.components_limit_fills:
            yield _NO_LIMIT
        elif varied.index_of(self.week) >= weeks_of_limit(varied.problem)[self.component]:
            yield (
                f"The delivery of {self.component} does nothing: it is no sooner than the plan "
                "could order any."
            )
