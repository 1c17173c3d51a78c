"""The sentences that every conclusion is made of: a plan by itself, and beside another."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from models.core import Problem
from models.core.rules import FIGURES, RULES
from tasks.report.words import count, expected_share, joined
from tasks.store.database import Row

_NOTICEABLE = 1.5  # the ratio of two mean steps from which it is worth a word


class Expected(NamedTuple):
    """Given the errors of past forecasts."""

    lost: int
    share: float

    @classmethod
    def of(cls, row: Row) -> Self | None:
        lost = row.get("expected_lost_sales")
        return None if lost is None else cls(round(lost), row["expected_fill_rate"])

    def in_words(self, other: "Expected | None" = None) -> str:
        share, jars = expected_share(self.share), f"about {count(self.lost, 'jar')} lost"
        if other:
            share += f" (against {expected_share(other.share)})"
            jars += f" (against {other.lost:,})"
        return f"Its expected service is {share}, with {jars}"


@dataclass(frozen=True)
class Outcome:
    """What a planner judges by, in whole numbers as the tables show them."""

    name: str
    lost: int
    money: int
    step: int
    margin: float = 0.0  # the cost that its proven gap leaves open
    at_other_prices: bool = False  # than the outcome that it is set against
    of_rules: Mapping[str, float] = field(default_factory=dict)  # parts of `money`, by name
    figures: Mapping[str, int] = field(default_factory=dict)  # of the rules that are on
    expected: Expected | None = None

    @classmethod
    def of(cls, name: str, row: Row, margin: float = 0.0, at_other_prices: bool = False) -> Self:
        totals = row["lost_sales"], round(row["money"]), round(row["mean_weekly_deviation"])
        figures = {f.name: round(row[f.name]) for f in FIGURES if row.get(f.name) is not None}
        more = spent_on_rules(row), figures, Expected.of(row)
        return cls(name, *totals, margin, at_other_prices, *more)

    def spends_about_as_much_as(self, other: Self) -> bool:
        return abs(self.money - other.money) <= max(self.margin, other.margin)

    def by_itself(self) -> str:
        """What follows its name, as in "loses no sales and spends 400 on ..."."""
        lost = count(self.lost, "jar") if self.lost else "no sales"
        spent = f"{self.money:,}" if self.money else "nothing"
        sentences = [
            f"loses {lost}{self._if_as_forecast} and spends {spent} on "
            + joined(["stock", "set-ups", "deep cleans", *self.of_rules]),
            *([self.expected.in_words()] if self.expected else []),
            f"Its mean weekly step is {count(self.step, 'jar')}",
        ]
        for figure in FIGURES:
            if figure.sentence and (value := self.figures.get(figure.name)):
                sentences.append(figure.sentence.format(count(value, figure.unit)))
        return ". ".join(sentences)

    def beside(self, other: Self) -> str:
        """What follows its name, as in "loses 20 jars more and spends 40 (10%) less"."""
        clauses = [f"loses {self.jars_beside(other)}{self._if_as_forecast}"]
        clauses.append(f"spends {self.money_beside(other)}")
        if max(self.step, other.step) > _NOTICEABLE * min(self.step, other.step):
            clauses.append(
                f"fills {'less' if self.step > other.step else 'more'} evenly "
                f"(a mean weekly step of {count(self.step, 'jar')} against {other.step:,})"
            )
        for figure in FIGURES:
            own, others = self.figures.get(figure.name, 0), other.figures.get(figure.name)
            if figure.comparison and own != (others or 0):
                against = "" if others is None else f" (against {others:,})"
                clauses.append(figure.comparison.format(count(own, figure.unit)) + against)
        if not self.expected:
            return joined(clauses)
        return f"{joined(clauses)}. {self.expected.in_words(other.expected)}"

    @property
    def _if_as_forecast(self) -> str:
        return " if demand is as forecast" if self.expected else ""

    def jars_beside(self, other: Self) -> str:
        if more := self.lost - other.lost:
            return f"{count(abs(more), 'jar')} {'more' if more > 0 else 'fewer'}"
        return "as many jars" if self.lost else "no sales either"

    def money_beside(self, other: Self) -> str:
        if self.at_other_prices:
            return f"{self.money:,} at other prices"
        if not (more := self.money - other.money):
            return "the same"
        asides = [percentage(abs(more) / other.money)] if other.money else []
        asides += mostly_on(more, self.of_rules, other.of_rules)
        asides += ["within the proven gaps"] if self.spends_about_as_much_as(other) else []
        aside = f" ({', '.join(asides)})" if asides else ""
        return f"{abs(more):,} {'more' if more > 0 else 'less'}{aside}"


def spent_on_rules(row: Row) -> dict[str, float]:
    terms = (rule.cost for rule in RULES if rule.cost and rule.cost.is_money)
    return {term.label.lower(): row[term.name] for term in terms if row.get(term.name)}


def mostly_on(more: float, own: Mapping[str, float], others: Mapping[str, float]) -> list[str]:
    """The rule, if any, that is over half of a difference in money. See `spent_on_rules`."""
    shares = {name: (own.get(name, 0) - others.get(name, 0)) / more for name in {*own, *others}}
    names = sorted(name for name in shares if shares[name] > 0.5)
    return [f"mostly on {joined(names)}"] if names else []


def percentage(share: float) -> str:
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if share < 0.0995 else f"{share:,.0%}"


def on_the_forecast(key: str, solved: list[Row]) -> list[str]:
    """For the plans that have no expected service."""
    if not (names := [f'"{row[key]}"' for row in solved if Expected.of(row) is None]):
        return []
    whose = "These figures" if len(names) == len(solved) else f"The figures of {joined(names)}"
    why = "There is not enough sales_history to work out the service to expect."
    return [f"{whose} hold only if the forecast does. {why}"]


def on_missing_bounds(problem: Problem, gaps: list[float | None]) -> list[str]:
    """Without a gap, every difference counts as clear."""
    if not (problem.parts and len(gaps) > 1 and None in gaps):
        return []
    return ["With kits no bound is proven, so a small difference may be an accident of the search."]


def on_the_unsolved(key: str, results: list[Row]) -> list[str]:
    names = [f"{row[key]} ({row['status']})" for row in results if row["status"] != "solved"]
    return [f"There are no figures for {joined(names)}. The notes say why."] if names else []
