"""Seeded problems: tiny ones that brute force can solve, and a grocer of any size."""

import itertools
import math
import random
from dataclasses import replace

from models.core.components import Component, DatedStock
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import ChangeoverKey, FirmOrder, Problem, Product, Site

ALLERGENS = ((), ("gluten",), ("nuts",), ("milk",), ("gluten", "nuts"))
PLANT_RULES = ("steady_work", "extra_hours", "components", "expiry", "storage", "life")


def tiny_problem(seed, products=None, weeks=None, sites=None, **overrides):
    """Over the seeds, every rule comes up. `overrides` replace fields of the Problem.

    A site fills about six jars a week at most, so that every plan can be enumerated.
    """
    rng = random.Random(seed)
    products = products or rng.choice((2, 3, 3))
    weeks = weeks or (3 if products > 2 else rng.choice((4, 5)))
    sites = sites or rng.choice((1, 2, 2))
    fields = {
        "products": tuple(_tiny_product(rng, index, weeks) for index in range(products)),
        "sites": _tiny_sites(rng, sites, weeks),
        "weeks": weeks,
        "frozen_weeks": rng.choice((0, 0, 1)),
        "fill_rates": _tiny_fill_rates(rng, products, sites),
        "changeovers": _tiny_changeovers(rng, products, sites),
        "smoothing": rng.choice((0.05, 0.25)),
        "smoothing_cost": rng.choice((0, 0, 2, 15)),
        "deep_clean_hours": rng.choice((0.5, 1.0)),
        "deep_clean_cost": rng.choice((3, 12)),
        "allergen_rule": rng.choice(("carry_over", "carry_over", "any_difference")),
        "tail_weeks": seed % 3 // 2,
    } | overrides
    return Problem(**{"firm_orders": _tiny_firm_orders(rng, Problem(**fields))} | fields)


def _tiny_product(rng, index, weeks):
    multiple = rng.choice((1, 1, 1, 2, 3))
    min_lot = rng.choice((1, 1, 2, 3))
    return Product(
        sku=f"P{index}",
        forecast=tuple(rng.choice((0, 1, 1, 2, 2, 3, 4)) for _ in range(weeks)),
        opening_stock=rng.choice((0, 0, 1, 3, 5)),
        jars_per_hour=rng.choice((1.5, 2.0, 2.0)),
        allergens=frozenset(rng.choice(ALLERGENS)),
        category=rng.choice("ABC"),
        unit_cost=rng.choice((1.0, 2.5)),
        min_lot=min_lot,
        max_lot=rng.choice((None, None, None, min_lot + multiple + 1)),
        lot_multiple=multiple,
        safety_stock=rng.choice((0, 0, 0, 2)),
        max_cover_weeks=rng.choice((None, None, None, 1, 2)),
        available_from=rng.choice((0, 0, 0, 0, 1, 2)),
        holding_cost=rng.choice((0.0, 0.5, 1.0, 2.0)),
        setup_cost=rng.choice((0.0, 4.0, 10.0)),
        # A sale that costs less than the buffer tempts a linear model to hold jars back.
        stockout_cost=rng.choice((2.0, 30.0, 30.0, 1000.0)),
        buffer_cost=rng.choice((0.0, 3.0, 3.0, 12.0)),
        buffer_weeks=rng.choice((0, 1, 1, 2)),
        setup_hours=rng.choice((0.0, 0.25, 0.25, 0.5)),
    )


def _tiny_sites(rng, count, weeks):
    closed = rng.randrange(weeks) if rng.random() < 0.25 else None
    sites = []
    for index in range(count):
        usual = rng.choice((2.0, 2.5, 3.0, 3.5)) + (count == 1)
        hours = [rng.choice((usual, usual, usual, usual, 1.5, 0.0)) for _ in range(weeks)]
        sites.append(
            Site(
                name=f"S{index}",
                hours=tuple(0.0 if week == closed else hours[week] for week in range(weeks)),
                speed=rng.choice((1.0, 1.0, 0.75)),
                # The first site may fill everything, so that every firm order has a place.
                excluded_allergens=frozenset({"nuts"} if index and rng.random() < 0.3 else ()),
            )
        )
    return tuple(sites)


def _tiny_fill_rates(rng, products, sites):
    if sites == 1 or rng.random() < 0.7:
        return {}
    return {(rng.randrange(products), sites - 1): rng.choice((0.0, 1.0, 2.5))}


def _tiny_changeovers(rng, products, sites):
    if rng.random() < 0.7:
        return {}
    rows = {}
    for _ in range(2 * products):
        previous, product = rng.sample([None, *range(products)], 2)
        if product is not None:
            site = rng.choice((None, rng.randrange(sites)))
            rows[ChangeoverKey(site, previous, product)] = rng.choice((0.0, 0.1, 0.75, 2.0))
    return rows


def _tiny_firm_orders(rng, problem):
    orders = []
    has_orders = rng.random() < 0.5
    for product in range(len(problem.products)):
        for week in range(problem.weeks):
            if has_orders and rng.random() < (0.5 if week < problem.frozen_weeks else 0.15):
                site = rng.choice((None, rng.randrange(len(problem.sites))))
                allowed = site is not None and problem.rates[product, site] > 0
                quantity = rng.choice((0, 1, 2, 5, 7))
                orders.append(FirmOrder(product, week, quantity, site if allowed else None))
    return tuple(orders)


def tiny_plant(seed, rules=PLANT_RULES, **overrides):
    """`tiny_problem`, with some of the rules that apply only where the input asks for them.

    `brute_force` knows the PLANT_RULES. For "release", "shelf_life", "dated_components" and "kits",
    use `every_plan`.
    """
    rng, problem = random.Random(f"plant {seed}"), tiny_problem(seed, **overrides)
    sites, products, fields = problem.sites, problem.products, {}
    if "steady_work" in rules:
        sites = tuple(replace(site, min_share=rng.choice((0, 0.3, 0.6))) for site in sites)
    if "extra_hours" in rules:
        sites = tuple(_with_extra_hours(rng, site) for site in sites)
    if "components" in rules:
        components = tuple(_tiny_component(rng, name, problem) for name in ("lid", "bulk"))
        fields |= {"components": components, "components_limit_fills": True}
    if "expiry" in rules:
        products = tuple(_with_batches(rng, product, problem.weeks) for product in products)
    if "storage" in rules:
        fields |= {"max_stock": rng.choice((0, 2, 4, 7)), "overflow_cost": rng.choice((1, 4, 40))}
    if "life" in rules:
        products = tuple(_with_a_life(rng, product, problem.weeks) for product in products)
    if "release" in rules:
        products = tuple(_with_a_wait(rng, product) for product in products)
    if "shelf_life" in rules:
        lives = (rng.choice((None, p.release_weeks + 1, p.release_weeks + 2)) for p in products)
        products = tuple(map(lambda p, life: replace(p, shelf_life_weeks=life), products, lives))
    if "dated_components" in rules:
        components = (_with_dates(rng, _tiny_component(rng, name, problem)) for name in "xy")
        fields |= {"components": tuple(components), "components_limit_fills": True}
    if "kits" in rules:
        order = rng.sample(range(len(products)), len(products))
        pairs = list(itertools.combinations(order, 2))
        pairs = rng.sample(pairs, rng.randint(1, len(pairs)))
        fields["parts"] = tuple(Part(*pair, rng.choice((1, 1, 2, 0.5))) for pair in pairs)
    return replace(problem, sites=sites, products=products, **fields)


def _with_a_wait(rng, product):
    waiting = [Batch(rng.choice((NO_DATE, 3)), 2, rng.randint(1, 3))] * rng.randint(0, 1)
    return replace(
        product,
        release_weeks=rng.choice((0, 1, 1, 2)),
        opening_stock=product.opening_stock + 2 * len(waiting),
        batches=tuple(sorted([*product.batches, *waiting])),
    )


def _with_dates(rng, component):
    batches = sorted(DatedStock(rng.randint(0, 3), rng.choice((1.5, 4))) for _ in range(2))
    stock = component.stock / 2 + sum(batch.units for batch in batches)
    return replace(component, stock=stock, batches=tuple(batches))


def living(product, first=0, last=None):
    """With no demand outside those weeks."""
    end = math.inf if last is None else last
    forecast = tuple(jars * (first <= week <= end) for week, jars in enumerate(product.forecast))
    return replace(product, forecast=forecast, first_sale_week=first, last_sale_week=last)


def _with_a_life(rng, product, weeks):
    last = rng.choice((None, None, weeks - 2, weeks - 1, weeks, rng.randint(-2, weeks + 2)))
    return living(product, rng.choice((0, 0, 0, 0, 1, 2)), last)


def _with_extra_hours(rng, site):
    """An hour less each week, so that they are wanted."""
    return replace(
        site,
        hours=tuple(max(0.0, hours - 1) for hours in site.hours),
        extra_hours=rng.choice((0, 0.5, 1.0, 1.5)),
        extra_hour_cost=rng.choice((0, 1, 5, 40)),
        extra_notice_weeks=rng.choice((0, 0, 1, 2)),
    )


def _tiny_component(rng, name, problem):
    users = rng.sample(range(len(problem.products)), rng.randint(1, len(problem.products)))
    return Component(
        name,
        stock=rng.choice((0, 2, 3.5, 6)),
        lead_time_weeks=rng.choice((1, 2, 3, 9)),
        return_rate=rng.choice((0, 0, 0.5)),
        return_lag_weeks=rng.choice((0, 1)),
        per_jar={product: rng.choice((1, 1, 0.5, 2)) for product in users},
        receipts=tuple(rng.choice((0, 0, 3)) for _ in range(problem.weeks - 1)),
    )


def _with_batches(rng, product, weeks):
    batches = sorted(Batch(rng.randint(0, weeks), rng.randint(1, 4)) for _ in range(2))
    jars = product.opening_stock // 2 + sum(batch.jars for batch in batches)
    return replace(product, opening_stock=jars, batches=tuple(batches))


def grocer(seed, products=20, weeks=15, load=0.8, rich=False, **overrides):
    """A growing grocer with a few fast sellers. `load` is filling hours over site hours.

    `rich` adds unequal sites, a nut-free one, a holiday, crates, cover limits and firm orders in
    two frozen weeks. `overrides` replace fields of the Problem.
    """
    rng = random.Random(seed)
    range_ = tuple(_grocery(rng, index, weeks, rich) for index in range(products))
    site_count = max(2, round(products / 80))
    needed = sum(sum(product.forecast) / product.jars_per_hour for product in range_)
    hours = max(2, round(needed / weeks / load / site_count))
    fields = {"products": range_, "weeks": weeks}
    if not rich:
        sites = tuple(Site(f"S{index + 1}", (hours,) * weeks) for index in range(site_count))
        return Problem(**fields | {"sites": sites} | overrides)
    sites = tuple(
        Site(
            name=f"S{index + 1}",
            hours=tuple(
                0 if week == 2 * weeks // 3 else round(hours * (1.2, 0.9, 1.0)[index % 3])
                for week in range(weeks)
            ),
            speed=(1.0, 1.2, 0.8)[index % 3],
            excluded_allergens=frozenset({"nuts"} if index == 1 else ()),
        )
        for index in range(site_count)
    )
    fields |= {"sites": sites, "frozen_weeks": 2, "firm_orders": _urgent_orders(range_)}
    return Problem(**fields | overrides)


def _grocery(rng, index, weeks, rich):
    sales = rng.lognormvariate(3.8, 1.0)
    peak, swing = rng.uniform(0, 52), rng.uniform(0, 0.25)
    category, min_lot = ("A", 500) if sales > 180 else ("B", 200) if sales > 55 else ("C", 100)
    is_late = rng.random() < 0.04
    return Product(
        sku=f"{index + 1:05d}",
        forecast=tuple(
            round(
                sales
                * (1 + 0.035 * week)
                * (1 + swing * math.cos((week - peak) * math.tau / 52))
                * rng.uniform(0.85, 1.15)
            )
            for week in range(weeks)
        ),
        opening_stock=round(sales * rng.uniform(1, 2 if is_late else min(15, 100 / sales**0.5))),
        jars_per_hour=rng.choice((300, 300, 300, 200, 200, 120)),
        allergens=frozenset(
            name
            for name, share in (("gluten", 0.25), ("nuts", 0.2), ("milk", 0.1), ("soy", 0.1))
            if rng.random() < share
        ),
        category=category,
        unit_cost=round(rng.uniform(0.5, 5), 2),
        min_lot=min_lot,
        lot_multiple=rng.choice((1, 6, 12, 24)) if rich else 1,
        max_cover_weeks=rng.choice((None, 10, 26)) if rich else None,
        available_from=rng.randint(2, 5) if is_late else 0,
    )


def _urgent_orders(products):
    """Six weeks of demand for each product that would run out within four."""
    urgent = [
        index
        for index, product in enumerate(products)
        if product.opening_stock < sum(product.forecast[:4]) and not product.available_from
    ]
    return tuple(
        FirmOrder(index, at % 2, max(products[index].min_lot, sum(products[index].forecast[:6])))
        for at, index in enumerate(urgent)
    )
