"""The first sheet: what to do before the next run, in the report's order and below its warnings."""

from tasks.report import actions
from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Column

_COLUMNS = {
    "Rank": Column("rank", 8, "left"),
    "Urgency": Column("urgency", 11),
    "Kind": Column("kind", 10),
    "Site, supplier": Column("party", 16, "text prose"),
    "Order": Column("order_id", 13, "text prose"),
    "Name": Column("name", 20, "text prose"),
    "Due": Column("due_date", 11, "day"),
    "What to do": Column("instruction", 34, "text prose"),
    "Why": Column("reason", 36, "text prose"),
    "If ignored": Column("if_ignored", 28, "text prose"),
    "At stake": Column("value_at_stake", 12, "whole filtered"),
}
_URGENCIES = {"urgent": "critical", "this_week": "", "can_wait": "shaded"}


def write(book: Book, plan: PublishedPlan) -> None:
    sheet = book.sheet("Actions", [column.width for column in _COLUMNS.values()])
    sheet.page.hide_gridlines(2)
    sheet.page.set_margins(left=0.3, right=0.3)
    sheet.write(0, 0, f"To do in {plan.run['first_week']}", "title")
    files = f' "{actions.EXPORT}" writes the files for the ERP.' if actions.has_files(plan) else ""
    notes = [(f"Warning: {alert}", "warning") for alert in plan.alerts]
    notes.append((actions.in_brief(plan) + files, ""))
    for row, (text, style) in enumerate(notes, start=1):
        sheet.write_across(row, text, style)
    if not plan.actions:
        return
    top, last = len(notes) + 1, len(_COLUMNS) - 1
    sheet.headings(top, _COLUMNS, 0, [last], "filtered")
    sheet.page.autofilter(top, 0, top + len(plan.actions), last)
    listed = (one for group in actions.groups(plan) for one in (*group.sentences, *group.routine))
    for row, action in enumerate(listed, start=top + 1):
        cells = action | {key: action[key].replace("_", " ") for key in ("urgency", "kind")}
        cells["party"] = action["site"] or action["supplier"]
        for at, (key, _, style, _) in enumerate(_COLUMNS.values()):
            mark = _URGENCIES[action["urgency"]] if key == "urgency" else ""
            sheet.write(row, at, cells[key], f"{style} ruled {mark}")
