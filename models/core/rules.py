"""Every cost term and rule of the plant, each declared once with its figures and its words.

The evaluator, the published tables, the explanations of shortages, the report and the trials loop
over TERMS and RULES. docs/architecture.md has the recipe for adding one.
"""

from collections.abc import Iterator

import numpy as np

from models.core.arrays import Floats
from models.core.declarations import Breach, CostTerm, Figure, Rule, Usage
from models.core.expiry import NO_DATE
from models.core.kit_shortages import kits_without_jars
from models.core.left_over import left_over, products_left_over
from models.core.problem import Problem
from models.core.shelf_life import fills_that_expire
from models.core.smoothing import highest_money_price, smoothing_band
from models.core.stock import expiring_fills, lacking_for_kits, replay, waiting
from models.core.timetable import extra_hours_used, filling_hours, hours_below_minimum, most_filling

HOLDING = CostTerm(
    "holding_cost",
    label="Holding stock",
    reads="by_product",
    price=lambda problem: problem.per_product("holding_cost")[:, None],
    amount=lambda problem, usage: usage.by_product.closing,
)
SETUP = CostTerm(
    "setup_cost",
    label="Set-ups",
    reads="by_product",
    price=lambda problem: problem.per_product("setup_cost")[:, None],
    amount=lambda problem, usage: usage.by_product.fills,
)
STOCKOUT = CostTerm(
    "stockout_cost",
    label="Lost sales",
    reads="by_product",
    price=lambda problem: problem.stockout_cost,
    amount=lambda problem, usage: usage.by_product.lost_sales,
    is_money=False,
)
BUFFER = CostTerm(
    "buffer_cost",
    label="Thin buffers",
    reads="by_product",
    price=lambda problem: problem.per_product("buffer_cost")[:, None],
    amount=lambda problem, usage: usage.by_product.shortfall,
    is_money=False,
)
SMOOTHING = CostTerm(
    "smoothing_cost",
    label="Uneven weeks",
    reads="totals",
    price=lambda problem: problem.smoothing_cost,
    amount=lambda problem, usage: smoothing_band(problem).excess_by_week(usage.totals.jars),
    is_money=False,
    is_priced_as_money=lambda p: (
        p.smoothing_cost <= highest_money_price(p.per_product("holding_cost"))
    ),
)
DEEP_CLEANS = CostTerm(
    "deep_clean_cost",
    label="Deep cleans",
    reads="schedule",
    price=lambda problem: problem.deep_clean_cost,
    amount=lambda problem, usage: np.bincount(
        [job.week for job in usage.jobs if job.is_deep_clean], minlength=problem.weeks
    ),
    is_minimised=False,
)

# Its requests, and the exceptions that follow from them, are in sql/marts/extra_hours_plan.sql.
EXTRA_HOURS = Rule(
    "extra_hours",
    applies=lambda problem: [[site.extra_hours > 0] for site in problem.sites],
    cost=CostTerm(
        "extra_hour_cost",
        label="Extra hours",
        reads="schedule",
        price=lambda problem: problem.extra_hour_cost[:, None],
        amount=lambda problem, usage: extra_hours_used(problem, usage.hours_used),
    ),
    figures=(
        Figure(
            "extra_hours",
            label="Extra hours",
            unit="hour",
            value=lambda p, usage, weeks: extra_hours_used(p, usage.hours_used)[:, weeks].sum(),
            decimals=1,
        ),
    ),
    question="Who is to work extra hours?",
    kind="extra_hours",
    kind_label="Extra hours",
    reasons={"notice": "Last week to ask"},
)


def _weeks_below_minimum(problem: Problem, usage: Usage) -> Iterator[Breach]:
    filling, least = filling_hours(problem, usage.jobs), problem.min_hours
    below = hours_below_minimum(problem, usage.jobs)
    most = most_filling(problem, usage.by_product.jars)
    for site, week in np.argwhere(below).tolist():
        at, is_frozen = (site, week), week < problem.frozen_weeks
        all_filling, all_minimums = filling[:, week].sum(), least[:, week].sum()
        reason = "too_little_work"
        if is_frozen:
            reason, advice = "frozen_weeks", "The week is frozen. Give it a firm order"
        elif all_filling < all_minimums:
            advice = (
                f"All sites together have {all_filling:,.1f} h, and their minimums add up to "
                f"{all_minimums:,.1f}. Bring a fill forward with a firm order"
            )
        elif most[at] < least[at]:
            advice = (
                f"All the fills that it may take in this week come to {most[at]:,.1f} h. "
                "Bring one forward with a firm order"
            )
        else:
            reason = "whole_fills"
            advice = (
                "The week has work enough, but a fill goes to one site whole, and the schedule "
                "found no better way to share them. Give it a firm order"
            )
        # Rounded apart, so that the two never look the same.
        has, needs = np.floor(round(10 * filling[at], 4)), np.ceil(round(10 * least[at], 4))
        yield Breach(
            week,
            below[at],
            "info" if is_frozen or below[at] <= least[at] / 10 else "warning",
            reason,
            f"It has {has / 10:,.1f} h of filling, against a minimum of {needs / 10:,.1f}. "
            f"{advice}, or give it other work.",
            site=problem.sites[site].name,
            advises_firm_order=True,
        )


STEADY_WORK = Rule(
    "steady_work",
    applies=lambda problem: problem.min_hours.any(),
    figures=(
        Figure(
            "hours_below_minimum",
            label="Hours below the minimums",
            unit="hour",
            value=lambda p, usage, weeks: hours_below_minimum(p, usage.jobs)[:, weeks].sum(),
            decimals=1,
            sentence="The sites are {} below their minimums",
            comparison="leaves the sites {} below their minimums",
        ),
    ),
    question="Does every site have work?",
    section="hours",
    kind="below_minimum",
    kind_label="Below minimum",
    reasons={"too_little_work": "Too little work", "whole_fills": "Fills do not divide"},
    breaches=_weeks_below_minimum,
)


def _expiring_jars(problem: Problem, usage: Usage, weeks: slice) -> Floats:
    """By product: of the opening stock, and of the fills in these weeks."""
    of_fills = expiring_fills(problem, usage.by_product.jars)[:, weeks].sum(axis=1)
    return np.array(list(map(sum, problem.expiring)), dtype=float) + of_fills


# Its list is sql/marts/expiring_stock.sql, from which the opening stock's exceptions follow.
EXPIRY = Rule(
    "expiry",
    applies=lambda problem: any(
        p.shelf_life_weeks is not None or any(batch.weeks < NO_DATE for batch in p.batches)
        for p in problem.products
    ),
    figures=(
        Figure(
            "expiring_jars",
            label="Jars that expire",
            unit="jar",
            value=lambda problem, usage, weeks: _expiring_jars(problem, usage, weeks).sum(),
            sentence="{} cannot be sold in time",
            comparison="has {} expire",
        ),
        Figure(
            "expiring_value",
            label="Their value",
            unit="",
            value=lambda p, *plan: (_expiring_jars(p, *plan) * p.per_product("unit_cost")).sum(),
        ),
    ),
    question="What will expire?",
    kind="expiry",
    kind_label="Will expire",
    reasons={"too_little_demand": "Too little demand", "too_old": "Too old to sell"},
    breaches=fills_that_expire,
    needs={"min_shelf_life_weeks": "unless some stock has a best_before or a shelf_life_weeks"},
)


def _expiring_units(problem: Problem, usage: Usage, weeks: slice) -> Floats:
    """By component: what is left of the batches whose last week is one of these, or has passed."""
    units, end = np.zeros(len(problem.components)), len(range(problem.weeks)[weeks])
    for at, component in enumerate(problem.components):
        if component.batches:
            expired = component.expired(component.units_in(usage.by_product.jars))
            units[at] = expired[: end + 1].sum()
    return units


# Its exceptions name dates and units, and so are in sql/marts/plant_exceptions.sql.
COMPONENT_EXPIRY = Rule(
    "component_expiry",
    applies=lambda problem: any(component.batches for component in problem.components),
    figures=(
        Figure(
            "expiring_components",
            label="Components with stock that expires",
            unit="component",
            value=lambda *plan: (_expiring_units(*plan) > 0).sum(),
        ),
        Figure(
            "expiring_component_value",
            label="Value of expiring components",
            unit="",
            value=lambda p, *plan: _expiring_units(p, *plan) @ [c.unit_cost for c in p.components],
        ),
    ),
    question="Are components used before their date?",
    headline="Stock of {} will expire",
    kind="component_expiry",
    kind_label="Component expires",
    reasons={"too_little_use": "Too little use"},
)


def _mean_waiting(problem: Problem, usage: Usage, weeks: slice) -> Floats:
    """By product."""
    return waiting(problem, usage.by_product.jars)[:, weeks].mean(axis=1)


RELEASE = Rule(
    "release",
    applies=lambda problem: any(
        p.release_weeks or any(batch.sellable_from for batch in p.batches) for p in problem.products
    ),
    figures=(
        Figure(
            "average_waiting_stock",
            label="Mean jars waiting",
            unit="jar",
            value=lambda *plan: _mean_waiting(*plan).sum(),
        ),
        Figure(
            "average_waiting_value",
            label="Mean value waiting",
            unit="",
            value=lambda p, *plan: _mean_waiting(p, *plan) @ p.per_product("unit_cost"),
        ),
    ),
    question="How much waits for its release?",
    headline="{} on average",
    section="weeks",
)

KITS = Rule(
    "kits",
    applies=lambda problem: bool(problem.parts),
    figures=(
        Figure(
            "jars_lacking_for_kits",
            label="Jars that kits lack",
            unit="jar",
            value=lambda p, usage, weeks: lacking_for_kits(p, usage.by_product)[:, weeks].sum(),
            sentence="Its kits lack {}",
            comparison="leaves its kits {} short",
        ),
        Figure(
            "kits_filled",
            label="Kits filled",
            unit="kit",
            value=lambda problem, usage, weeks: usage.by_product.jars[problem.is_kit, weeks].sum(),
        ),
        Figure(
            "jars_for_kits",
            label="Jars for kits",
            unit="jar",
            value=lambda problem, usage, weeks: problem.taken[:, weeks].sum(),
        ),
    ),
    question="Do the kits get their jars?",
    headline="They lack {}",
    kind="kit_shortage",
    kind_label="Kit lacks jars",
    breaches=kits_without_jars,
)


def overflow_jars(problem: Problem, usage: Usage) -> Floats:
    """By week: the jars above `max_stock`."""
    room = np.inf if problem.max_stock is None else float(problem.max_stock)
    return np.maximum(0.0, usage.totals.closing - room)


def _weeks_that_overflow(problem: Problem, usage: Usage) -> Iterator[Breach]:
    room, over = problem.max_stock or 0, overflow_jars(problem, usage)
    ordered = np.maximum(0, problem.firm_quantity)
    unfilled, firm = (replay(problem, fills).closing.sum(0) for fills in (0 * ordered, ordered))
    buffers = problem.buffer.sum(axis=0)
    for week in np.flatnonzero(over).tolist():
        reason, advice = None, "raise overflow_cost"
        if unfilled[week] > room:
            reason = "opening_stock"
            advice = f"sell some off: {unfilled[week] - room:,} would be over with no fill at all"
        elif firm[week] > room:
            reason = "firm_order"
            advice = f"put off firm orders: {firm[week] - room:,} would be over with those alone"
        elif buffers[week] > room:
            reason = "buffers"
            advice = f"aim at smaller buffers: those alone come to {buffers[week]:,} jars"
        yield Breach(
            week,
            over[week],
            "info" if over[week] <= room / 20 else "warning",
            reason,
            f"The stock is {over[week]:,.0f} jars above the max_stock of {room:,}. "
            f"Find room for them, or {advice}.",
        )


STORAGE = Rule(
    "storage",
    applies=lambda problem: problem.max_stock is not None,
    cost=CostTerm(
        "overflow_cost",
        label="Outside storage",
        reads="totals",
        price=lambda problem: problem.overflow_cost,
        amount=overflow_jars,
        alternative="raise max_stock",
    ),
    figures=(
        Figure(
            "max_overflow_jars",
            label="Most jars over max_stock",
            unit="jar",
            value=lambda problem, usage, weeks: overflow_jars(problem, usage)[weeks].max(),
        ),
        Figure(
            "peak_stock",
            label="Most jars in stock",
            unit="jar",
            value=lambda problem, usage, weeks: usage.totals.closing[weeks].max(),
        ),
    ),
    question="Does the stock fit?",
    headline="Up to {} too many",
    section="weeks",
    kind="overflow",
    kind_label="Warehouse full",
    reasons={"buffers": "Buffers"},
    breaches=_weeks_that_overflow,
    needs={"overflow_cost": "without a max_stock"},
)

# What it forbids is part of Problem.cover_limit.
DELISTING = Rule(
    "delisting",
    applies=lambda problem: any(product.is_delisted for product in problem.products),
    figures=(
        Figure(
            "left_over_jars",
            label="Jars left over",
            unit="jar",
            value=lambda problem, usage, weeks: left_over(problem, usage.by_product).sum(),
            sentence="{} will be left of delisted products",
            comparison="leaves {} of delisted products",
        ),
        Figure(
            "left_over_value",
            label="Value left over",
            unit="",
            value=lambda p, usage, _: left_over(p, usage.by_product) @ p.per_product("unit_cost"),
        ),
    ),
    question="Does stock sell before it is delisted?",
    headline="{} left over",
    kind="left_over",
    kind_label="Left over",
    reasons={"delisting": "Delisting"},
    breaches=products_left_over,
)

RULES = (EXTRA_HOURS, STEADY_WORK, EXPIRY, COMPONENT_EXPIRY, RELEASE, KITS, STORAGE, DELISTING)
BASIC_TERMS = (HOLDING, SETUP, STOCKOUT, BUFFER, SMOOTHING, DEEP_CLEANS)
TERMS = (*BASIC_TERMS, *(rule.cost for rule in RULES if rule.cost))
FIGURES = tuple(figure for rule in RULES for figure in rule.figures)
