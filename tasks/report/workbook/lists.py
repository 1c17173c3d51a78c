"""The sheets that are one table each. Their columns are named as in the published tables."""

from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Column

_SKU, _NAME, _WEEK = Column("sku", 14), Column("name", 36), Column("week", 11)
_SITE, _COMPONENT, _JARS = (
    Column("site", 18),
    Column("component", 14),
    Column("quantity", 11, "whole"),
)


def write_exceptions(book: Book, plan: PublishedPlan) -> None:
    columns = [
        Column("severity", 10),
        Column("kind", 19),
        _WEEK,
        _SKU,
        _NAME,
        _SITE,
        *([_COMPONENT] if plan.components else []),
        Column("quantity", 11, "hours"),
        Column("reason", 18),
        Column("message", 90, "prose"),
    ]
    book.table("Exceptions", columns, plan.rows("exceptions"))


def write_changes(book: Book, plan: PublishedPlan) -> None:
    before = Column("previous_week", 16), Column("previous_quantity", 19, "whole")
    book.table("Changes", [Column("change", 10), _SKU, _NAME, _WEEK, _JARS, *before], plan.changes)


def write_capacity(book: Book, plan: PublishedPlan) -> None:
    hours = ("hours_available", "hours_planned", "hours_needed", "hours_short", "hours_for_demand")
    columns = [
        _WEEK,
        *(Column(name, 19, "hours") for name in hours),
        Column("hour_value", 14, "amount"),
    ]
    book.table("Capacity", columns, plan.weeks)


def write_fills(book: Book, plan: PublishedPlan) -> None:
    """The input reads a sheet of this name as firm_orders."""
    book.table("Fills", [_SKU, _NAME, _WEEK, _JARS, _SITE, Column("phase", 10)], plan.jobs)


def write_purchases(book: Book, plan: PublishedPlan) -> None:
    amounts = (
        Column("quantity", 14, "amount"),
        Column("arrival_week", 15),
        Column("cost", 14, "amount"),
    )
    book.table("Purchases", [_WEEK, _COMPONENT, _NAME, *amounts], plan.orders)
