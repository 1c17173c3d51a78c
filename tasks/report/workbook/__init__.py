"""plan.xlsx: the plan to filter, print and edit."""

from pathlib import Path

from tasks.report.published import PublishedPlan
from tasks.report.workbook import grids, lists, summary, work_lists
from tasks.report.workbook.book import open_book

_SHEETS = (
    summary.write,
    lists.write_requests,
    grids.write_plan,
    grids.write_stock,
    lists.write_findings,
    lists.write_changes,
    lists.write_capacity,
    lists.write_fills,
    lists.write_past,
    lists.write_purchases,
    grids.write_component_stock,
    work_lists.write,
)


def write(plan: PublishedPlan, path: Path) -> None:
    with open_book(path, plan.title) as book:
        for write_sheets in _SHEETS:
            write_sheets(book, plan)
