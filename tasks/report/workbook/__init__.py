"""plan.xlsx: the plan to filter, print and edit."""

from pathlib import Path

from tasks.report.published import PublishedPlan
from tasks.report.workbook import actions, grids, lists, summary, work_lists
from tasks.report.workbook.book import open_book


def write(plan: PublishedPlan, path: Path) -> None:
    with open_book(path, plan.title, plan.stale.warning) as book:
        actions.write(book, plan)
        summary.write(book, plan)
        lists.write_requests(book, plan)
        grids.write_plan(book, plan)
        grids.write_stock(book, plan)
        grids.write_waiting(book, plan)
        lists.write_kits(book, plan)
        lists.write_findings(book, plan)
        lists.write_changes(book, plan)
        lists.write_capacity(book, plan)
        lists.write_fills(book, plan)
        lists.write_fill_reasons(book, plan)
        lists.write_past(book, plan)
        lists.write_corrections(book, plan)
        lists.write_purchases(book, plan)
        grids.write_component_stock(book, plan)
        work_lists.write(book, plan)
