"""For each reason: a problem whose best plan is short for it, and the same with that lifted."""

from dataclasses import replace

import numpy as np

from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder, Problem, Product, Site
from models.explaining.shortages import explain_shortages
from tests.models.brute_force import brute_force

# Two jars a week for three weeks, at a site that can fill six a week.
OATS = Product("oats", (2, 2, 2), jars_per_hour=1, setup_hours=0, setup_cost=1, buffer_weeks=0)
SITE = Site("North", (6.0, 6.0, 6.0))
BASE = Problem((OATS,), (SITE,), weeks=3, smoothing_cost=0)


def oats(problem=BASE, **changes):
    return replace(problem, products=(replace(problem.products[0], **changes),))


def hours(*by_week, problem=BASE):
    return replace(problem, sites=(replace(SITE, hours=by_week),))


def explained(problem, plan=None, surcharge=None):
    plan = plan or brute_force(problem).plan
    return explain_shortages(problem, plan, evaluate(problem, plan).require_valid(), surcharge)


def plan_of(*jars):
    return Plan(np.array([jars]), tuple(((0,) if filled else (),) for filled in jars))


NUT_FREE = replace(BASE, sites=(replace(SITE, excluded_allergens=frozenset({"nuts"})),))
CLOSED_LATER = hours(6.0, 0.0, 0.0)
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
