"""Orders of several lines, whose own cells are filled on their first line only."""

import polars as pl

from tasks.inputs.layout.headers import Header
from tasks.inputs.spellings.words import holds_numbers

INHERITS = "inherits"


def with_order_cells(body: pl.DataFrame, header: Header) -> pl.DataFrame:
    """Each later line gets its order's cells, and INHERITS says that it is such a line."""
    order = min(header.hinting("order") or header.texts, key=int)
    if order not in header.others or body.is_empty() or body[order][0] is None:
        return body
    orders = body[order].forward_fill()
    is_first = orders.is_first_distinct()
    is_blank_below = body[order].has_nulls()
    if is_first.all():
        return body
    own = [header.places[name] for name in ("status", "week") if name in header.places]
    own += [place for place in header.others if not holds_numbers(body[place])]

    def is_the_orders(cells: pl.Series) -> bool:
        # Where each line repeats its order, a status that most orders lack may be a line's own.
        needed = 1 if is_blank_below else is_first.sum()
        return cells.filter(~is_first).count() == 0 and cells.count() >= needed

    if shared := [place for place in own if place != order and is_the_orders(body[place])]:
        body = body.with_columns(orders, (~is_first).alias(INHERITS))
        return body.with_columns(pl.col(shared).first().over(order))
    return body
