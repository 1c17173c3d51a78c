"""The sheets with a column for each week."""

from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Sheet
from tasks.store.database import Row

_FIRST_WEEK = 2  # the column
_CELL = "filtered ruled"


def write_plan(book: Book, plan: PublishedPlan) -> None:
    sheet = _grid(book, plan, "Plan", "sku", plan.products)
    firm = {(job["sku"], job["week"]) for job in plan.jobs if job["is_firm"]}
    total_row = len(plan.products) + 2  # set apart, so that sorting leaves it alone
    sheet.write(total_row, 1, "Total", "bold")
    for at, week in enumerate(plan.weeks):
        column, shade = _FIRST_WEEK + at, "shaded" if week["phase"] == "frozen" else ""
        for row, product in enumerate(plan.products, start=1):
            weight = "bold" if (product["sku"], week["week"]) in firm else ""
            sheet.write(
                row, column, product["filled"][at] or None, f"whole {_CELL} {shade} {weight}"
            )
        sheet.write(total_row, column, week["jars_filled"], "whole filtered bold")


def write_stock(book: Book, plan: PublishedPlan) -> None:
    sheet = _grid(book, plan, "Stock", "sku", plan.products)
    for row, product in enumerate(plan.products, start=1):
        weeks = zip(
            product["closing_stock"], product["buffer_target"], product["lost_sales"], strict=True
        )
        for column, (stock, buffer, lost) in enumerate(weeks, start=_FIRST_WEEK):
            style = "whole critical" if lost else "whole warning" if stock < buffer else "whole"
            sheet.write(row, column, stock - lost, f"{style} {_CELL}")


def write_waiting(book: Book, plan: PublishedPlan) -> None:
    if products := [product for product in plan.products if product["waiting"]]:
        sheet = _grid(book, plan, "Waiting", "sku", products)
        for row, product in enumerate(products, start=1):
            for column, jars in enumerate(product["waiting"], start=_FIRST_WEEK):
                sheet.write(row, column, jars or None, f"whole {_CELL}")


def write_component_stock(book: Book, plan: PublishedPlan) -> None:
    if not plan.components:
        return
    sheet = _grid(book, plan, "Component stock", "component", plan.components)
    for row, component in enumerate(plan.components, start=1):
        digits = "amount" if any(stock % 1 for stock in component["closing_stock"]) else "whole"
        for column, stock in enumerate(component["closing_stock"], start=_FIRST_WEEK):
            sheet.write(row, column, stock, f"{digits} {_CELL} {'critical' if stock < 0 else ''}")


def _grid(book: Book, plan: PublishedPlan, name: str, key: str, rows: list[Row]) -> Sheet:
    sheet = book.sheet(name, (14, 36, *[12.5] * len(plan.weeks)))
    weeks = range(_FIRST_WEEK, _FIRST_WEEK + len(plan.weeks))
    sheet.headings(0, [key, "name", *plan.labels], _FIRST_WEEK, weeks, "filtered")
    sheet.page.autofilter(0, 0, len(rows), _FIRST_WEEK + len(plan.weeks) - 1)
    sheet.page.repeat_columns(0, _FIRST_WEEK - 1)
    sheet.page.fit_to_pages(-(-len(plan.weeks) // 10), 0)
    for number, row in enumerate(rows, start=1):
        sheet.write(number, 0, row[key], "text ruled")
        sheet.write(number, 1, row["name"], "text prose ruled")
    return sheet
