"""The checks that an input has moved on with the weeks, and agrees with the previous plan."""

import polars as pl

from tasks.inputs.checks.sql_check import SqlCheck

_TEXT, _JARS, _AMOUNT = pl.String, pl.Int64, pl.Float64
_STOCK = ("opening_stock", "closing_stock")

# What the queries know of the previous plan. With none, these tables are empty.
PREVIOUS: dict[str, dict[str, type[pl.DataType]]] = {
    "previous_forecast": {"sku": _TEXT, "week": _TEXT, "quantity": _JARS},
    "previous_receipts": {"component": _TEXT, "week": _TEXT, "quantity": _AMOUNT},
    "previous_expiring": {"sku": _TEXT, "best_before": pl.Date, "quantity": _JARS},
    "previous_extra_hours": dict.fromkeys(("site", "week"), _TEXT)
    | dict.fromkeys(("hours", "calendar_hours"), _AMOUNT),
    # Of the weeks that have passed since:
    "previous_stock": {"sku": _TEXT, "week": _TEXT}
    | dict.fromkeys((*_STOCK, "filled", "demand"), _JARS),
    "previous_components": {"component": _TEXT, "week": _TEXT} | dict.fromkeys(_STOCK, _AMOUNT),
    "previous_orders": dict.fromkeys(("component", "week", "arrival_week"), _TEXT)
    | {"quantity": _AMOUNT},
}

ACROSS_WEEKS = (
    SqlCheck(
        "forecast_refreshed",
        "warning",
        ("forecast",),
        "the forecast may be stale: it is just what the run of {previous_week} had. Check that "
        "its export still runs.",
        least=1,
    ),
    SqlCheck(
        "forecast_total_steady",
        "warning",
        ("forecast",),
        "the total jumped from {before:,} to {now:,} jars since the last run, over the {weeks} "
        "weeks that both cover. Check the export, or raise forecast_jump.",
        most=0,
    ),
    SqlCheck(
        "firm_orders_current",
        "warning",
        ("firm_orders",),
        "this is a leftover: its last order is for {last_week}, and the plan starts in "
        "{first_week}. The frozen weeks are taken from the previous plan. Remove the table, or "
        "check that its export still runs.",
        least=1,
    ),
    SqlCheck(
        "stock_refreshed",
        "warning",
        ("inventory",),
        "the stock looks stale: it has not moved since the plan from {previous_week}, for "
        "{unmoved:,} of the {products:,} products that were to be sold or filled. Fills that are "
        "done would be planned again. Check that its export still runs.",
        most=0.75,
    ),
    SqlCheck(
        "stock_total_as_projected",
        "warning",
        ("inventory",),
        "the stock of {now:,} jars is far from the {projected:,} that the plan from "
        "{previous_week} projected. Check that the export is whole, and of the start of "
        "{first_week}, or raise stock_jump.",
        most=0,
    ),
    SqlCheck(
        "stock_as_projected",
        "warning",
        ("inventory",),
        "{sku} has {now:,} jars in stock, far from the {projected:,} that the plan from "
        "{previous_week} projected, after fills of {filled:,} and a demand of {demand:,}. Check "
        "the count and the fills, or raise stock_jump.",
        column="quantity",
        most=0,
    ),
    SqlCheck(
        "sales_current",
        "warning",
        ("sales_history",),
        "the sales are stale or empty: the last week with any before {first_week} is {last_week}, "
        "so the buffers, and the forecast if none is given, are made without last week's. Check "
        "that their export still runs.",
        least=1,
    ),
    SqlCheck(
        "sales_has_every_week",
        "warning",
        ("sales_history",),
        "{week} has no row at all, so it counts as no sales, for the buffers and for the forecast "
        "if none is given. Add its rows, with 0 if need be.",
        least=1,
    ),
    SqlCheck(
        "components_refreshed",
        "warning",
        ("components",),
        "the components look stale: {unmoved:,} of the {components:,} that were to be used or "
        "delivered are counted as in the plan from {previous_week}. Too few may be ordered. Count "
        "them again.",
        most=0.75,
    ),
    SqlCheck(
        "purchases_placed",
        "warning",
        ("components",),
        "{quantity:,.0f} of {component} were to be ordered in {week}, for {arrival_week}, but "
        "component_receipts has no such order. If it was placed, add it there, or it is ordered "
        "twice.",
        column="component",
        least=0.5,
    ),
    SqlCheck(
        "extra_hours_agreed",
        "warning",
        ("sites",),
        "the last plan counted on {hours:g} extra hours at {site} in {week}. It is now too late to "
        "ask, and calendar does not have them, so the plan does without, or has overtime if the "
        "week is frozen. If they were agreed, give that week {calendar_hours:g} hours in calendar, "
        "and run again.",
        least=0,
        only_with=("extra_hours",),
    ),
)
