"""The questions that a planner opens a plan with, answered in a sentence or two each."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from tasks.common.gaps import NO_BOUND_FOR_KITS, steady_gap
from tasks.report import plant
from tasks.report.hindsight import last_week
from tasks.report.published import PublishedPlan
from tasks.report.rerun import rerun
from tasks.report.service import at_risk, expected_service, left_out
from tasks.report.words import (
    REASONS,
    Tone,
    changes_in_brief,
    count,
    in_hours,
    joined,
    reasons_in_brief,
    share_met,
    week_ranges,
)

_WIDE_GAP = 0.02
_POOR_FILL_RATE = 0.98
_STEADY = 0.8
_BUSY = 0.95
_WORST_FIRST: tuple[Tone, ...] = ("bad", "watch", "good")


@dataclass(frozen=True)
class Answer:
    question: str
    tone: Tone
    headline: str
    detail: str


def answers(plan: PublishedPlan) -> dict[str, Answer]:
    past = plan.last_week
    runs_out = "What runs out, and why?"
    if plan.knows_risk:
        runs_out = "What runs out if the forecast holds?"
    found = {
        "rerun": plan.run["replaced_run_id"] and Answer("What did the edit change?", *rerun(plan)),
        "quality": Answer("Is the plan good?", *_quality(plan)),
        "risk": plan.knows_risk and Answer("What is at risk in the frozen weeks?", *at_risk(plan)),
        "shortages": Answer(runs_out, *_shortages(plan)),
        "last-week": past and Answer("How did last week go?", *last_week(past)),
        "changes": Answer("What changed?", *_changes(plan)),
        "hours": Answer("Where are hours short?", *_hours(plan)),
    }
    for rule in plan.rules:
        found[rule.name] = Answer(rule.question, *plant.answer(plan, rule))
    given = {name: answer for name, answer in found.items() if answer}
    if plan.unforecast:
        given |= _qualified(plan, given)
    return {name: _doubted(answer, plan.stale.warning(name)) for name, answer in given.items()}


def _doubted(answer: Answer, warning: str) -> Answer:
    """No answer that rests on stale data is good."""
    if answer.tone != "good" or not warning:
        return answer
    return replace(answer, tone="watch", detail=f"{warning} {answer.detail}".strip())


def _qualified(plan: PublishedPlan, given: dict[str, Answer]) -> dict[str, Answer]:
    """No answer that rests on demand is good while some sales are no part of it."""
    names = joined([product["name"] for product in plan.unforecast], most=2)
    jars = count(math.ceil(sum(product["weekly_sales"] for product in plan.unforecast)))
    caveats = {
        "quality": f"Nothing is planned for sales of about {jars} a week, of {names}.",
        "risk": f"That is only a rough guess for {left_out(plan)}.",
        "shortages": f"That leaves out {left_out(plan)}.",
        "hours": f"That leaves out {left_out(plan)}.",
    }
    without = f"; no forecast for {count(len(plan.unforecast), 'product')}"
    return {
        name: replace(
            answer,
            tone="watch" if answer.tone == "good" else answer.tone,
            headline=answer.headline + (without if name == "quality" else ""),
            detail=f"{caveats[name]} {answer.detail}",
        )
        for name, answer in given.items()
        if name in caveats
    }


def _quality(plan: PublishedPlan) -> tuple[Tone, str, str]:
    tone, headline, detail = _quality_as_forecast(plan)
    if not plan.knows_risk:
        return tone, headline, detail
    service_tone, service, losses = expected_service(plan)
    as_forecast = f"If demand is as forecast: {headline[0].lower()}{headline[1:]}."
    worst = min(tone, service_tone, key=_WORST_FIRST.index)
    return worst, service, f"{losses} {as_forecast} {detail}"


def _quality_as_forecast(plan: PublishedPlan) -> tuple[Tone, str, str]:
    run, gap = plan.run, plan.run["gap"]
    met = f"{share_met(run['fill_rate'])} of" if run["lost_sales"] else "All"
    headline = f"{met} demand met"
    detail = f"The plan spends {run['money']:,.0f} in {count(len(plan.weeks), 'week')}. "
    rival = "No valid plan"
    if (steady := steady_gap(run)) is not None:
        detail += f"Its gap of {gap:.2%} includes the price of keeping to the earlier plan. "
        gap, rival = steady, "No plan that is as steady"
    is_wide = not plan.kits if gap is None else gap > _WIDE_GAP  # With kits, no method does better.
    if gap is None and plan.kits:
        detail += f"A cheaper one may exist: {NO_BOUND_FOR_KITS}."
    elif gap is None:
        detail += f"The method {run['lot_sizing']} proves no bound, so a cheaper plan may exist."
    elif gap < 1e-9:
        headline += ", at least cost"
        detail += f"{rival} costs less."
    else:
        headline += f"; at most {math.ceil(round(gap * 1000, 6)) / 10:g}% left to save"
        most = math.ceil(run["cost"] - run["lower_bound"] - (run["steadiness_cost"] or 0))
        detail += f"{rival} saves more than {most:,} in money and penalties."
    if run["lot_sizing_status"] == "time_limit":
        detail += " The search was stopped by time_limit."
    if run["fill_rate"] < _POOR_FILL_RATE:
        return "bad", headline, detail
    return "watch" if is_wide else "good", headline, detail


def _shortages(plan: PublishedPlan) -> tuple[Tone, str, str]:
    def spells(kind: str) -> list[dict]:
        return [spell for spell in plan.spells if spell["kind"] == kind]

    out, lost = {spell["sku"] for spell in spells("stock_out")}, Counter[str]()
    for spell in spells("stock_out"):
        lost[spell["reason"]] += round(spell["size"])
    thin = {spell["sku"] for spell in spells("thin_buffer")} - out
    lacking = {spell["component"] for spell in spells("component_shortage")}
    causes = [f"{REASONS[reason]}: {count(jars, 'jar')}." for reason, jars in lost.most_common(3)]
    if thin:
        other = "other product" if out else "product"
        causes.append(f"{count(len(thin), other)} will dip below the buffer.")
    headline = "No product runs out"
    if plan.unforecast:
        headline = "No product with a forecast runs out"
    if out:
        headline = f"{count(len(out), 'product')} will run out, losing {count(lost.total(), 'jar')}"
    if lacking:
        headline += f"; {count(len(lacking), 'component')} will be short"
    tone: Tone = "bad" if out or lacking else "good"
    return tone, headline, " ".join(causes) or "Every product keeps its buffer in every week."


def _changes(plan: PublishedPlan) -> tuple[Tone, str, str]:
    run = plan.run
    if run["previous_run_id"] is None:
        later = "Next week's report will list the fills that are new, dropped, moved or resized."
        return "neutral", "There is no earlier plan to compare with", later
    previous = f"the plan from {run['previous_week']}" if run["previous_week"] else "the last plan"
    if run["plan_stability"] is None:
        why = f"None is in a week that {previous} shares."
        return "neutral", "There are no fills to compare", why
    if not plan.changes:
        return "good", "Nothing has changed", f"Every fill is as in {previous}."
    frozen = any(change["is_frozen"] for change in plan.changes)
    detail = f"Against {previous}: {changes_in_brief(plan.changes)}"
    stability, which = run["plan_stability"], "all fills"
    soon = plan.labels[: plan.settings["frozen_weeks"] + plan.settings["stability_weeks"]]
    if why := reasons_in_brief(
        [one for one in plan.changes if {one["week"], one["previous_week"]} & set(soon)]
    ):
        detail += f" Why, up to {soon[-1]}: {why}."
    if run["near_fills_unchanged"] is not None:
        detail = f"{run['near_fills_unchanged']:.0%} keep both week and quantity. {detail}"
    if run["near_plan_stability"] is not None:
        near = soon[plan.settings["frozen_weeks"] :]
        stability = run["near_plan_stability"]
        which = f"fills in {week_ranges(near, range(len(near)))}"
    tone: Tone = "good" if stability >= _STEADY and not frozen else "watch"
    return tone, f"{stability:.0%} of {which} keep their week", detail


def _hours(plan: PublishedPlan) -> tuple[Tone, str, str]:
    weeks, labels = plan.weeks, plan.labels
    short = [at for at, week in enumerate(weeks) if week["hours_short"] > 0]
    full = [
        at
        for at, week in enumerate(weeks)
        if week["hours_used"] > _BUSY * week["hours_available"] > 0
    ]
    dearest = max(weeks, key=lambda week: week["hour_value"] or 0)
    detail = []
    if overtime := plan.run["overtime_hours"]:
        sites = [site["site"] for site in plan.sites if any(site["overtime_hours"])]
        where = sites[0] if len(sites) == 1 else count(len(sites), "site")
        detail.append(f"Firm orders need {in_hours(overtime)} of overtime at {where}.")
    if (value := dearest["hour_value"] or 0) >= 1:
        # The figure is money only if the hour has next to no penalty to save.
        is_money = plan.run["penalties"] - plan.run["unavoidable_cost"] < value / 10 and not short
        gain = f"save about {value:,.0f}" if is_money else "help most"
        detail.append(f"One more hour would {gain} in {dearest['week']}.")
    if plan.run["utilisation"] is not None:
        detail.append(f"The plan uses {plan.run['utilisation']:.0%} of all hours.")
    if short:
        hours = sum(week["hours_short"] for week in weeks)
        headline = f"About {in_hours(hours)} short, in {week_ranges(labels, short, most=1)}"
        causes = {(spell["kind"], spell["reason"]) for spell in plan.spells}
        if overtime or ("stock_out", "not_enough_hours") in causes:
            return "bad", headline, " ".join(detail)
        harm = "That thins buffers, and loses no sale"
        harm += " if demand is as forecast." if plan.knows_risk else "."
        return "watch", headline, " ".join([harm, *detail])
    if bought := sum(1 for week in weeks if week["extra_hours"]):
        return "watch", f"Nowhere, with extra hours in {count(bought, 'week')}", " ".join(detail)
    if full:
        detail.insert(0, f"Over {_BUSY:.0%} is used in {week_ranges(labels, full)}.")
        return "watch", f"Nowhere, but {count(len(full), 'week')} will be full", " ".join(detail)
    return "good", "Nowhere: the hours suffice", " ".join(detail)
