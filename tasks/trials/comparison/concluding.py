"""Which method has the best plan, whether that is clear, and what the others' cost is made of."""

from typing import NamedTuple

from tasks.report.words import at_most, joined
from tasks.store.database import Row
from tasks.trials.backtest.policies import BASELINE
from tasks.trials.comparison.measuring import over_the_horizon
from tasks.trials.wording import Outcome, mostly_on, on_the_unsolved, percentage, spent_on_rules

_COUNTED = "money and penalties together"


class _Gap(NamedTuple):
    cost: float
    share: float  # of the avoidable cost


def conclude(results: list[Row]) -> list[str]:
    """Methods rank by their cost with deep cleans: the one figure that holds all they decide."""
    ranked = sorted((row for row in results if row["status"] == "solved"), key=_total)
    unsolved = on_the_unsolved("method", results)
    if not ranked:
        return ["No method found a plan.", *unsolved]
    best, gap = ranked[0], _proven_gap(ranked)
    leader = _outcome(best, gap.cost if gap else 0.0)
    points = [
        f"Compared with {leader.name}, {row['method']} {_outcome(row).beside(leader)}."
        + _on_the_total(row, best)
        for row in _worth_a_word(ranked)
    ]
    return [
        _verdict(ranked, gap),
        f"Over the horizon, {leader.name} {leader.by_itself()}.",
        *at_most(3, points, "The other methods are in the tables."),
        *_on_the_clock(ranked),
        *unsolved,
    ]


def _outcome(row: Row, margin: float = 0.0) -> Outcome:
    return Outcome.of(row["method"], over_the_horizon(row), margin)


def _total(row: Row) -> int:
    return round(row["cost_with_deep_cleans"])


def _proven_gap(ranked: list[Row]) -> _Gap | None:
    """What the tightest bound leaves open of the best plan."""
    best = ranked[0]
    gaps = [
        (max(0.0, best[cost] - row[bound]), best[cost] - best["unavoidable_cost"])
        for cost, bound in (
            ("cost", "lower_bound"),
            ("cost_with_deep_cleans", "bound_with_deep_cleans"),
        )
        for row in ranked
        if row[bound] is not None
    ]
    if not gaps:
        return None
    margin, avoidable = min(gaps)
    return _Gap(margin, margin / avoidable) if round(margin) and avoidable > 0 else _Gap(0.0, 0.0)


def _verdict(ranked: list[Row], gap: _Gap | None) -> str:
    name, least = ranked[0]["method"], _total(ranked[0])
    margin, share = gap or (0.0, 0.0)
    tied = [row["method"] for row in ranked if _total(row) == least]
    close = [row["method"] for row in ranked if 0 < _total(row) - least <= margin]
    if close:
        return (
            f"There is no clear winner: in {_COUNTED}, {joined(tied + close)} differ by no "
            f"more than the proven gap of {percentage(share)}."
        )
    if len(ranked) == 1:
        verdict = f"Only {name} has a plan, so there is nothing to compare."
    elif len(tied) > 1:
        who = "tie" if len(tied) == len(ranked) else "tie for the best plan"
        verdict = f"In {_COUNTED}, {joined(tied)} {who}."
    else:
        verdict = f"In {_COUNTED}, {name} has the best plan."
    if gap is None:
        return f"{verdict} No bound was proven, so a better plan may exist."
    return f"{verdict} The proven gap is {percentage(share)}."


def _on_the_clock(ranked: list[Row]) -> list[str]:
    stopped = {
        row["lot_sizing"]: None for row in ranked if row["lot_sizing_status"] == "time_limit"
    }
    if not stopped:
        return []
    return [f"The time limit stopped {joined([*stopped])}, so more time may change this result."]


def _worth_a_word(ranked: list[Row]) -> list[Row]:
    """The best schedule of each other way to size lots, planning by hand first.

    If all have the same lots, it is the schedules that are being compared.
    """
    by_lots: dict[str, Row] = {}
    for row in ranked:
        by_lots.setdefault(row["lot_sizing"], row)
    _, *others = by_lots.values() if len(by_lots) > 1 else ranked
    return sorted(others, key=lambda row: row["lot_sizing"] != BASELINE)


def _on_the_total(row: Row, best: Row) -> str:
    total, least = _total(row), _total(best)
    if total == least:
        return ""
    size = f"{total - least:,} higher"
    if least and total >= 2 * least:
        size = f"{total / least:,.{int(total < 10 * least)}f} times as high"
    theirs = _parts(best)
    more = {part: cost - theirs[part] for part, cost in _parts(row).items()}
    largest = max(more, key=lambda part: more[part])
    share = round(more[largest] / sum(more.values()), 6)
    amounts = (1, "all"), (0.9, "nearly all"), (0.500001, "most"), (0, "much")
    amount = next(words for lowest, words in amounts if share >= lowest)
    if largest == "money":
        spent = mostly_on(more[largest], spent_on_rules(row), spent_on_rules(best))
        largest = ", spent ".join([largest, *spent])
    return f" With the tail, its total is {size}, and {amount} of the difference is {largest}."


def _parts(row: Row) -> dict[str, float]:
    uneven = row["smoothing_cost"]
    return {
        "money": row["cost_with_deep_cleans"] - row["penalties_in_cost"],
        "penalties for lost sales and thin buffers, not money": row["penalties_in_cost"] - uneven,
        "the penalty for uneven weeks": uneven,
    }
