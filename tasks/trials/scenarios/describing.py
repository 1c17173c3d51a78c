"""What a scenario changes, in plain words."""

from tasks.common.weeks import add_weeks
from tasks.report.words import count, plain, setting_change, week_ranges
from tasks.settings import Settings
from tasks.trials.scenarios import definitions
from tasks.trials.scenarios.definitions import CHANGES, InWeeks, OfProducts, Scenario
from tasks.trials.wording import joined

_MOST_DESCRIBED = 12
# Each has its words, the unit of its figure, and its words for 0.
_TERMS = {
    "min_hours_per_week": ("a minimum of {} a week", "hour", "no minimum"),
    "extra_hours": ("up to {} a week", "extra hour", "no extra hours"),
    "extra_hour_cost": ("a cost of {} per extra hour", "", "no cost for extra hours"),
    "extra_notice_weeks": ("a notice of {}", "week", "no notice"),
    "stock": ("a stock of {}", "", "no stock"),
    "lead_time_weeks": ("a lead time of {}", "week", "no lead time"),
}


def describe(scenario: Scenario, base: Settings, own: Settings) -> str:
    """In the order in which the changes apply. `own` holds the scenario's settings."""
    assert own.first_week
    words, before, after = _Words(own.first_week), base.model_dump(), own.model_dump()
    changes = [setting_change(key, _at(before, key), _at(after, key)) for key in scenario.settings]
    changes += [getattr(words, key)(one) for key in CHANGES for one in getattr(scenario, key)]
    if (rest := len(changes) - _MOST_DESCRIBED) > 1:
        changes[_MOST_DESCRIBED:] = [f"and {rest:,} more changes"]
    return "; ".join(changes) or "The input as it is"


class _Words:
    """A method for each key of CHANGES."""

    def __init__(self, first_week: str) -> None:
        self._first_week = first_week

    def demand(self, change: definitions.Demand) -> str:
        return f"Demand{_of(change)} {_scaled(change.factor)}{self._weeks(change)}"

    def stock(self, change: definitions.Stock) -> str:
        return f"Opening stock{_of(change)} {_scaled(change.factor)}"

    def late_bulk(self, change: definitions.LateBulk) -> str:
        return f"No bulk{_of(change, 'for')} before {self._week(change.available_from)}"

    def hours(self, change: definitions.SiteHours) -> str:
        sites, weeks = joined(_once(change.sites or ["all sites"])), self._weeks(change)
        if change.factor:
            return f"Hours of {sites} {_scaled(change.factor)}{weeks}"
        if change.hours:
            return f"Hours of {sites} set to {plain(change.hours)} a week{weeks}"
        return f"{sites if change.sites else 'All sites'} closed{weeks}"

    def new_site(self, change: definitions.NewSite) -> str:
        traits = [f"New site {change.site}{self._weeks(change)}"]
        if change.like is not None:
            traits.append(f"like {change.like}")
        if change.hours_per_week is not None:
            traits.append(f"with {plain(change.hours_per_week)} hours a week")
        if change.speed is not None:
            traits.append(f"at speed {plain(change.speed)}")
        if excluded := change.excluded_allergens:
            traits.append(f"excluding {joined(_once(excluded))}")
        elif excluded is not None:
            traits.append("excluding no allergen")
        if change.terms:
            traits.append(f"with {_terms(change.terms)}")
        return ", ".join(traits)

    def site_terms(self, change: definitions.SiteTerms) -> str:
        return f"{joined(_once(change.sites or ['All sites']))} with {_terms(change.terms)}"

    def component_terms(self, change: definitions.ComponentTerms) -> str:
        names = _components(change.components)
        return f"{names[0].upper()}{names[1:]} with {_terms(change.terms)}"

    def late_delivery(self, change: definitions.LateDelivery) -> str:
        due = self._weeks(change) and f" due{self._weeks(change)}"
        late = count(change.weeks_late, "week")
        return f"Deliveries of {_components(change.components)}{due} come {late} late"

    def new_delivery(self, change: definitions.NewDelivery) -> str:
        what = f"{plain(change.quantity)} of {change.component}"
        return f"A delivery of {what} in {self._week(change.week)}"

    def _week(self, week: str) -> str:
        return add_weeks(self._first_week, int(week)) if week.startswith("+") else week

    def _weeks(self, change: InWeeks) -> str:
        first, last = (week and self._week(week) for week in (change.first, change.last))
        if first and last:
            ends = _once([first, last])
            return f" in {week_ranges(ends, range(len(ends)))}"
        if last:
            return f" through {last}"
        return f" from {first}" if first else ""


def _once(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _components(names: list[str] | None) -> str:
    if not (names := _once(names or [])):
        return "all components"
    return f"{'component' if len(names) == 1 else 'components'} {joined(names)}"


def _terms(terms: dict[str, float]) -> str:
    return joined([_term(key, value) for key, value in terms.items()])


def _term(key: str, value: float) -> str:
    words, unit, none = _TERMS[key]
    amount = " ".join(filter(None, [plain(value), unit and unit + "s" * (value != 1)]))
    return words.format(amount) if value else none


def _of(change: OfProducts, preposition: str = "of") -> str:
    """A product must meet every condition, so each narrows the one before."""
    conditions = []
    if skus := _once(change.skus or []):
        conditions.append(f"{'product' if len(skus) == 1 else 'products'} {joined(skus)}")
    if categories := _once([*(change.categories or [])]):
        kind = "category" if len(categories) == 1 else "categories"
        conditions.append(f"{'in ' if skus else ''}{kind} {joined(categories)}")
    if allergens := _once(change.allergens or []):
        conditions.append(f"{'' if conditions else 'products '}with {' or '.join(allergens)}")
    return f" {preposition} {' '.join(conditions)}" if conditions else ""


def _scaled(factor: float) -> str:
    if factor in (0, 1):
        return "unchanged" if factor else "down to nothing"
    return f"{'up' if factor > 1 else 'down'} {plain(100 * abs(factor - 1))}%"


def _at(settings: object, key: str) -> object:
    for part in key.split("."):
        settings = settings.get(part) if isinstance(settings, dict) else None
    return settings
