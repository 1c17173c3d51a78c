"""How much each plan departs from the one before it."""

from typing import NamedTuple

from models.plan import Plan


class FillChanges(NamedTuple):
    kept: int
    dropped: int  # a fill that moves is dropped from one week and added to another
    added: int


def fill_changes(previous: Plan, plan: Plan, frozen_weeks: int, near_weeks: int) -> FillChanges:
    """In the weeks after the frozen ones of `plan`, which starts a week after `previous`."""
    before = previous.fills[:, 1:][:, frozen_weeks : frozen_weeks + near_weeks] > 0
    now = plan.fills[:, :-1][:, frozen_weeks : frozen_weeks + near_weeks] > 0
    return FillChanges(*(int(fills.sum()) for fills in (before & now, before > now, before < now)))
