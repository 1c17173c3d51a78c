"""The sheets that are one table each. Their columns are named as in the published tables."""

from tasks.inputs.meaning.returned_fills import ORIGIN, origin_of
from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Column
from tasks.store.database import Row

_SKU, _NAME, _WEEK = Column("sku", 14), Column("name", 32, "text prose"), Column("week", 10)
_SITE, _COMPONENT, _JARS = (
    Column("site", 15, "text prose"),
    Column("component", 14),
    Column("quantity", 11, "whole"),
)


def write_exceptions(book: Book, plan: PublishedPlan) -> None:
    columns = [
        Column("severity", 10),
        Column("kind", 19),
        _WEEK,
        _SKU,
        _NAME._replace(width=22),
        _SITE._replace(width=12),
        *([_COMPONENT] if plan.components else []),
        Column("quantity", 11, "hours"),
        Column("reason", 18),
        Column("message", 56, "prose"),
    ]
    book.table("Exceptions", columns, plan.rows("exceptions"))


def write_changes(book: Book, name: str, changes: list[Row]) -> None:
    now = _WEEK, _JARS, _SITE
    before = [column._replace(key=f"previous_{column.key}") for column in now]
    book.table(name, [Column("change", 10), _SKU, _NAME, *now, *before], changes)


def write_capacity(book: Book, plan: PublishedPlan) -> None:
    hours = ("hours_available", "hours_planned", "hours_needed", "hours_short", "hours_for_demand")
    columns = [
        _WEEK,
        *(Column(name, 19, "hours") for name in hours),
        Column("hour_value", 14, "amount"),
        *(
            Column(name, 14, "hours")
            for name in ("extra_hours", "hours_below_minimum")
            if plan.run[name]
        ),
    ]
    if plan.weeks[0]["max_stock"] is not None:
        columns += [Column(name, 14, "whole") for name in ("closing_stock", "max_stock")]
    book.table("Capacity", columns, plan.weeks)


def write_requests(book: Book, plan: PublishedPlan) -> None:
    columns = [
        *(Column("ask_by_week", 10), _SITE, _WEEK, Column("hours", 10, "hours")),
        Column("cost", 12, "amount"),
        *(Column(name, 10, "hours") for name in ("calendar_hours", "hours_added_already")),
    ]
    book.table("Extra hours", columns, plan.requests)


def write_expiring(book: Book, plan: PublishedPlan) -> None:
    columns = [
        *(Column("last_week", 10), _SKU, _NAME, Column("best_before", 12)),
        *(_JARS._replace(key="batch_quantity"), _JARS, Column("value", 12, "amount")),
    ]
    book.table("Expiring", columns, plan.expiring)


def write_fills(book: Book, plan: PublishedPlan) -> None:
    """The input reads a sheet of this name as firm_orders."""
    fills = plan.rows("fills")
    columns = [
        _SKU,
        _NAME,
        _WEEK,
        _JARS,
        _SITE,
        Column("phase", 10),
        Column("pin", 6, "text input"),
    ]
    rows = [fill | {ORIGIN: origin_of(fill, len(fills))} for fill in fills]
    book.table("Fills", [*columns, Column(ORIGIN, 40, is_hidden=True)], rows)


def write_past(book: Book, plan: PublishedPlan) -> None:
    def wholes(*names: str) -> list[Column]:
        return [Column(name, 10, "whole") for name in names]

    weeks = [
        _WEEK,
        *wholes("inventory_value", "projected_inventory_value", "out_of_stock_skus", "sales"),
        *(Column(name, 10, "share") for name in ("forecast_error", "forecast_bias")),
        *(Column("own_forecast_error", 10, "share"), Column("better_forecast", 10)),
        *wholes("fills_planned", "fills_in_part", "fills_not_done"),
    ]
    book.table("Past weeks", weeks, plan.past_weeks)
    products = [
        *(_WEEK, _SKU, _NAME, *wholes("forecast", "sales", "planned_fill", "jars_done")),
        *(Column("fill_status", 10), *wholes("projected_stock", "actual_stock")),
    ]
    book.table("Last week", products, plan.past_products)


def write_purchases(book: Book, plan: PublishedPlan) -> None:
    amounts = (
        Column("quantity", 14, "amount"),
        Column("arrival_week", 15),
        Column("cost", 14, "amount"),
    )
    book.table("Purchases", [_WEEK, _COMPONENT, _NAME, *amounts], plan.orders)
