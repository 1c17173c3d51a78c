"""For each reason: a problem whose best plan is short for it, and the same with that lifted."""

import random
from dataclasses import replace

import numpy as np

from models.core.components import Component
from models.core.evaluate import evaluate
from models.core.expiry import Batch
from models.core.kits import Part
from models.core.plan import Plan
from models.core.problem import FirmOrder, Problem, Product, Site
from models.explaining.shortages import explain_shortages
from models.explaining.spells import with_advice
from models.lot_sizing.parts.fitting import fit_to_sites
from tests.models.brute_force import brute_force
from tests.models.cases import PLANT_RULES, tiny_plant

# Two jars a week for three weeks, at a site that can fill six a week.
OATS = Product("oats", (2, 2, 2), jars_per_hour=1, setup_hours=0, setup_cost=1, buffer_weeks=0)
SITE = Site("North", (6.0, 6.0, 6.0))
BASE = Problem((OATS,), (SITE,), weeks=3, smoothing_cost=0)


def oats(problem=BASE, **changes):
    return replace(problem, products=(replace(problem.products[0], **changes),))


def hours(*by_week, problem=BASE):
    return replace(problem, sites=(replace(SITE, hours=by_week),))


def extra(problem, **terms):
    return replace(problem, sites=(replace(problem.sites[0], **terms),))


def component(name, stock, weeks=3, units=1, **terms):
    return Component(name, stock, lead_time_weeks=weeks, **{"per_jar": {0: units}} | terms)


def limited(*components, problem=BASE):
    return replace(problem, components=components, components_limit_fills=True)


def explained(problem, plan=None):
    plan = plan or brute_force(problem).plan
    return explain_shortages(problem, plan, evaluate(problem, plan).require_valid())


def advised(problem, plan):
    return with_advice(problem, plan, evaluate(problem, plan), explained(problem, plan))


def plan_of(*jars):
    return Plan(np.array([jars]), tuple(((0,) if filled else (),) for filled in jars))


def waiting_plant(seed, **overrides):
    return tiny_plant(
        seed, (*PLANT_RULES, "release", "shelf_life", "dated_components"), **overrides
    )


def kit_plant(seed, **overrides):
    rules = random.Random(seed).sample((*PLANT_RULES, "release", "shelf_life"), 4)
    return tiny_plant(seed, (*rules, "kits"), **overrides)


def careless_plan(problem, seed):
    """A valid plan that takes no care over shortages."""
    rng, plan = random.Random(seed), fit_to_sites(problem, np.maximum(0, problem.firm_quantity))
    for product, week in np.argwhere(problem.is_open):
        if rng.random() < 0.3 and problem.rates[product].any():
            fills = plan.fills.copy()
            fills[product, week] = problem.products[product].smallest_lot
            other = fit_to_sites(problem, fills)
            plan = plan if evaluate(problem, other).faults else other
    return plan


def gift_pack(problem=BASE, **jam):
    """Two packs a week, each with a jar of jam. By default, the jam has no customers."""
    products = replace(OATS, sku="pack"), replace(OATS, sku="jam", **{"forecast": (0,)} | jam)
    return replace(problem, products=products, parts=(Part(0, 1, 1),))


NUT_FREE = replace(BASE, sites=(replace(SITE, excluded_allergens=frozenset({"nuts"})),))
CLOSED_LATER = hours(6.0, 0.0, 0.0)
TOO_FEW_HOURS = hours(2.0, 2.0, 1.0)
CAUSES = {
    "frozen": ("frozen_weeks", replace(BASE, frozen_weeks=1), BASE),
    "bulk": ("bulk_not_available", oats(available_from=2), BASE),
    "small order": ("firm_order", replace(BASE, firm_orders=(FirmOrder(0, 0, 1),)), BASE),
    "forbidden fill": (
        "firm_order",
        replace(hours(2.0, 2.0, 2.0), firm_orders=(FirmOrder(0, 1, 0),)),
        hours(2.0, 2.0, 2.0),
    ),
    "frozen order": (
        "firm_order",
        replace(BASE, frozen_weeks=1, firm_orders=(FirmOrder(0, 0, 1),)),
        replace(BASE, frozen_weeks=1, firm_orders=(FirmOrder(0, 0, 2),)),
    ),
    "hours": ("not_enough_hours", hours(2.0, 1.0, 1.0), hours(2.0, 2.0, 2.0)),
    "changeover": ("not_enough_hours", oats(hours(2.0, 2.0, 2.0), setup_hours=0.5), BASE),
    "extra hours": (
        "not_enough_hours",
        extra(TOO_FEW_HOURS, extra_hours=0.5, extra_notice_weeks=2),
        extra(TOO_FEW_HOURS, extra_hours=1, extra_notice_weeks=2),
    ),
    "notice": (
        "not_enough_hours",
        extra(hours(1.0, 2.0, 2.0), extra_hours=1, extra_notice_weeks=1),
        extra(hours(1.0, 2.0, 2.0), extra_hours=1),
    ),
    "dear hours": (
        "cheaper",
        extra(oats(TOO_FEW_HOURS, stockout_cost=5), extra_hours=1, extra_hour_cost=8),
        extra(oats(TOO_FEW_HOURS, stockout_cost=5), extra_hours=1, extra_hour_cost=4),
    ),
    "storage": (
        "cheaper",
        replace(oats(safety_stock=1), max_stock=0, overflow_cost=11),
        replace(oats(safety_stock=1), max_stock=1, overflow_cost=11),
    ),
    "component": (
        "component",
        limited(component("LID", 5)),
        limited(component("LID", 5, receipts=(0, 0, 1))),
    ),
    "components": (
        "component",
        limited(component("LID", 5), component("OATS", 1, units=0.25)),
        limited(component("LID", 6), component("OATS", 1.5, units=0.25)),
    ),
    "expiry": (
        "frozen_weeks",
        replace(oats(opening_stock=6, batches=(Batch(1, 6),)), frozen_weeks=2),
        replace(oats(opening_stock=6, batches=(Batch(2, 6),)), frozen_weeks=2),
    ),
    "allergen": ("no_site", oats(NUT_FREE, allergens=frozenset({"nuts"})), NUT_FREE),
    "rate of 0": ("no_site", replace(BASE, fill_rates={(0, 0): 0.0}), BASE),
    "max lot": ("lot_rule", oats(max_lot=1), BASE),
    "lot that never fits": ("lot_rule", oats(min_lot=7), BASE),
    "lot too dear to hold": (
        "lot_rule",
        oats(forecast=(1, 0, 0), min_lot=6, holding_cost=1, stockout_cost=5),
        oats(forecast=(1, 0, 0), holding_cost=1, stockout_cost=5),
    ),
    "cover": (
        "cover_rule",
        oats(
            replace(CLOSED_LATER, firm_orders=(FirmOrder(0, 1, 0), FirmOrder(0, 2, 0))),
            max_cover_weeks=1,
        ),
        replace(CLOSED_LATER, firm_orders=(FirmOrder(0, 1, 0), FirmOrder(0, 2, 0))),
    ),
    "delisting": (
        "delisting",
        oats(forecast=(2, 2, 0), opening_stock=3, min_lot=5, last_sale_week=1),
        oats(forecast=(2, 2, 0), opening_stock=3, last_sale_week=1),
    ),
    "delisting in sight": (
        "delisting",
        oats(forecast=(1, 1, 1), min_lot=6, last_sale_week=4, max_cover_weeks=1),
        oats(forecast=(1, 1, 1), min_lot=6, last_sale_week=5, max_cover_weeks=1),
    ),
    "set-up": ("cheaper", oats(stockout_cost=1, setup_cost=7), oats(stockout_cost=1)),
    "thin buffer": (
        "cheaper",
        oats(safety_stock=1, buffer_cost=1, holding_cost=2),
        oats(safety_stock=1, buffer_cost=3, holding_cost=2),
    ),
    "smoothing": (
        "cheaper",
        replace(oats(forecast=(2, 0, 0), stockout_cost=3, holding_cost=9), smoothing_cost=9),
        oats(forecast=(2, 0, 0), stockout_cost=3, holding_cost=9),
    ),
}
