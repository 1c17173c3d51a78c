"""plan.xlsx: the plan to filter, print and edit."""

from pathlib import Path

from tasks.report.published import PublishedPlan
from tasks.report.workbook import grids, lists, service, summary, work_lists
from tasks.report.workbook.book import open_book


def write(plan: PublishedPlan, path: Path) -> None:
    with open_book(path, plan.title) as book:
        summary.write(book, plan)
        if plan.requests:
            lists.write_requests(book, plan)
        grids.write_plan(book, plan)
        grids.write_stock(book, plan)
        lists.write_exceptions(book, plan)
        if plan.expiring:
            lists.write_expiring(book, plan)
        if plan.knows_risk:
            service.write_risks(book, plan)
        if plan.buffers:
            service.write_buffers(book, plan)
        lists.write_changes(book, "Changes", plan.changes)
        if plan.rerun_changes:
            lists.write_changes(book, "Rerun changes", plan.rerun_changes)
        lists.write_capacity(book, plan)
        lists.write_fills(book, plan)
        if plan.past_weeks:
            lists.write_past(book, plan)
        if plan.components:
            lists.write_purchases(book, plan)
            grids.write_component_stock(book, plan)
        work_lists.write(book, plan)
