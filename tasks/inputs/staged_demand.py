"""The staged events, orders and overrides, as the models take them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import duckdb

from models.demand.foreknowledge import Entries, Event, Foreknowledge
from tasks.common.weeks import weeks_between
from tasks.inputs.staged import staged_rows
from tasks.settings import Settings

Reader = Callable[[str, str], list[tuple]]  # the rows of an input table, in some of its columns


def load_foreknowledge(work_db: Path, settings: Settings) -> Foreknowledge:
    """Products are in order of sku."""
    assert settings.first_week
    with duckdb.connect(work_db) as db:
        read = partial(staged_rows, db)
        products = read("products", "sku, replaces")
        at = {sku: index for index, (sku, _) in enumerate(products)}
        known = read_foreknowledge(read, list(at), settings.first_week)
    successors = {at[old]: at[new] for new, old in products if old}
    return replace(known, successors=successors, country=settings.country)


def read_foreknowledge(read: Reader, skus: Sequence[str], first_week: str) -> Foreknowledge:
    """Rows of other products than `skus` are passed over."""
    at = {sku: index for index, sku in enumerate(skus)}
    week_of = cache(partial(weeks_between, first_week))

    def entries(*tables: tuple[str, str]) -> Entries:
        rows = (row for name, keep in tables for row in read(name, f"sku, week, quantity, {keep}"))
        return {(at[sku], week_of(w)): jars for sku, w, jars, kept in rows if kept and sku in at}

    return Foreknowledge(
        events=tuple(
            Event(at.get(sku), week_of(week), name, discount or 0, factor)
            for sku, week, name, discount, factor in read(
                "events", "sku, week, event, discount, factor"
            )
            if sku is None or sku in at
        ),
        orders=entries(("customer_orders", "not is_extra")),
        extra_orders=entries(("customer_orders", "is_extra"), ("past_orders", "true")),
        overrides=entries(("forecast_overrides", "true"), ("sales_overrides", "true")),
    )
