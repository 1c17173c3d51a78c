"""The actions, in the groups in which a planner works through them."""

from collections import defaultdict
from dataclasses import dataclass

from tasks.report.published import PublishedPlan
from tasks.report.words import count, joined
from tasks.store.database import Row

EXPORT = "fillplan export FOLDER"
# These come by the dozen, and need no sentence each.
_ROUTINE = ("release", "order")


@dataclass(frozen=True)
class Group:
    urgency: str
    title: str
    sentences: list[Row]
    routine: list[Row]

    @property
    def order_id(self) -> str | None:
        """The number that all its purchases share."""
        numbers = {action["order_id"] for action in self.routine if action["kind"] == "order"}
        return numbers.pop() if len(numbers) == 1 else None

    @property
    def total(self) -> str:
        if not self.routine:
            return ""
        if self.routine[0]["kind"] == "order":
            cost = sum(action["cost"] for action in self.routine)
            return count(len(self.routine), "line") + (f", cost {cost:,.0f}" if cost else "")
        jars = round(sum(action["quantity"] for action in self.routine))
        return f"release {count(len(self.routine), 'fill')}, {count(jars)}"


def groups(plan: PublishedPlan) -> list[Group]:
    """What is urgent, each site, each supplier, and what can wait."""
    found = defaultdict(list)
    for action in plan.actions:
        found[_place(action)].append(action)
    positions = {job["order_id"]: job["position"] for job in plan.jobs}
    return [
        Group(
            own[0]["urgency"],
            title,
            [action for action in own if not _is_routine(action)],
            sorted(
                filter(_is_routine, own),
                key=lambda action: (action["due_date"], positions.get(action["order_id"], 0)),
            ),
        )
        for (_, title), own in sorted(found.items())
    ]


def _is_routine(action: Row) -> bool:
    return action["kind"] in _ROUTINE and action["urgency"] == "this_week"


def _place(action: Row) -> tuple[int, str]:
    if action["urgency"] == "urgent":
        return 0, "Urgent"
    if action["urgency"] == "can_wait":
        return 4, "Can wait"
    if action["site"]:
        return 1, action["site"]
    return (2, action["supplier"]) if action["supplier"] else (3, "Purchases")


def in_brief(plan: PublishedPlan) -> str:
    if not plan.actions:
        if plan.run["lists_actions"]:
            return "There is nothing to do before the next run."
        return (
            f"fillplan {plan.run['version']} made this plan, and listed no actions. Work from its "
            "schedule, purchases and extra hours, or plan the week again to get the list."
        )
    urgent = sum(action["urgency"] == "urgent" for action in plan.actions)
    routine = list(filter(_is_routine, plan.actions))
    fills = sum(action["kind"] == "release" for action in routine)
    orders = len({action["order_id"] for action in routine if action["kind"] == "order"})
    others = len(plan.actions) - urgent - len(routine)
    parts = {
        count(urgent, "urgent action"): urgent,
        f"{count(fills, 'fill')} to release": fills,
        f"{count(orders, 'order')} to place": orders,
        count(others, "other action" if urgent or routine else "action"): others,
    }
    listed = joined([text for text, number in parts.items() if number])
    return f"{listed}." if urgent else f"Nothing is urgent. {listed}."


def has_files(plan: PublishedPlan) -> bool:
    """Whether there are orders for the ERP."""
    return not plan.run["withdrawn_at"] and any(action["order_id"] for action in plan.actions)
