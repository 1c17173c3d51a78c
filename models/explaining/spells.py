"""Gives advice for each spell: the weeks in a row in which a product is short for one reason."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from models.core import Plan, Problem
from models.core.evaluate import Evaluation
from models.explaining.advice import Advisor, Aim
from models.explaining.shortages import Shortage


def with_advice(
    problem: Problem, plan: Plan, evaluation: Evaluation, shortages: list[Shortage]
) -> list[Shortage]:
    """The products have their claim on free hours and components in the order of `shortages`."""
    advisor, advised = Advisor(problem, plan, evaluation), []
    for product, own in groupby(shortages, lambda one: one.product):
        wanted = []
        for spell in _spells(problem, list(own)):
            advice = None
            if spell[0].reason != "no_site":
                advice = advisor.advise(product, [_aim(problem, one) for one in spell])
                wanted += [advice] * (spell[0].reason != "cheaper")
            advised += [replace(one, advice=advice) for one in spell]
        advisor.claim(product, wanted)
    return advised


def _spells(problem: Problem, shortages: list[Shortage]) -> Iterator[list[Shortage]]:
    def spell(numbered: tuple[int, Shortage]) -> tuple[str, str, int, bool]:
        at, one = numbered
        # Frozen weeks with and without a firm order have the same cure.
        reason = "firm_order" if one.reason == "frozen_weeks" else one.reason
        return one.kind, reason, one.week - at, one.week >= problem.weeks - problem.tail_weeks

    in_order = sorted(shortages, key=lambda one: (one.kind, one.week))
    return ([one for _, one in run] for _, run in groupby(enumerate(in_order), spell))


def _aim(problem: Problem, found: Shortage) -> Aim:
    closing = problem.buffer[found.product, found.week] if found.kind == "thin_buffer" else 0
    return Aim(found.week, int(closing), found.remedy.week if found.remedy else found.week)
