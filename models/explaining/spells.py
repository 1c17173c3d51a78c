"""Gives advice for each spell: the weeks in a row in which a product is short for one reason."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from models.core import Plan, Problem
from models.core.evaluate import Evaluation
from models.explaining.advice import Advisor, Aim
from models.explaining.room import Room
from models.explaining.shortages import Shortage, behind_the_part


def with_advice(
    problem: Problem, plan: Plan, evaluation: Evaluation, shortages: list[Shortage]
) -> list[Shortage]:
    """The products have their claim on free hours and components in the order of `shortages`."""
    problem, advised = problem.taking(plan.fills), []
    advisor, room = Advisor(problem, plan, evaluation), Room(problem, plan, evaluation)
    for product, own in groupby(shortages, lambda one: one.product):
        wanted = []
        for spell in _spells(problem, list(own)):
            advice = None
            if spell[0].reason not in ("no_site", "release"):
                advice = advisor.advise(product, [_aim(problem, one) for one in spell])
                wanted += [advice] * (spell[0].reason != "cheaper")
            causes = tuple(behind_the_part(problem, plan.fills, room, spell[0]))
            advised += [replace(one, advice=advice, causes=causes) for one in spell]
        advisor.claim(product, wanted)
    return advised


def _spells(problem: Problem, shortages: list[Shortage]) -> Iterator[list[Shortage]]:
    def spell(numbered: tuple[int, Shortage]) -> tuple[str, str, int | None, int, bool]:
        at, one = numbered
        # Frozen weeks with and without a firm order have the same cure.
        reason = "firm_order" if one.reason == "frozen_weeks" else one.reason
        is_tail = one.week >= problem.weeks - problem.tail_weeks
        return one.kind, reason, one.part, one.week - at, is_tail

    in_order = sorted(shortages, key=lambda one: (one.kind, one.week))
    return ([one for _, one in run] for _, run in groupby(enumerate(in_order), spell))


def _aim(problem: Problem, found: Shortage) -> Aim:
    closing = problem.buffer[found.product, found.week] if found.kind == "thin_buffer" else 0
    return Aim(found.week, int(closing), found.remedy.week if found.remedy else found.week)
