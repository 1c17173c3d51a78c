"""The sheets that are one table each. Their columns are named as in the published tables."""

from tasks.inputs.meaning.returned_fills import ORIGIN, origin_of
from tasks.report.published import PublishedPlan
from tasks.report.workbook.book import Book, Column
from tasks.store.database import Row

# The width and style of a column, by name. Any other holds short text, or else whole numbers.
_LOOKS = {
    (14, "text"): "sku part component decided_by order_id",
    (19, "text"): "kind reason",
    (15, "text prose"): "site previous_site supplier",
    (28, "text prose"): "name part_name",
    (58, "text prose"): "message remedy",
    (6, "text input"): "pin",
    (12, "amount"): "cost value hour_value order_total",
    (10, "hours"): "hours hours_available hours_planned hours_needed hours_short hours_for_demand "
    "extra_hours hours_below_minimum calendar_hours hours_added_already expected_lost_sales",
    (10, "share"): "stockout_probability expected_fill_rate forecast_error forecast_bias "
    "own_forecast_error",
}
_COLUMNS = {key: Column(key, *look) for look, keys in _LOOKS.items() for key in keys.split()}


def _table(book: Book, title: str, rows: list[Row], keys: str, *unusual: Column) -> None:
    """`keys` names the columns. The `unusual` ones look different in this sheet."""

    def plain(key: str) -> Column:
        has_numbers = any(isinstance(row[key], int | float) for row in rows)
        return Column(key, 11, "whole" if has_numbers else "text")

    known = _COLUMNS | {column.key: column for column in unusual}
    book.table(title, [known.get(key) or plain(key) for key in keys.split()], rows)


def write_requests(book: Book, plan: PublishedPlan) -> None:
    if plan.requests:
        keys = "ask_by_week site week hours cost calendar_hours hours_added_already"
        _table(book, "Extra hours", plan.requests, keys)


def write_kits(book: Book, plan: PublishedPlan) -> None:
    if plan.kits:
        keys = "sku name part part_name per_kit quantity"
        _table(book, "Kits", plan.kits, keys, Column("per_kit", 11, "amount"))


def write_findings(book: Book, plan: PublishedPlan) -> None:
    component = "component" if plan.components else ""
    keys = f"severity kind week sku name site {component} quantity reason message"
    _table(book, "Exceptions", plan.exceptions, keys, Column("quantity", 11, "hours"))
    if plan.expiring:
        keys = "last_week sku name best_before batch_quantity quantity value"
        keys += " fill_week" * any(one["fill_week"] for one in plan.expiring)
        _table(book, "Expiring", plan.expiring, keys)
    if plan.knows_risk:
        keys = "sku name week stockout_probability expected_lost_sales jars_short remedy"
        _table(book, "At risk", plan.risks, keys)
    if plan.buffers:
        service = "expected_fill_rate" if plan.knows_risk else ""
        keys = f"sku name buffer_target decided_by {service} reason week"
        _table(book, "Buffers", plan.buffers, keys, Column("reason", 90, "prose"))


def write_changes(book: Book, plan: PublishedPlan) -> None:
    keys = "change sku name week quantity site previous_week previous_quantity previous_site"
    keys += " position previous_position reason"
    _table(book, "Changes", plan.changes, keys)
    if plan.rerun_changes:
        _table(book, "Rerun changes", plan.rerun_changes, keys)


def write_capacity(book: Book, plan: PublishedPlan) -> None:
    keys = "week hours_available hours_planned hours_needed hours_short hours_for_demand hour_value"
    of_rules = [name for name in ("extra_hours", "hours_below_minimum") if plan.figures.get(name)]
    if "peak_stock" in plan.figures:
        of_rules += ["closing_stock", "max_stock"]
    _table(book, "Capacity", plan.weeks, " ".join([keys, *of_rules]))


def write_fills(book: Book, plan: PublishedPlan) -> None:
    """The input reads a sheet of this name as firm_orders."""
    rows = [fill | {ORIGIN: origin_of(fill, len(plan.fills))} for fill in plan.fills]
    keys = f"sku name week quantity site phase pin {ORIGIN} order_id"
    # Typed into even where it has no rows, so its style cannot follow from them.
    jars = Column("quantity", 11, "whole")
    _table(book, "Fills", rows, keys, jars, Column(ORIGIN, 40, is_hidden=True))


def write_fill_reasons(book: Book, plan: PublishedPlan) -> None:
    if plan.fill_reasons:
        keys = "sku name week quantity needed_in reason message"
        _table(book, "Why", plan.fill_reasons, keys)


def write_past(book: Book, plan: PublishedPlan) -> None:
    if plan.past_weeks:
        stock = "inventory_value projected_inventory_value out_of_stock_skus"
        forecast = "sales forecast_error forecast_bias own_forecast_error better_forecast"
        fills = "fills_planned fills_in_part fills_not_done"
        components = "component_value projected_component_value" if plan.components else ""
        _table(book, "Past weeks", plan.past_weeks, f"week {stock} {forecast} {fills} {components}")
        keys = "forecast sales planned_fill jars_done fill_status projected_stock actual_stock"
        keys += " order_id jars_reported fill_source"
        _table(book, "Last week", plan.past_products, f"week sku name {keys}")


def write_corrections(book: Book, plan: PublishedPlan) -> None:
    """Its first three columns are in the order of sales_overrides, to be pasted there."""
    if rows := [row for row in plan.corrections if not row["is_repeat"]]:
        _table(book, "Corrected weeks", rows, "sku week sold counted reason name")


def write_purchases(book: Book, plan: PublishedPlan) -> None:
    if plan.components:
        keys = "week component name quantity arrival_week cost"
        keys += " order_id supplier unit order_total"
        _table(book, "Purchases", plan.orders, keys, Column("quantity", 14, "amount"))
