"""The answers on the rules of the plant."""

from collections import Counter

from models.core.declarations import Rule
from tasks.inputs.findings import listed
from tasks.report.published import PublishedPlan
from tasks.report.words import REASONS, Tone, count, in_hours, week_ranges
from tasks.store.database import Row

_TONES: dict[str, Tone] = {"critical": "bad", "warning": "watch", "info": "neutral"}


def _request(one: Row) -> str:
    return f"{one['site']} for {one['hours']:g} extra h in {one['week']}"


def answer(plan: PublishedPlan, rule: Rule) -> tuple[Tone, str, str]:
    """From the rule's declaration and exceptions, unless it has an answer of its own."""
    if rule.name in _OWN_ANSWERS:
        return _OWN_ANSWERS[rule.name](plan)
    first, *others = rule.figures
    detail = [
        f"{one.label}: {value:,.{one.decimals}f}."
        for one in others
        if (value := round(plan.figures[one.name], one.decimals))
    ]
    headline = rule.headline.format(count(round(plan.figures[first.name]), first.unit))
    if not rule.kind:
        return "neutral", headline, " ".join(detail)
    found = [row for row in plan.exceptions if row["kind"] == rule.kind]
    if not found:
        return "good", "Yes", " ".join(detail)
    weeks = sorted({plan.labels.index(row["week"]) for row in found})
    tone = _TONES[found[0]["severity"]]  # The gravest comes first.
    return tone, headline, " ".join([f"In {week_ranges(plan.labels, weeks, most=2)}.", *detail])


def _extra_hours(plan: PublishedPlan) -> tuple[Tone, str, str]:
    if not plan.requests:
        return "good", "Nobody", "The plan needs no site to be asked for extra hours."
    hours, cost = (sum(one[column] for one in plan.requests) for column in ("hours", "cost"))
    week = plan.requests[0]["ask_by_week"]
    first = [one for one in plan.requests if one["ask_by_week"] == week]
    is_due = week == plan.run["first_week"]
    whom = first[0]["site"] if len(first) == 1 else count(len(first), "site")
    weeks = count(len({one["week"] for one in plan.requests}), "week")
    return (
        "watch" if is_due else "neutral",
        f"Ask {whom} {'this week' if is_due else f'by {week}'}",
        f"{_request(first[0])}{', and others' if first[1:] else ''}. In all {in_hours(hours)} in "
        f"{weeks}, which cost {cost:,.0f}.",
    )


def _steady_work(plan: PublishedPlan) -> tuple[Tone, str, str]:
    """The frozen weeks are past planning, so they do not set the tone."""
    lacking, frozen = Counter[str](), 0.0
    for spell in plan.spells:
        if spell["kind"] == "below_minimum" and spell["reason"] == "frozen_weeks":
            frozen += spell["size"]
        elif spell["kind"] == "below_minimum":
            lacking[spell["reason"]] += spell["size"]
    detail = [f"{REASONS[reason]}: {in_hours(hours)}." for reason, hours in lacking.most_common()]
    if frozen:
        detail.append(f"The frozen weeks lack {in_hours(frozen)} of filling.")
    if not lacking:
        headline = f"Yes, in every {'open ' if frozen else ''}week"
        return "good", headline, " ".join(detail) or "No site falls below its minimum."
    weeks = [
        at
        for at, week in enumerate(plan.weeks)
        if week["hours_below_minimum"] and week["phase"] != "frozen"
    ]
    sites = [s["site"] for s in plan.sites if any(s["hours_below_minimum"][at] for at in weeks)]
    where = f"At {listed(sites, most=3)}, in {week_ranges(plan.labels, weeks, most=2)}."
    return "watch", f"{in_hours(lacking.total())} below the minimums", " ".join([where, *detail])


def _expiry(plan: PublishedPlan) -> tuple[Tone, str, str]:
    if not plan.expiring:
        return "good", "Nothing", "Every batch sells before its date, if demand is as forecast."
    headline = count(plan.run["expiring_jars"], "jar")
    if plan.run["expiring_value"] >= 0.5:
        headline += f", worth {plan.run['expiring_value']:,.0f}"
    in_time = [one for one in plan.expiring if one["last_week"] >= plan.run["first_week"]]
    detail = [f"Of {count(len({one['sku'] for one in plan.expiring}), 'product')}."]
    for one in [one for one in in_time if not one["fill_week"]][:1]:
        detail.append(
            f"First sell off {one['quantity']:,} of {one['name']}, by {one['last_week']}."
        )
    if too_old := plan.run["expiring_jars"] - sum(one["quantity"] for one in in_time):
        detail.append(f"For {too_old:,} it is too late already.")
    if new := sum(one["quantity"] for one in in_time if one["fill_week"]):
        detail.append(f"New fills leave {new:,}, which the projection still counts as stock.")
    return "watch", headline, " ".join(detail)


_OWN_ANSWERS = {"extra_hours": _extra_hours, "steady_work": _steady_work, "expiry": _expiry}
