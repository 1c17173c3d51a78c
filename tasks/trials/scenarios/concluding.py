"""Which scenarios lose sales or cost money beside the base, and which are too close to call."""

from tasks.trials.scenarios.standing import Standing
from tasks.trials.wording import (
    Outcome,
    at_most_a_few,
    beside,
    by_itself,
    jars_beside,
    money_beside,
    on_the_unsolved,
)


def conclude(standings: list[Standing]) -> list[str]:
    """The base is the first."""
    first, *scenarios = standings
    solved = [one for one in scenarios if one.row["status"] == "solved"]
    unsolved = on_the_unsolved("scenario", [one.row for one in standings])
    if first.row["status"] != "solved":
        if not solved:
            return ["Neither the base nor any scenario has a plan.", *unsolved]
        points = [f"{_outcome(one).name} {by_itself(_outcome(one))}." for one in solved]
        verdict = "The base has no plan, so there is nothing to set the scenarios against."
        return [verdict, *at_most_a_few(points, "scenarios"), *unsolved]
    base = _outcome(first)

    def weight(one: Standing) -> tuple[bool, int, int]:
        own, is_clear = _outcome(one), one.is_comparable and not one.is_too_close
        return is_clear, abs(own.lost - base.lost), abs(own.money - base.money)

    points = [_point(one, base) for one in sorted(solved, key=weight, reverse=True)]
    return [
        _verdict(scenarios, base),
        f"Over the horizon, the base {by_itself(base)}.",
        *at_most_a_few(points, "scenarios"),
        *unsolved,
    ]


def _outcome(one: Standing) -> Outcome:
    row = one.row
    margin = 0.0 if row["lower_bound"] is None else max(0.0, row["cost"] - row["lower_bound"])
    return Outcome.of(f'"{row["scenario"]}"', row, margin, one.money_at_other_prices)


def _point(one: Standing, base: Outcome) -> str:
    own = _outcome(one)
    if one.in_other_weeks:
        return f"{own.name} covers other weeks than the base. In them it {by_itself(own)}."
    close = " In money and penalties together, it is too close to call." if one.is_too_close else ""
    return f"{own.name} {beside(own, base)}.{close}"


def _verdict(scenarios: list[Standing], base: Outcome) -> str:
    comparable = [one for one in scenarios if one.is_comparable]
    if not comparable:
        return "No scenario has figures that can be set against the base's."
    clear = [_outcome(one) for one in comparable if not one.is_too_close]
    which = "scenario" if len(comparable) == len(scenarios) else "comparable scenario"
    if not clear:
        return f"No {which} differs from the base in cost by more than the proven gaps."
    worse = [one for one in clear if one.lost > base.lost]
    better = [one for one in clear if one.lost < base.lost]
    on_sales = [*_on_sales(worse, base, "more"), *_on_sales(better, base, "fewer")]
    if not on_sales:
        clearly = "clearly " if any(_outcome(one).lost != base.lost for one in comparable) else ""
        on_sales = [f"No {which} {clearly}changes how many jars are lost."]
    return " ".join([*on_sales, *_on_money(comparable, base)])


def _on_sales(group: list[Outcome], base: Outcome, more_or_fewer: str) -> list[str]:
    if not group:
        return []
    furthest = max(group, key=lambda one: abs(one.lost - base.lost))
    jars = jars_beside(furthest, base)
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
    changed = [one for one in priced_alike if _outcome(one).money != base.money]
    clear = [_outcome(one) for one in changed if not one.is_too_close]
    if clear := [one for one in clear if not one.spends_about_as_much_as(base)]:
        furthest = max(clear, key=lambda one: abs(one.money - base.money))
        change = money_beside(furthest, base)
        return [f"The largest clear change in money{prices} is {change}, in {furthest.name}."]
    return [f"No change in money{prices} is clear, given the proven gaps."] if changed else []
