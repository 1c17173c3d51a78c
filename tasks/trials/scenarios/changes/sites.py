"""Changes to the sites: their hours, their terms, and new ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from models.core import HOURS_TOLERANCE, Problem, Site
from tasks.inputs.findings import listed, quoted
from tasks.inputs.schema import largest
from tasks.report.words import joined, plain
from tasks.trials.scenarios.changes import base
from tasks.trials.scenarios.changes.base import Change, Codes, Fault, InWeeks, Variation, once

Hours = Annotated[float, Field(ge=0, le=largest.HOURS)]


def _sites(problem: Problem, key: str, names: list[str] | None) -> list[int]:
    return base.positions(key, names, [site.name for site in problem.sites], "site")


class SiteHours(Change, InWeeks):
    sites: Codes | None = None
    hours: Hours | None = None
    factor: base.Factor | None = None

    @model_validator(mode="after")
    def _says_how_much(self) -> Self:
        if (self.hours is None) == (self.factor is None):
            raise ValueError("needs either hours, such as 0 to close, or a factor, such as 1.25")
        return self

    def applied(self, to: Variation) -> Problem:
        """A site's minimum is a share of its hours, so it follows them."""
        problem, hours = to.problem, to.problem.hours.copy()
        where = _sites(problem, "sites", self.sites), self.weeks(to)
        hours[where] = (self.factor or 0.0) * hours[where] + (self.hours or 0.0)
        base.require_within(hours.max(), largest.HOURS, "hours in a week")
        sites = (replace(s, hours=tuple(hours[at].tolist())) for at, s in enumerate(problem.sites))
        # A firm order on a site that loses hours may go to any site, as a carried fill may.
        has_lost = hours < problem.hours - HOURS_TOLERANCE
        orders = (
            replace(o, site=None) if o.site is not None and has_lost[o.site, o.week] else o
            for o in problem.firm_orders
        )
        return replace(problem, sites=tuple(sites), firm_orders=tuple(orders))

    def in_words(self, first_week: str) -> str:
        sites, weeks = joined(once(self.sites or ["all sites"])), self.when(first_week)
        if self.factor:
            return f"Hours of {sites} {base.scaled(self.factor)}{weeks}"
        if self.hours:
            return f"Hours of {sites} set to {plain(self.hours)} a week{weeks}"
        return f"{sites if self.sites else 'All sites'} closed{weeks}"


class Terms(base.WithTerms):
    """Of a site, named as the columns of the sites table."""

    min_hours_per_week: Hours | None = None
    extra_hours: Hours | None = None
    extra_hour_cost: Annotated[float, Field(ge=0, le=largest.MONEY)] | None = None
    extra_notice_weeks: base.WeekCount | None = None

    def _given_to(self, site: Site, of: Variation) -> Site:
        terms, usual = self.terms, of.usual_hours[site.name]
        if (least := terms.pop("min_hours_per_week", None)) is not None:
            if least > usual:
                raise Fault(
                    f"min_hours_per_week: {plain(least)} is more than the {plain(usual)} usual "
                    f"hours of {quoted(site.name)}. Lower it, or name other sites."
                )
            terms["min_share"] = least / usual if usual else 0.0
        return replace(site, **terms)

    def _on_extra_hours(self, problem: Problem, names: list[str] | None) -> Iterator[str]:
        offering = [s for s in problem.sites if s.extra_hours and (not names or s.name in names)]
        if not offering:
            for key in sorted({"extra_hour_cost", "extra_notice_weeks"} & self.terms.keys()):
                yield f"{key} does nothing without extra_hours."
        elif all(site.extra_notice_weeks >= problem.weeks for site in offering):
            yield "The notice for extra hours outlasts the weeks planned."
        if self.extra_hours and (free := [s.name for s in offering if not s.extra_hour_cost]):
            yield f"Extra hours at {listed(free, 3)} are free. Give them an extra_hour_cost."


class SiteTerms(Terms):
    sites: Codes | None = None

    _has_terms = model_validator(mode="after")(Terms.require_terms)

    def applied(self, to: Variation) -> Problem:
        sites = list(to.problem.sites)
        for at in _sites(to.problem, "sites", self.sites):
            sites[at] = self._given_to(sites[at], to)
        return replace(to.problem, sites=tuple(sites))

    def in_words(self, first_week: str) -> str:
        return f"{joined(once(self.sites or ['All sites']))} {self.with_terms()}"

    def remarks(self, varied: Variation) -> Iterator[str]:
        return self._on_extra_hours(varied.problem, self.sites)


class NewSite(Terms, InWeeks):
    site: base.Name
    like: str | None = None
    hours_per_week: Hours | None = None
    speed: Annotated[float, Field(gt=0, le=1_000_000)] | None = None
    excluded_allergens: base.OneOrMore[str] | None = None

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if self.like is None and self.hours_per_week is None:
            raise ValueError("needs hours_per_week, or the name of a site that it is like")
        return self

    def applied(self, to: Variation) -> Problem:
        problem = to.problem
        if self.site in (site.name for site in problem.sites):
            raise Fault(f"site: {quoted(self.site)} is there already. Give it another name.")
        like = None if self.like is None else _sites(problem, "like", [self.like])[0]
        site = Site("", ()) if like is None else problem.sites[like]
        if (usual := self.hours_per_week) is not None:  # It closes only when all others do.
            site = replace(site, hours=tuple(usual if w.any() else 0.0 for w in problem.hours.T))
        to.usual_hours[self.site] = to.usual_hours[site.name] if usual is None else usual
        if self.excluded_allergens is not None:
            excluded = base.allergens_named(problem, "excluded_allergens", self.excluded_allergens)
            site = replace(site, excluded_allergens=excluded)
        is_open = range(problem.weeks)[self.weeks(to)]
        hours = tuple(own * (week in is_open) for week, own in enumerate(site.hours))
        site = replace(site, name=self.site, hours=hours, speed=self.speed or site.speed)
        site = self._given_to(replace(site, agreed_extra_hours=()), to)
        return _with_site(problem, site, like)

    def in_words(self, first_week: str) -> str:
        traits = [f"New site {self.site}{self.when(first_week)}"]
        if self.like is not None:
            traits.append(f"like {self.like}")
        if self.hours_per_week is not None:
            traits.append(f"with {plain(self.hours_per_week)} hours a week")
        if self.speed is not None:
            traits.append(f"at speed {plain(self.speed)}")
        if self.excluded_allergens is not None:
            traits.append(f"excluding {joined(once(self.excluded_allergens or ['no allergen']))}")
        if self.terms:
            traits.append(self.with_terms())
        return ", ".join(traits)

    def remarks(self, varied: Variation) -> Iterator[str]:
        return self._on_extra_hours(varied.problem, [self.site])


def _with_site(problem: Problem, site: Site, like: int | None) -> Problem:
    """The site gets the listed rates and changeovers of the one that it is `like`."""
    new = len(problem.sites)
    rates = {(p, new): rate for (p, at), rate in problem.fill_rates.items() if at == like}
    changeovers = {
        key._replace(site=new): hours
        for key, hours in problem.changeovers.items()
        if like is not None and key.site == like
    }
    return replace(
        problem,
        sites=(*problem.sites, site),
        fill_rates={**problem.fill_rates, **rates},
        changeovers={**problem.changeovers, **changeovers},
    )
