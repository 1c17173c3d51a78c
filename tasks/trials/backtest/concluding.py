"""Which policy did best at what, and against which demand."""

from collections import defaultdict
from collections.abc import Collection

from tasks.report.words import at_most, count, joined
from tasks.settings import Settings
from tasks.store.database import Row
from tasks.trials.wording import Outcome, on_the_unsolved

_MEASURES = [
    ("the fewest jars lost", "lost", "jars lost"),
    ("the least money spent", "money", "money"),
    ("the most even weeks", "step", "evenness"),
]


def conclude(results: list[Row], settings: Settings, at_other_prices: Collection[str]) -> list[str]:
    """Policies are set against the first that has figures, and so are their prices."""
    outcomes = [
        Outcome.of(_named(row["policy"]), row, _margin(row), row["policy"] in at_other_prices)
        for row in results
        if row["status"] == "solved"
    ]
    closing = [*on_the_unsolved("policy", results), _on_the_demand(results[0], settings)]
    if not outcomes:
        return ["No policy has figures.", *closing]
    first, *others = outcomes
    kind = "invented" if results[0]["actuals"] == "invented" else "actual"
    points = [f"Compared with {first.name}, {one.name} {one.beside(first)}." for one in others]
    return [
        f"Over {count(results[0]['weeks'], 'week')} of {kind} demand, {_verdict(outcomes)}",
        f"{first.name} {first.by_itself()}.",
        *at_most(5, points, "The other policies are in the tables."),
        *closing,
    ]


def _named(policy: str) -> str:
    return f'"{policy}"' if " " in policy else policy


def _margin(row: Row) -> float:
    """What came of the plans has no bound, so their mean gap stands in as a guide to noise."""
    return (row["mean_gap"] or 0.0) * row["money"]


def _verdict(outcomes: list[Outcome]) -> str:
    """Sales, money and evenness have no common measure, so each has its own winner."""
    if len(outcomes) == 1:
        return f"only {outcomes[0].name} has figures, so there is nothing to compare."
    doubt = _doubt_about_money(outcomes)
    merits, alike = defaultdict(list), []
    for merit, figure, topic in _MEASURES:
        if figure == "money" and doubt:
            continue
        least = min(getattr(one, figure) for one in outcomes)
        best = tuple(one.name for one in outcomes if getattr(one, figure) == least)
        if len(best) == len(outcomes):
            alike.append(topic)
        else:
            merits[best].append(merit)
    clauses = [
        f"{joined(names)} {'has' if len(names) == 1 else 'share'} {joined(own)}"
        for names, own in merits.items()
    ]
    clauses += [f"the policies tie in {joined(alike)}"] if alike else []
    return f"{'; '.join(clauses)}.{doubt}"


def _doubt_about_money(outcomes: list[Outcome]) -> str:
    if any(one.at_other_prices for one in outcomes):
        return " Money is not ranked, since the policies have different prices."
    least = min(outcomes, key=lambda one: one.money)
    if any(one.money != least.money and one.spends_about_as_much_as(least) for one in outcomes):
        return " Money has no clear winner: the lead is within the proven gaps of the plans."
    return ""


def _on_the_demand(row: Row, settings: Settings) -> str:
    error = row["forecast_error"]
    missed = "" if error is None else f" The forecast misses {error:.0%} of it."
    if row["actuals"] == "history":
        return f"Demand is past sales, each week planned from those before it alone.{missed}"
    if row["actuals"] == "table":
        return f"Demand is that of the actuals table.{missed}"
    return (
        f"There is no actuals table, so demand is invented: the forecast with an error of "
        f"{settings.backtest_error:.0%}, from seed {settings.seed}.{missed} "
        "Real demand may rank the policies otherwise."
    )
