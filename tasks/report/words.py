"""The published codes, and counts, as a reader would say them."""

import datetime as dt
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Literal

from models.core.rules import RULES
from tasks.inputs.findings import quoted

Tone = Literal["good", "watch", "bad", "neutral"]

CHANGES = ("moved", "new", "dropped", "resized", "relocated", "reordered")
CHANGE_REASONS = {
    "edit": "Firm order edited",
    "sold_more": "Sold more",
    "sold_less": "Sold less",
    "fill_missed": "A fill was missed",
    "stock_lower": "Less stock than expected",
    "stock_higher": "More stock than expected",
    "forecast_rose": "Forecast rose",
    "forecast_fell": "Forecast fell",
    "buffer_rose": "Buffer rose",
    "buffer_fell": "Buffer fell",
    "hours": "Hours changed",
    "component": "Component lacking",
    "product_data": "Product data changed",
    "settings": "Settings or site data changed",
    "kit_fill": "A fill of its kit changed",
    "other_fill": "Another of its fills changed",
    "making_room": "Making room in a full week",
    "cheaper": "Cheaper this way",
    "smoothing": "Evening out the weeks",
    "other_jobs": "The week's other jobs changed",
    "replanned": "No reason of its own",
}
CORRECTIONS = {
    "one_off": "A one-off, far from the weeks around it",
    "credited": "A credit, or the sale that it took back",
    "closed": "Taken as closed: most products sold little",
    "extra_order": "A known extra order is taken off",
    "override": "Your figure in sales_overrides",
}
KINDS = {
    "stock_out": "Stock-out",
    "thin_buffer": "Thin buffer",
    "beyond_cover": "Beyond cover",
    "overtime": "Overtime",
    "smoothing_excess": "Uneven week",
    "surplus": "Jars for nobody",
    "component_shortage": "Component short",
} | {rule.kind: rule.kind_label for rule in RULES if rule.kind}
REASONS = {
    "frozen_weeks": "Frozen weeks",
    "bulk_not_available": "Bulk not there",
    "firm_order": "Firm order",
    "not_enough_hours": "Not enough hours",
    "component": "Component lacking",
    "part": "Part lacking",
    "release": "Waits for release",
    "no_site": "No site may fill it",
    "lot_rule": "Lot rule",
    "cover_rule": "Cover rule",
    "cheaper": "Cheaper this way",
    "not_optimal": "Missed by the search",
    "lost_returns": "Lost returns",
    "opening_stock": "Opening stock",
    "lead_time": "Lead time",
    "uneven_demand": "Uneven demand",
    "smoothing_cost": "Price of smoothing",
    "holding_cost": "Stock is free",
    "short_tail": "Short tail",
    "steadiness": "Kept from the earlier plan",
} | {reason: label for rule in RULES for reason, label in rule.reasons.items()}


def count(number: int, thing: str = "jar") -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def at_most(most: int, items: Sequence[str], rest: str) -> Sequence[str]:
    """The first items, and `rest` with the number of the others, unless that would be one."""
    others = len(items) - most
    return [*items[:most], rest.format(others)] if others > 1 else items


def joined(items: Sequence[str], most: int = 5) -> str:
    """As in "a, b and c", or "a, b, c, d, e and 2 more"."""
    *first, last = at_most(most, items, "{:,} more")
    return " and ".join(filter(None, [", ".join(first), last]))


def in_hours(hours: float) -> str:
    """Rounded up, unless they are many."""
    return f"{hours:,.0f} h" if hours >= 10 else f"{math.ceil(round(hours * 10, 6)) / 10:g} h"


def day(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def plain(number: float) -> str:
    return f"{number:,.10g}"


def setting_change(key: str, before: object, after: object) -> str:
    if before == after:
        return f"{key} stays {_value(after)}"
    if before in (None, [], {}):
        return f"{key} set to {_value(after)}"
    return f"{key} from {_value(before)} to {_value(after)}"


def _value(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return plain(value)
    return "unset" if value is None else json.dumps(value, default=str, ensure_ascii=False)


def changes_in_brief(changes: Sequence[Mapping]) -> str:
    kinds = Counter(change["change"] for change in changes)
    counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in CHANGES if kinds[kind])
    frozen = sum(change["is_frozen"] for change in changes)
    return f"{counts}. Of these, {frozen:,} in the frozen weeks." if frozen else f"{counts}."


def reasons_in_brief(changes: Sequence[Mapping]) -> str:
    """The commonest, as in "sold more (3) and hours changed (1)". Older runs have none."""
    reasons = Counter(change["reason"] for change in changes if change["reason"])
    named = [f"{CHANGE_REASONS[why].lower()} ({fills:,})" for why, fills in reasons.most_common()]
    return joined(at_most(4, named, "{:,} other reasons")) if named else ""


def share_met(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{int(round(share * 10_000, 6)) / 100:g}%"


def expected_share(share: float) -> str:
    """With a second decimal near the top, and never 100%: no expectation is certain."""
    return f"{share:.1%}" if share < 0.9993 else f"{min(share, 0.9999):.2%}"


def week_ranges(labels: list[str], positions: Iterable[int], most: int = 3) -> str:
    """As in "2026-W40 to W43, 2026-W50 and 2 more weeks"."""
    runs = [
        [labels[position] for _, position in run]
        for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0])
    ]
    parts = [
        f"{first} to {later[-1].removeprefix(first[:5])}" if later else first
        for first, *later in runs[:most]
    ]
    if rest := sum(map(len, runs[most:])):
        parts.append(count(rest, "more week"))
    return joined(parts)
