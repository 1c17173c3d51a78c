"""Seeded one-week problems, and their best schedule by trying everything."""

import itertools
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from models.core.plan import Plan
from models.core.problem import HOURS_TOLERANCE, ChangeoverKey, FirmOrder, Problem, Product, Site
from models.core.timetable import time_line
from tests.models.brute_force import may_fill

RULES = ("extra_hours", "steady_work")
_ALLERGENS = [frozenset(letters) for letters in ("", "", "g", "g", "n", "gn", "m", "gm", "s")]


def by_hand(jobs, hours, speeds=None, setup_hours=0.25, **fields):
    """Jobs are pairs of filling hours and allergens, a letter each. A jar takes 0.01 hours."""
    products = tuple(
        Product(
            f"P{job}",
            (round(100 * filling),),
            0,
            100.0,
            frozenset(letters),
            setup_hours=setup_hours,
        )
        for job, (filling, letters) in enumerate(jobs)
    )
    sites = tuple(
        Site(f"S{site}", (own,), speeds[site] if speeds else 1.0) for site, own in enumerate(hours)
    )
    return Problem(products, sites, 1, **fields)


def one_week(seed, jobs=None, sites=None, tables=None, firm=None, rules=(), **fields):
    """A problem and a poor but valid plan. Its features are drawn at random, most of them often.

    The hours are those of a random schedule in a good order plus little or nothing: they are tight.
    """
    random = np.random.default_rng(seed)
    jobs, sites = (
        jobs or int(random.integers(3, 9)),
        sites or int(random.choice([1, 2, 2, 3, 3, 4])),
    )
    unlike, own_setups, *drawn = random.random(4) < (0.5, 0.3, 0.35, 0.35)
    tables, firm = drawn[0] if tables is None else tables, drawn[1] if firm is None else firm
    products = tuple(
        Product(
            f"P{job}",
            (int(random.integers(1, 13)) * 100,),
            allergens=_ALLERGENS[random.integers(len(_ALLERGENS))],
            setup_hours=float(random.choice([0, 0.25, 1, 2])) if own_setups else 0.25,
        )
        for job in range(jobs)
    )
    places = [Site(f"S{site}", (0.0,)) for site in range(sites)]
    rates = {}
    if unlike:
        places = [replace(site, speed=float(random.choice([0.85, 1, 1.15]))) for site in places]
        for site in range(1, sites):
            places[site] = replace(
                places[site], excluded_allergens=frozenset(random.choice(["", "n"]))
            )
            rates[int(random.integers(jobs)), site] = float(random.choice([0, 170, 450]))
    rule = str(random.choice(["carry_over", "carry_over", "any_difference"]))
    changeovers = _changeovers(random, jobs, sites) if tables else {}
    problem = Problem(
        products, tuple(places), 1, fill_rates=rates, changeovers=changeovers, allergen_rule=rule
    )
    problem = replace(problem, **fields)

    site_of = np.array([random.choice(np.flatnonzero(row)) for row in problem.rates])
    by_allergens = np.argsort(problem.allergen_set_of, kind="stable").tolist()
    lines = tuple(
        tuple(job for job in by_allergens if site_of[job] == site) for site in range(sites)
    )
    hours = np.array([load_of(problem, site, line) for site, line in enumerate(lines)])
    hours = hours + random.choice([0, 0.5, 3], sites) if unlike else np.full(sites, hours.max())
    is_firm = firm & (random.random(jobs) < 0.6)
    for site, line in enumerate(lines):
        if line and is_firm[list(line)].all():
            hours[site] *= random.choice([0, 0.7, 1])
    orders = tuple(
        FirmOrder(job, 0, products[job].forecast[0], site)
        if random.random() < 0.4 or not hours[site]  # a closed site must be named
        else FirmOrder(job, 0, products[job].forecast[0])
        for job, site in enumerate(site_of.tolist())
        if is_firm[job]
    )
    places = [replace(site, hours=(float(own),)) for site, own in zip(places, hours, strict=True)]
    places = [_with_rules(random, site, rules) for site in places]
    return replace(problem, sites=tuple(places), firm_orders=orders), Plan(problem.demand, (lines,))


def _with_rules(random, site, rules):
    """Extra hours take the place of regular ones, so that they are wanted."""
    if "extra_hours" in rules:
        extra = site.hours[0] * float(random.choice([0, 0.2, 0.4]))
        cost = float(random.choice([0, 5, 40, 40]))
        site = replace(
            site, hours=(site.hours[0] - extra,), extra_hours=extra, extra_hour_cost=cost
        )
    if "steady_work" in rules:
        site = replace(site, min_share=float(random.choice([0, 0.4, 0.6, 0.9])))
    return site


def _changeovers(random, jobs, sites):
    """Either a few rows or nearly all, with no regard for symmetry or the triangle inequality."""
    share = random.choice([0.1, 0.9])
    return {
        ChangeoverKey(site, previous, job): float(random.choice([0, 0.1, 0.5, 2, 4.3]))
        for site in (None, sites - 1)[: random.integers(1, 3)]
        for previous in (None, *range(jobs))
        for job in range(jobs)
        if previous != job and random.random() < share
    }


def load_of(problem, site, line):
    jobs = time_line(problem, 0, site, line, problem.demand[:, 0])
    return jobs[-1].end_hour if jobs else 0.0


def filling_of(problem, site, jobs):
    return sum(problem.demand[job, 0] / problem.rates[job, site] for job in jobs)


class Rank(NamedTuple):
    """Less is better, in this order."""

    overtime: float
    extra_cost: float
    below_minimum: float
    objective: float
    total_hours: float
    extra_hours: float
    imbalance: float


def ranks(problem, work):
    """`work` has, by schedule and site, the hours with changeovers and without."""
    (loads, filling), hours = np.moveaxis(np.array(work), 2, 0), problem.hours[:, 0]
    extra = np.clip(loads - hours, 0, problem.extra_hours[:, 0])
    parts = (
        np.maximum(0, loads - problem.most_hours[:, 0]).sum(axis=1),
        extra @ problem.extra_hour_cost,
        np.maximum(0, problem.min_hours[:, 0] - filling).sum(axis=1),
        loads.max(axis=1) if problem.schedule_objective == "makespan" else loads.sum(axis=1),
        loads.sum(axis=1),
        extra.sum(axis=1),
        (loads**2 / (hours + 1e-3)).sum(axis=1),
    )
    return list(map(Rank._make, np.column_stack(parts).round(6).tolist()))


def rank_of(problem, plan):
    work = [(load_of(problem, *at), filling_of(problem, *at)) for at in enumerate(plan.lines[0])]
    return ranks(problem, [work])[0]


def all_work(problem):
    """Every way to share out the jobs, each site in its quickest order, as `ranks` takes them."""
    jobs, sites = range(len(problem.products)), range(len(problem.sites))
    changeover = cache(problem.changeover_hours)

    @cache
    def changing(site, previous, left):
        onward = (changeover(site, previous, j) + changing(site, j, left - {j}) for j in left)
        return min(onward, default=0.0)

    @cache
    def load(site, chosen):
        if not all(may_fill(problem, 0, site, job) for job in chosen):
            return None
        filling = filling_of(problem, site, chosen)
        hours = changing(site, None, chosen) + filling
        fits = hours <= problem.most_hours[site, 0] + HOURS_TOLERANCE
        return (hours, filling) if fits or problem.is_firm[list(chosen), 0].all() else None

    @cache
    def shares(site, left):
        if site == len(sites):
            return [] if left else [()]
        sizes = [len(left)] if site == sites[-1] else range(len(left) + 1)
        parts = (frozenset(c) for size in sizes for c in itertools.combinations(left, size))
        return [
            (hours, *others)
            for chosen in parts
            if (hours := load(site, chosen)) is not None
            for others in shares(site + 1, left - chosen)
        ]

    return shares(0, frozenset(jobs))


def best_rank(problem):
    return min(ranks(problem, all_work(problem)))
