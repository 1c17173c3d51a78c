"""The sheets on demand that differs from the forecast: the products at risk, and the buffers."""

from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Column

_PRODUCT = Column("sku", 14), Column("name", 28, "text prose")


def write_risks(book: Book, plan: PublishedPlan) -> None:
    columns = [
        *_PRODUCT,
        Column("week", 10),
        Column("stockout_probability", 10, "share"),
        Column("expected_lost_sales", 10, "hours"),
        Column("jars_short", 10, "whole"),
        Column("remedy", 60, "text prose"),
    ]
    book.table("At risk", columns, plan.risks)


def write_buffers(book: Book, plan: PublishedPlan) -> None:
    columns = [
        *_PRODUCT,
        Column("buffer_target", 10, "whole"),
        Column("decided_by", 14),
        *([Column("expected_fill_rate", 10, "share")] if plan.knows_risk else []),
        Column("reason", 90, "prose"),
    ]
    book.table("Buffers", columns, plan.buffers)
