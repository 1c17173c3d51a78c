"""A sheet for each site to print and tick off: its jobs and cleans in running order."""

from collections import defaultdict
from collections.abc import Sequence

from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Cell, Column, Sheet
from tasks.store.database import Row

_COLUMNS = (
    Column("No.", 5, "left"),
    Column("Product", 13),
    Column("Name", 40, "prose"),
    Column("Allergens", 22, "prose"),
    Column("Jars", 9, "whole"),
    Column("Set-up, h", 10, "amount"),
    Column("From hour", 10, "amount"),
    Column("To hour", 9, "amount"),
    Column("Note", 26, "prose indented"),
    Column("Done", 7, "box"),
    Column("Week", 11, "indented"),  # for a week that runs over to a second page
    Column("Order", 13),
    Column("Starts", 11, "day"),
    Column("Ends", 11, "day"),
)


def write(book: Book, plan: PublishedPlan) -> None:
    lines = defaultdict(list)
    for job in plan.jobs:
        lines[job["site"], job["week"]].append(job)
    for site in plan.sites:
        sheet = book.sheet("Work", [column.width for column in _COLUMNS], about=site["site"])
        sheet.page.hide_gridlines(2)
        sheet.write(0, 0, site["site"], "title")
        sheet.headings(
            1, [column.key for column in _COLUMNS], frozen_columns=0, numbers=range(4, 8)
        )
        row, starts = 2, []
        for at, week in enumerate(plan.weeks):
            if jobs := lines[site["site"], week["week"]]:
                starts.append(row)
                sheet.write(row, 0, _about_week(week, site, at), "title")
                row = _write_jobs(sheet, row + 1, jobs) + 1
        if not starts:
            sheet.write(row, 0, "There is nothing to fill here in these weeks.")
        sheet.page.set_h_pagebreaks(starts[1:])


def _about_week(week: Row, site: Row, at: int) -> str:
    monday, state = (
        week["week_start"],
        "frozen" if week["phase"] == "frozen" else "may still change",
    )
    hours = f"{site['hours_used'][at]:,.1f} of {site['hours_available'][at]:,.1f} hours"
    if extra := site["extra_hours"][at]:
        hours += f" and {extra:,.1f} extra"
    return f"{week['week']}, from {monday.day} {monday:%B}: {hours} ({state})"


def _write_jobs(sheet: Sheet, row: int, jobs: list[Row]) -> int:
    """Returns the first free row."""
    for job in jobs:
        start, set_up = job["start_hour"], job["changeover_hours"]
        if job["is_deep_clean"]:
            clean = None, None, "DEEP CLEAN", None, None, set_up, start - set_up, start, None
            _write_line(sheet, row, (*clean, None, job["week"], None, None, None), "shaded bold")
            row, set_up = row + 1, None
        allergens = job["allergens"].replace("|", ", ")
        what = job["position"], job["sku"], job["name"], allergens, job["quantity"]
        note = job["lacks"] and f"Short of {job['lacks']}"
        order = job["week"], job["order_id"], job["start_date"], job["end_date"]
        _write_line(sheet, row, (*what, set_up, start, job["end_hour"], note, None, *order), "")
        row += 1
    return row


def _write_line(sheet: Sheet, row: int, cells: Sequence[Cell], look: str) -> None:
    for at, (column, cell) in enumerate(zip(_COLUMNS, cells, strict=True)):
        sheet.write(row, at, cell, f"ruled {column.style} {look}")
