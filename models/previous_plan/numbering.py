"""Hands the numbers of earlier orders on to the orders of a new plan that stand for them."""

from collections.abc import Collection, Container, Iterable, Mapping

from models.previous_plan.changes import match_fills

Numbers = Mapping[tuple[str, int], str]  # by product or supplier, and week


def kept_numbers(
    orders: Collection[tuple[str, int]],
    earlier: Iterable[Numbers],
    given: Numbers,
    due_now: Container[str] = (),
) -> Numbers:
    """For the `orders` that have a forerunner. Earlier plans are asked in turn, the newest first.

    `given` numbers stand. One that is `due_now` may be in the ERP, and goes to no later week.
    """
    numbers = dict(given)
    for plan in earlier:
        used = set(numbers.values())
        free = {order: number for order, number in plan.items() if number not in used}
        for key, old, new in match_fills(free, set(orders) - numbers.keys()):
            if old is not None and new is not None and not (new and free[key, old] in due_now):
                numbers[key, new] = free[key, old]
    return numbers
