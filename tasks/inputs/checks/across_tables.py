"""The checks of what the tables say together."""

from tasks.inputs.checks.sql_check import SqlCheck
from tasks.inputs.schema import largest

_TOO_MANY_JARS = (
    f"the rows of {{sku}} add up to {{observed:,}} jars, above the limit of {largest.JARS:,}. "
    "Correct them."
)

ACROSS_TABLES = (
    SqlCheck(
        "has_products",
        "critical",
        ("products",),
        "there is no product to plan. Add one, or set one's planned to true.",
        least=1,
    ),
    SqlCheck("has_sites", "critical", ("sites",), "there is no site. Add one.", least=1),
    SqlCheck(
        "lot_rules_agree",
        "critical",
        ("products",),
        "{max_lot} conflicts with the other lot rules of {sku}: with min_lot {min_lot} and "
        "lot_multiple {lot_multiple}, its smallest lot is {smallest_lot}. Raise max_lot, or lower "
        "the others.",
        column="max_lot",
        least=0,
    ),
    SqlCheck(
        "forecast_current",
        "critical",
        ("forecast",),
        "the forecast is stale or empty: it has nothing to plan for {first_week} or later, and its "
        "last week is {last_week}. Export a new one, or plan from an earlier week with --week.",
        least=1,
    ),
    SqlCheck(
        "forecast_is_weekly",
        "critical",
        ("forecast",),
        "{week_text} and the other dates are a month apart, so each month would be sold in one "
        'week. Set tables.forecast.period = "months" to spread each over its days.',
        column="week",
        most=2,
    ),
    SqlCheck(
        "forecast_within_limit",
        "critical",
        ("forecast",),
        f"{{week_text}} is past the limit of {largest.WEEKS_AHEAD} weeks ahead. Correct the week, "
        "or remove it.",
        column="week",
        most=0,
    ),
    SqlCheck(
        "sales_can_be_forecast",
        "critical",
        ("sales_history",),
        "there is no forecast table, and the sales are too stale or empty to make one from: the "
        "last week with any before {first_week} is {last_week}. Export the sales up to last week, "
        "add a forecast table, or plan from an earlier week with --week.",
        least=1,
    ),
    SqlCheck(
        "sales_are_weekly",
        "critical",
        ("sales_history",),
        "{week_text} and the dates after it are a month apart, so each month would count as sold "
        "in one week, and buffers and forecasts would be wrong. Export the sales by week or by "
        "day. If nothing was sold in between, give those weeks a row with 0.",
        column="week",
        most=2,
    ),
    SqlCheck(
        "forecast_history_is_weekly",
        "critical",
        ("forecast_history",),
        "{week_text} and the other dates are a month apart, so each month's forecast would be "
        "compared with one week's sales. Divide the months over their weeks, written as 2026-W35.",
        column="week",
        most=2,
    ),
    SqlCheck("demand_within_limit", "critical", ("forecast",), _TOO_MANY_JARS, most=largest.JARS),
    SqlCheck("stock_within_limit", "critical", ("inventory",), _TOO_MANY_JARS, most=largest.JARS),
    SqlCheck(
        "firm_order_has_one_site",
        "critical",
        ("firm_orders",),
        "{sku} is ordered on {observed} sites in {week}, but a fill is one job. Keep one site.",
        column="site",
        most=1,
    ),
    SqlCheck(
        "firm_order_has_a_site",
        "critical",
        ("firm_orders", "products", "sites"),
        "{sku} may not be filled at any site that the order allows, because of an excluded "
        "allergen or a rate of 0. Change the site or the rule, or remove the order.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "forecast_covers_horizon",
        "warning",
        ("forecast",),
        "the forecast is short: it ends in {last_week}, after {weeks} of the {horizon_weeks} weeks "
        "to plan. Later weeks get the mean of its last four. Extend it, or set "
        'demand_after_forecast = "zero" for no demand then, or "mean" if that is right.',
        least=0,
    ),
    SqlCheck(
        "forecast_has_every_week",
        "warning",
        ("forecast",),
        "{observed} week(s) from {week} on are missing, so nothing is sold then. Add their rows, "
        'with 0 if that is right. For an order book, set demand_after_forecast = "zero". For '
        'months, set tables.forecast.period = "months".',
        most=0,
    ),
    SqlCheck(
        "days_or_weeks",
        "warning",
        ("forecast",),
        "{sku} has a row for all of {week} and one for a day in it, and they are added up. Remove "
        "one if they overlap.",
        column="week",
        most=0,
    ),
    SqlCheck(
        "calendar_has_whole_weeks",
        "warning",
        ("calendar",),
        "{week_text} names a day, but {site} gets {hours:g} hours for all of {week}. Give the "
        "hours of the whole week, written as a week.",
        column="week",
        most=0,
    ),
    SqlCheck(
        "firm_order_in_plan",
        "warning",
        ("firm_orders",),
        "{week_text} is after the plan's last week, so the order for {sku} is left out. Correct "
        "the week, or raise horizon_weeks.",
        column="week",
        most=0,
    ),
    SqlCheck(
        "firm_order_site_open",
        "warning",
        ("firm_orders", "products", "sites"),
        "{sku} can only go to a site that is closed in {week}, where it is planned as overtime. "
        "Change the order's site or week, or give the site hours.",
        column="week",
        least=1,
    ),
    SqlCheck(
        "firm_orders_leave_room",
        "warning",
        ("firm_orders", "forecast"),
        "{fills:,} fills that a plan had left open are fixed as firm orders, which is "
        "{observed:.0%} of the demand after the frozen weeks. Keep only the rows to fix, or give "
        "back a new workbook with all its rows, and pin those. If all are meant, add phase to "
        "tables.firm_orders.ignore.",
        most=0.5,
    ),
    SqlCheck(
        "stock_not_negative",
        "warning",
        ("inventory",),
        "{quantity_text} is below zero, and {sku} is planned from a stock of {stock}. Count it "
        "again.",
        column="quantity",
        least=0,
    ),
    SqlCheck(
        "speed_is_a_factor",
        "warning",
        ("sites",),
        "{speed_text} makes {site} fill {observed:g} times as fast as the products' rates. For a "
        "site that is 15% faster, write 1.15 or 115%.",
        column="speed",
        most=20,
    ),
    SqlCheck(
        "product_has_stock_row",
        "warning",
        ("products", "inventory"),
        "{sku} has no row in inventory, and so no stock. Add one, with 0 if that is right.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "product_has_forecast",
        "warning",
        ("products", "forecast"),
        "{sku} has no forecast, and so no demand. Add one, or set its planned to false.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "product_has_sales",
        "warning",
        ("products", "sales_history"),
        "{sku} has no sale from a stocked shelf in sales_history, and there is no forecast table, "
        "so its demand is not known. Add its sales or a forecast table, or set its planned to "
        "false.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "sales_match_forecast",
        "warning",
        ("sales_history", "forecast"),
        "the last weeks sold {sales:,.0f} jars a week, but the forecast is {forecast:,.0f}. "
        "Buffers are learnt from the sales: see that both tables count jars, of the same "
        "customers.",
        least=0.25,
        most=4,
    ),
    SqlCheck(
        "service_level_has_sales",
        "warning",
        ("products",),
        "the service_level of {observed:,} product(s), from this table or the setting, does "
        "nothing without past sales: their buffers follow buffer_weeks. Add a sales_history "
        "table, or remove service_level.",
        most=0,
    ),
    SqlCheck(
        "forecast_history_has_sales",
        "warning",
        ("forecast_history",),
        "it is not used, as there are no past sales to compare it with. Add a sales_history "
        "table, or remove this one.",
        least=1,
    ),
    SqlCheck(
        "product_has_unit_cost",
        "warning",
        ("products",),
        "{sku} has no unit cost, so the inventory value leaves it out. Fill it in.",
        column="unit_cost",
        least=1,
    ),
    SqlCheck(
        "product_has_a_site",
        "warning",
        ("products", "sites"),
        "no site may fill {sku}, so its demand is lost once its stock is gone. Check its allergens "
        "against excluded_allergens, and its rates.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "smallest_lot_fits",
        "warning",
        ("products", "sites"),
        "the smallest lot of {sku}, {smallest_lot} jars, fits nowhere: it takes {needed:.4g} hours "
        "at {site}, which has {hours:.4g} at most. Lower min_lot, or add hours.",
        column="min_lot",
        least=0,
    ),
    SqlCheck(
        "allergens_spelt_alike",
        "warning",
        ("products",),
        "{allergen} is near {other}, and counts as another allergen, which changes the cleaning. "
        "If they are one, spell them alike.",
        column="allergens",
        most=0,
    ),
    SqlCheck(
        "allergens_listed_apart",
        "warning",
        ("products",),
        "{allergen} counts as one allergen. If it is several, put | between them.",
        column="allergens",
        most=0,
    ),
    SqlCheck(
        "excluded_allergen_in_use",
        "warning",
        ("sites", "products"),
        "no product has {allergen}, so it keeps nothing away from {site}. Spell it as products "
        "does, where the nearest is {nearest}.",
        column="excluded_allergens",
        least=1,
    ),
    SqlCheck(
        "components_listed",
        "critical",
        ("bill_of_materials",),
        "there is no components table, or it is empty. List the components there.",
        most=0,
    ),
    SqlCheck(
        "component_in_use",
        "warning",
        ("components",),
        "{component} is in no row of bill_of_materials, so none is ordered. Add the products that "
        "use it.",
        column="component",
        least=1,
    ),
    SqlCheck(
        "product_has_components",
        "warning",
        ("products", "bill_of_materials"),
        "{sku} has no row in bill_of_materials, as other products do, so nothing is ordered for "
        "its fills. Add its components, or one with a per_jar of 0 if it takes none.",
        column="sku",
        least=1,
    ),
    SqlCheck(
        "component_stock_not_negative",
        "warning",
        ("components",),
        "{stock_text} is below zero, and {component} is planned from a stock of 0. Count it again.",
        column="stock",
        least=0,
    ),
)
