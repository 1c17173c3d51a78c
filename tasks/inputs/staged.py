"""The staging tables as a Problem, as text and as a hash. None depends on the order of rows."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from models.core import Problem, Product, Site
from models.core.components import Component, DatedStock
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import ChangeoverKey, FirmOrder
from models.core.smoothing import default_price
from tasks.common.frames import fetch
from tasks.common.weeks import add_weeks, monday_of, weeks_between
from tasks.inputs.schema.tables import DERIVED, TABLES
from tasks.settings import Settings

_T = TypeVar("_T", Problem, Product, Site, Component)


def load_problem(work_db: Path, settings: Settings) -> Problem:
    """Products are in order of sku, and sites of name. The input must have passed `validate`."""
    assert settings.first_week
    count = settings.horizon_weeks + settings.tail_weeks
    weeks = {add_weeks(settings.first_week, index): index for index in range(count)}
    with duckdb.connect(work_db) as db:
        products, sites = _products(db, settings.first_week), _sites(db, list(weeks))
        product_at = {product.sku: index for index, product in enumerate(products)}
        site_at = {site.name: index for index, site in enumerate(sites)}
        orders = staged_rows(db, "firm_orders", "sku, week, quantity, site")
        rates = staged_rows(db, "fill_rates", "sku, site, jars_per_hour")
        changeovers = staged_rows(db, "changeovers", "site, from_sku, to_sku, hours")
        components = _components(db, product_at, list(weeks))
        parts = staged_rows(db, "kits", "sku, part, per_kit")
    price = settings.smoothing_cost
    return _filled(
        Problem,
        dict(settings),
        smoothing_cost=default_price(products) if price is None else price,
        products=products,
        sites=sites,
        components=components,
        parts=tuple(Part(product_at[kit], product_at[part], jars) for kit, part, jars in parts),
        weeks=count,
        frozen_weeks=min(settings.frozen_weeks, count),
        firm_orders=tuple(
            FirmOrder(product_at[sku], weeks[week], quantity, site_at.get(site))
            for sku, week, quantity, site in orders
            if week in weeks
        ),
        fill_rates={(product_at[sku], site_at[site]): rate for sku, site, rate in rates},
        changeovers={
            ChangeoverKey(site_at.get(site), product_at.get(previous), product_at[sku]): hours
            for site, previous, sku, hours in changeovers
        },
    )


def _filled(kind: type[_T], values: Mapping[str, Any], **worked_out: Any) -> _T:
    """Each field takes the value of its own name, unless it is `worked_out`.

    None leaves the field's default, as for a column that an older run did not keep.
    """
    given = {field.name: values.get(field.name) for field in fields(kind)}
    return kind(**{name: value for name, value in given.items() if value is not None} | worked_out)


def staged_rows(db: duckdb.DuckDBPyConnection, table: str, columns: str) -> list[tuple]:
    return db.execute(f"select {columns} from staging.{table} order by all").fetchall()


def _products(db: duckdb.DuckDBPyConnection, first_week: str) -> tuple[Product, ...]:
    query = """
        select products.*, inventory.quantity as opening_stock, forecast, batches
        from staging.products
        join staging.inventory using (sku)
        left join (
            select sku, list(quantity order by week) as forecast from staging.forecast group by sku
        ) using (sku)
        left join (
            select sku, list(batches order by best_before, sellable_from) as batches
            from staging.batches group by sku
        ) using (sku)
        order by sku
    """

    def index(week: str | None) -> int | None:
        return weeks_between(first_week, week) if week else None

    def batch(product: dict[str, Any], row: dict[str, Any]) -> Batch:
        date, spare = row["best_before"], product["min_shelf_life_weeks"]
        weeks = max(0, _weeks_until(date, first_week) - spare) if date else NO_DATE
        return Batch(weeks, row["quantity"], index(row["sellable_from"]) or 0)

    return tuple(
        _filled(
            Product,
            row,
            forecast=tuple(row["forecast"] or ()),
            allergens=_allergens(row["allergens"]),
            batches=tuple(batch(row, one) for one in row["batches"] or ()),
            available_from=max(0, index(row["available_from"]) or 0),
            first_sale_week=max(0, index(row["first_sale_week"]) or 0),
            last_sale_week=index(row["last_sale_week"]),
        )
        for row in fetch(db, query).iter_rows(named=True)
    )


def _weeks_until(date: dt.date, first_week: str) -> int:
    """A week counts if its Sunday is no later than the date."""
    return max(0, ((date - monday_of(first_week)).days + 1) // 7)


def _sites(db: duckdb.DuckDBPyConnection, weeks: list[str]) -> tuple[Site, ...]:
    calendar = {row[:2]: row[2] for row in staged_rows(db, "calendar", "site, week, hours")}

    def site(row: dict[str, Any]) -> Site:
        name, usual = row["site"], row["hours_per_week"]
        hours = tuple(calendar.get((name, week), usual) for week in weeks)
        share = (row["min_hours_per_week"] or 0) / usual if usual else 0.0
        excluded = _allergens(row["excluded_allergens"])
        return _filled(
            Site, row, name=name, hours=hours, min_share=share, excluded_allergens=excluded
        )

    return tuple(map(site, fetch(db, "from staging.sites order by site").iter_rows(named=True)))


def _components(
    db: duckdb.DuckDBPyConnection, product_at: dict[str, int], weeks: list[str]
) -> tuple[Component, ...]:
    uses = groupby(staged_rows(db, "bill_of_materials", "component, sku, per_jar"), itemgetter(0))
    per_jar = {name: {product_at[sku]: units for _, sku, units in own} for name, own in uses}
    due = {
        row[:2]: row[2]
        for row in staged_rows(db, "component_receipts", "component, week, quantity")
    }

    batches = defaultdict(list)
    for name, date, units in staged_rows(
        db, "component_batches", "component, best_before, quantity"
    ):
        batches[name].append(DatedStock(_weeks_until(date, weeks[0]), units))

    def component(row: dict[str, Any]) -> Component:
        name = row["component"]
        receipts = tuple(due.get((name, week), 0.0) for week in weeks)
        own = {"per_jar": per_jar.get(name, {}), "batches": tuple(batches[name])}
        return _filled(Component, row, name=name, receipts=receipts, **own)

    rows = fetch(db, "from staging.components order by component").iter_rows(named=True)
    return tuple(map(component, rows))


def _allergens(joined: str | None) -> frozenset[str]:
    return frozenset(joined.split("|") if joined else ())


def cleaned_tables(work_db: Path, sort_columns: bool = False) -> Iterator[str]:
    """Each staging table as CSV under a heading, in a fixed order."""
    with duckdb.connect(work_db) as db:
        for name in (*TABLES, *DERIVED):
            columns = db.table(f"staging.{name}").columns
            listed = ", ".join(f'"{column}"' for column in sorted(columns)) if sort_columns else "*"
            rows = fetch(db, f"select {listed} from staging.{name} order by all")
            yield f"# {name}\n{rows.write_csv()}\n"


def input_hash(work_db: Path) -> str:
    """Equal for inputs whose cleaned tables are equal, whatever their format."""
    digest = hashlib.sha256()
    # A replay has its columns in the order in which migrations added them.
    for text in cleaned_tables(work_db, sort_columns=True):
        digest.update(text.encode())
    return digest.hexdigest()


def totals_in_words(work_db: Path) -> list[str]:
    """`input_totals` as aligned lines, with what was read above the reasons of each table."""
    with duckdb.connect(work_db) as db:
        totals = fetch(db, "from staging.input_totals")
    lines = [f"{'table':<44}{'rows':>10}{'quantity':>16}"]
    for (table,), own in totals.group_by("table_name", maintain_order=True):
        read = None if own["quantity"].has_nulls() else sum(own["quantity"])
        reasons = [("", f"  {reason}", *sums) for _, reason, *sums in own.rows()]
        for name, reason, rows, quantity in [(table, "read", own["rows"].sum(), read), *reasons]:
            amount = "" if quantity is None else f"{round(float(quantity), 2):,.12g}"
            lines.append(f"{name:<20}{reason:<24}{rows:>10,}{amount:>16}".rstrip())
    return lines
