"""The report's answers, the main figures and the data warnings."""

from tasks.common.gaps import steady_gap
from tasks.report.answers import answers
from tasks.report.hindsight import better_forecast
from tasks.report.published import PublishedPlan
from tasks.report.service import basis, left_out
from tasks.report.workbook.book import Book, Cell

_FIGURES = (
    ("Expected service", "expected_fill_rate", "share"),
    ("Expected jars lost", "expected_lost_sales", "whole"),
    ("Demand met, if as forecast", "fill_rate", "share"),
    ("Jars lost, if as forecast", "lost_sales", "whole"),
    ("Average inventory value", "average_inventory_value", "whole"),
    ("Average value that waits for its release", "waiting_value", "whole"),
    ("Average value of components", "average_component_value", "whole"),
    ("Average stock value: those together", "average_money_in_stock", "whole"),
    ("Hours used", "utilisation", "share"),
    ("Fills that keep their week", "plan_stability", "share"),
    ("Near fills that keep week and quantity", "near_fills_unchanged", "share"),
    ("Money", "money", "whole"),
    ("Penalties, which only rank plans", "penalties", "whole"),
    ("Gap", "gap", "share"),
    ("Gap without the price of steadiness", "steady_gap", "share"),
    ("Run", "run_id", "text"),
)
_SHEETS = {
    "Actions": "All that must be done before the next run. Sort by Rank for the most urgent first.",
    "Plan": "Jars to fill. Frozen weeks are shaded, and firm orders bold.",
    "Stock": "Closing stock. Italics on yellow are below the buffer; a negative figure on red is "
    "the sales that are lost.",
    "Waiting": "Jars that are filled but cannot be sold yet. They are no part of the sheet Stock.",
    "Kits": "The jars of each part that go into one kit, and into all of its fills in these weeks.",
    "Capacity": "hour_value is money and penalties together. It shows where an hour helps most.",
    "Fills": "To keep a fill as it is, put an x under pin. To move or resize one, edit its week, "
    "site or quantity; 0 cancels it. To add one, add a row. Leave the other rows as they are, and "
    "save this workbook as firm_orders.xlsx in the input folder, in place of any other "
    "firm_orders: the orders given so far are pinned already.",
    "Corrected weeks": "Past weeks that the forecast does not take as they were sold. To overrule "
    "one, paste its first three cells into sales_overrides, under sku, week and quantity.",
    "Work ...": "A site's jobs in running order, a page to a week.",
}


def write(book: Book, plan: PublishedPlan) -> None:
    sheet = book.sheet("Summary", (40, 110))
    sheet.page.hide_gridlines(2)
    sheet.write(0, 0, plan.title, "title")
    forecast = basis(plan), better_forecast(plan.past_weeks)
    figures = plan.run | {"steady_gap": steady_gap(plan.run)}
    without = left_out(plan)
    optional = {"Corrected weeks": plan.corrections, "Kits": plan.kits}
    optional["Waiting"] = [product for product in plan.products if product["waiting"]]
    sheets = [name for name in _SHEETS if optional.get(name, True)]
    blocks: list[list[tuple[str, Cell, str]]] = [
        [("Warning", alert, "prose warning") for alert in plan.alerts],
        [("The forecast", text, "prose") for text in forecast if text],
        [(it.question, f"{it.headline}. {it.detail}", "prose") for it in answers(plan).values()],
        [('Left out of "if as forecast"', without or None, "prose warning")]
        + [(label, figures[column], f"{style} left") for label, column, style in _FIGURES],
        [(f"Sheet {name}", _SHEETS[name], "prose") for name in sheets],
        [
            (f"Data {check['severity']}", finding, "prose")
            for check in plan.checks
            if not check["success"]
            for finding in check["message"].split("\n")
        ],
    ]
    row = 2
    for block in filter(None, blocks):
        for label, value, style in block:
            if value is not None:
                sheet.write(row, 0, label, "bold")
                sheet.write(row, 1, value, style)
                row += 1
        row += 1
