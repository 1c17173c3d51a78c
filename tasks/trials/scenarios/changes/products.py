"""Changes to the products: their terms, demand, stock and bulk."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Annotated, Literal

from pydantic import Field, model_validator

from models.core import Problem
from models.core.demand import scale_demand, whole_forecast
from tasks.inputs.findings import quoted
from tasks.inputs.schema import largest
from tasks.report.words import count, joined
from tasks.trials.scenarios.changes import base
from tasks.trials.scenarios.changes.base import Change, Codes, Factor, InWeeks, Variation, once


class OfProducts(Change):
    """Applies to the products that meet every condition given."""

    skus: Codes | None = None
    categories: Annotated[base.OneOrMore[Literal["A", "B", "C"]], Field(min_length=1)] | None = None
    allergens: Codes | None = None

    def products(self, problem: Problem) -> list[int]:
        products = problem.products
        named = base.positions("skus", self.skus, [p.sku for p in products], "planned product")
        allergens = base.allergens_named(problem, "allergens", self.allergens or ())
        chosen = [
            at
            for at in named
            if (not self.categories or products[at].category in self.categories)
            and (not allergens or products[at].allergens & allergens)
        ]
        if not chosen:
            key = "categories" if self.categories else "allergens"
            raise base.Fault(f"{key}: no product meets all of the conditions. Remove one.")
        return chosen

    def which(self, preposition: str = "of") -> str:
        conditions = []
        if skus := once(self.skus):
            conditions.append(f"{'product' if len(skus) == 1 else 'products'} {joined(skus)}")
        if categories := once(self.categories):
            kind = "category" if len(categories) == 1 else "categories"
            conditions.append(f"{'in ' if skus else ''}{kind} {joined(categories)}")
        if allergens := once(self.allergens):
            conditions.append(f"{'' if conditions else 'products '}with {' or '.join(allergens)}")
        return f" {preposition} {' '.join(conditions)}" if conditions else ""


class ProductTerms(OfProducts, base.WithTerms):
    """Named as the columns of the products table."""

    release_weeks: Annotated[int, Field(ge=0, le=104)] | None = None
    shelf_life_weeks: Annotated[base.WeekCount, Field(ge=1)] | None = None

    _has_terms = model_validator(mode="after")(base.WithTerms.require_terms)

    def applied(self, to: Variation) -> Problem:
        products = list(to.problem.products)
        for at in self.products(to.problem):
            own = products[at] = replace(products[at], **self.terms)
            if (own.fresh_weeks or 0) < 0:
                raise base.Fault(
                    f"{max(self.terms)}: {quoted(own.sku)} could never be sold. It keeps for "
                    f"{count(own.shelf_life_weeks or 0, 'week')}, but needs {own.release_weeks} "
                    f"for its release, 1 to be sold in, and {own.min_shelf_life_weeks} as its "
                    "min_shelf_life_weeks. Give it a longer shelf life or a shorter wait."
                )
        return replace(to.problem, products=tuple(products))

    def in_words(self, first_week: str) -> str:
        return f"New fills{self.which()} {self.with_terms()}"


class Demand(OfProducts, InWeeks):
    factor: Factor

    def applied(self, to: Variation) -> Problem:
        products, weeks = self.products(to.problem), self.weeks(to)
        problem = scale_demand(to.problem, products, weeks, self.factor)
        to.demand_factor[products, weeks] *= self.factor
        base.require_within(whole_forecast(problem).max(), largest.JARS, "jars in a week")
        return problem

    def in_words(self, first_week: str) -> str:
        return f"Demand{self.which()} {base.scaled(self.factor)}{self.when(first_week)}"


class Stock(OfProducts):
    factor: Factor

    def applied(self, to: Variation) -> Problem:
        products, factor = list(to.problem.products), self.factor
        for at in self.products(to.problem):
            own = products[at]
            # Rounded on their running total, so that the batches stay within the stock.
            so_far = [round(factor * jars) for jars in accumulate(b.jars for b in own.batches)]
            pairs = zip(own.batches, pairwise([0, *so_far]), strict=True)
            batches = tuple(
                b._replace(jars=end - start) for b, (start, end) in pairs if end > start
            )
            jars = round(factor * own.opening_stock)
            products[at] = replace(own, opening_stock=jars, batches=batches)
        base.require_within(max(p.opening_stock for p in products), largest.JARS, "jars in stock")
        return replace(to.problem, products=tuple(products))

    def in_words(self, first_week: str) -> str:
        return f"Opening stock{self.which()} {base.scaled(self.factor)}"


class LateBulk(OfProducts):
    available_from: base.Week

    def applied(self, to: Variation) -> Problem:
        if (week := to.index_of(self.available_from)) <= 0:
            to.notes.append("Its bulk is there by the first week, so it is not late.")
        products, late = list(to.problem.products), set(self.products(to.problem))
        for at in late:
            first = max(week, products[at].available_from)
            products[at] = replace(products[at], available_from=first)
        orders = (o for o in to.problem.firm_orders if o.product not in late or o.week >= week)
        return replace(to.problem, products=tuple(products), firm_orders=tuple(orders))

    def in_words(self, first_week: str) -> str:
        return f"No bulk{self.which('for')} before {base.label_of(self.available_from, first_week)}"
