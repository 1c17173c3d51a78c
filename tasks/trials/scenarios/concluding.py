"""Which scenarios lose sales or cost money beside the base, and which are too close to call."""

from dataclasses import dataclass, replace

from tasks.report.words import at_most
from tasks.store.database import Row
from tasks.trials.wording import Outcome, on_the_unsolved

_OTHERS = "The other scenarios are in the tables."
_NOTICEABLE = 0.05  # of the expected lost jars. No bound holds for them, so this is a rule of thumb


@dataclass(frozen=True)
class Standing:
    """How far a scenario's figures can be set against the base's."""

    row: Row
    base: Row
    in_other_weeks: bool = False
    money_at_other_prices: bool = False
    cost_at_other_prices: bool = False

    @property
    def is_comparable(self) -> bool:
        both_solved = self.row["status"] == self.base["status"] == "solved"
        return both_solved and self.row is not self.base and not self.in_other_weeks

    @property
    def is_too_close(self) -> bool:
        """Whether the bounds allow the best plan of either to be the cheaper."""
        if not self.is_comparable or self.cost_at_other_prices:
            return False
        bounds = [self.row["lower_bound"], self.base["lower_bound"]]
        lower_cost = min(self.row["cost"], self.base["cost"])
        return None not in bounds and round(max(bounds)) < round(lower_cost)

    @property
    def outcome(self) -> Outcome:
        row = self.row
        margin = 0.0 if row["lower_bound"] is None else max(0.0, row["cost"] - row["lower_bound"])
        return Outcome.of(f'"{row["scenario"]}"', row, margin, self.money_at_other_prices)


def conclude(standings: list[Standing]) -> list[str]:
    """The base is the first."""
    first, *scenarios = standings
    solved = [one for one in scenarios if one.row["status"] == "solved"]
    unsolved = on_the_unsolved("scenario", [one.row for one in standings])
    if first.row["status"] != "solved":
        if not solved:
            return ["Neither the base nor any scenario has a plan.", *unsolved]
        points = [f"{one.outcome.name} {one.outcome.by_itself()}." for one in solved]
        verdict = "The base has no plan, so there is nothing to set the scenarios against."
        return [verdict, *at_most(5, points, _OTHERS), *unsolved]
    base = first.outcome

    def weight(one: Standing) -> tuple[bool, int, int]:
        own, is_clear = one.outcome, one.is_comparable and not one.is_too_close
        expected = abs(_more_expected(one, base))
        jars = expected or abs(own.lost - base.lost)
        return is_clear or expected > 0, jars, abs(own.money - base.money)

    points = [_point(one, base) for one in sorted(solved, key=weight, reverse=True)]
    return [
        _verdict(scenarios, base),
        f"Over the horizon, the base {base.by_itself()}.",
        *at_most(5, points, _OTHERS),
        *unsolved,
    ]


def _point(one: Standing, base: Outcome) -> str:
    own = one.outcome
    if one.in_other_weeks:
        return f"{own.name} covers other weeks than the base. In them it {own.by_itself()}."
    close = " In money and penalties together, it is too close to call." if one.is_too_close else ""
    return f"{own.name} {own.beside(base)}.{close}"


def _verdict(scenarios: list[Standing], base: Outcome) -> str:
    comparable = [one for one in scenarios if one.is_comparable]
    if not comparable:
        return "No scenario has figures that can be set against the base's."
    clear = [one.outcome for one in comparable if not one.is_too_close]
    which = "scenario" if len(comparable) == len(scenarios) else "comparable scenario"
    if base.expected and (known := [one for one in comparable if one.outcome.expected]):
        which = which if known == comparable else "scenario with enough history"
        return " ".join([_on_expected(known, base, which), *_on_money(comparable, base)])
    if not clear:
        return f"No {which} differs from the base in cost by more than the proven gaps."
    worse = [one for one in clear if one.lost > base.lost]
    better = [one for one in clear if one.lost < base.lost]
    on_sales = [*_on_sales(worse, base, "more"), *_on_sales(better, base, "fewer")]
    if not on_sales:
        clearly = "clearly " if any(one.outcome.lost != base.lost for one in comparable) else ""
        on_sales = [f"No {which} {clearly}changes how many jars are lost."]
    return " ".join([*on_sales, *_on_money(comparable, base)])


def _more_expected(one: Standing, base: Outcome) -> int:
    """The jars that it is expected to lose beyond the base's, or 0 if that may mean nothing."""
    own = one.outcome
    if not (one.is_comparable and own.expected and base.expected):
        return 0
    more = own.expected.lost - base.expected.lost
    is_in_the_plan = more * (own.lost - base.lost) > 0 and not one.is_too_close
    return more if is_in_the_plan or abs(more) > _NOTICEABLE * base.expected.lost else 0


def _on_expected(comparable: list[Standing], base: Outcome, which: str) -> str:
    changes = [replace(one.outcome, lost=_more_expected(one, base)) for one in comparable]
    unchanged = replace(base, lost=0)
    on_sales = [
        *_on_sales([one for one in changes if one.lost > 0], unchanged, "more"),
        *_on_sales([one for one in changes if one.lost < 0], unchanged, "fewer"),
    ]
    found = " ".join(on_sales) or f"no {which} clearly changes how many jars are lost."
    return f"Given past forecast errors, {found}"


def _on_sales(group: list[Outcome], base: Outcome, more_or_fewer: str) -> list[str]:
    if not group:
        return []
    furthest = max(group, key=lambda one: abs(one.lost - base.lost))
    jars = furthest.jars_beside(base)
    if len(group) == 1:
        return [f"{furthest.name} loses {jars} than the base."]
    return [
        f"{len(group)} scenarios clearly lose {more_or_fewer} jars than the base, "
        f"up to {jars} in {furthest.name}."
    ]


def _on_money(comparable: list[Standing], base: Outcome) -> list[str]:
    if all(one.money_at_other_prices for one in comparable):
        return []
    priced_alike = [one for one in comparable if not one.money_at_other_prices]
    prices = "" if priced_alike == comparable else " at the base's prices"
    changed = [one for one in priced_alike if one.outcome.money != base.money]
    clear = [one.outcome for one in changed if not one.is_too_close]
    if clear := [one for one in clear if not one.spends_about_as_much_as(base)]:
        furthest = max(clear, key=lambda one: abs(one.money - base.money))
        change = furthest.money_beside(base)
        return [f"The largest clear change in money{prices} is {change}, in {furthest.name}."]
    return [f"No change in money{prices} is clear, given the proven gaps."] if changed else []
