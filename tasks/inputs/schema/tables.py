"""The input tables. A table comes after those that it refers to.

Finding a table, reading it, its staging table and the checks of its types, ranges, key and
references all follow from its entry. Other names for it and its columns go in vocabulary.toml.
"""

from dataclasses import replace
from functools import partial

from tasks.inputs.schema import largest
from tasks.inputs.schema.terms import Column, Flow, Kind, Table
from tasks.settings.planning import HIGHEST_SERVICE_LEVEL, LOWEST_SERVICE_LEVEL

_unstaged = partial(Column, is_staged=False)
_weeks = partial(
    Column,
    kind=Kind.NUMBER,
    whole=True,
    most=largest.WEEKS_AHEAD,
    range_remedy="Correct it. It counts weeks, and not days.",
)

SKU = Column("sku", Kind.CODE, required=True, refers_to="products")
SITE = Column("site", Kind.CODE, required=True, refers_to="sites")
COMPONENT = Column("component", Kind.CODE, required=True, refers_to="components")
WEEK = Column("week", Kind.WEEK, required=True)
YEAR = _unstaged("year", Kind.TEXT)
UNIT = _unstaged("unit", Kind.UNIT)
STATUS = _unstaged("status", Kind.TEXT)
ORDER_ID = _unstaged("order_id", Kind.TEXT)  # Any column may hold it: see meaning/order_ids.py.
HOURS = Column("hours", Kind.HOURS, required=True)
RATE = Column("jars_per_hour", Kind.NUMBER)
QUANTITY = Column("quantity", Kind.JARS, required=True, whole=True)
# Returns and a model's negative forecasts are netted within their week.
DEMAND = replace(QUANTITY, whole=False, least=-largest.JARS, dash_is_zero=True)


def _beside(quantity: Column, name: str) -> Column:
    number = _unstaged(name, quantity.kind, whole=quantity.whole, least=-largest.JARS)
    return replace(number, qualifies=True, dash_is_zero=True)


def _in_any_unit(quantity: Column) -> tuple[Column, ...]:
    size = _unstaged("unit_size", Kind.NUMBER, qualifies=True)
    base_unit = replace(UNIT, name="base_unit")
    return quantity, UNIT, _beside(quantity, "base_quantity"), base_unit, size


def _on_order(quantity: Column) -> tuple[Column, ...]:
    progress = (_beside(quantity, name) for name in ("open_quantity", "done_quantity"))
    return *_in_any_unit(quantity), *progress, STATUS


PRODUCTS = Table(
    "products",
    required=True,
    key=("sku",),
    most_rows=largest.PRODUCTS,
    columns=(
        replace(SKU, refers_to=None),
        Column("name", Kind.TEXT),
        _unstaged("planned", Kind.FLAG),
        Column("category", Kind.CHOICE, choices=("A", "B", "C")),
        Column("jars_per_order", Kind.NUMBER),
        Column("difficulty", Kind.NUMBER, whole=True, least=1, most=3, default="1"),
        RATE,
        Column("unit_cost", Kind.MONEY, default="0"),
        Column("allergens", Kind.ALLERGENS, default="''"),
        Column("min_lot", Kind.JARS, whole=True),
        Column("max_lot", Kind.JARS, whole=True),
        Column("lot_multiple", Kind.JARS, whole=True, least=1),
        Column("safety_stock", Kind.JARS, whole=True, default="0"),
        _weeks("max_cover_weeks"),
        _weeks("min_shelf_life_weeks", default="min_shelf_life_weeks"),
        Column("available_from", Kind.WEEK),
        _weeks("release_weeks", most=104, default="release_weeks"),
        _weeks("shelf_life_weeks"),
        Column("first_sale_week", Kind.WEEK),
        Column("last_sale_week", Kind.WEEK),
        Column("replaces", Kind.CODE),
        Column("holding_cost", Kind.MONEY, default="holding_cost"),
        Column("setup_cost", Kind.MONEY, default="setup_cost"),
        Column("stockout_cost", Kind.MONEY, default="stockout_cost"),
        Column("buffer_cost", Kind.MONEY, default="buffer_cost"),
        _weeks("buffer_weeks", most=104, default="buffer_weeks"),
        Column("setup_hours", Kind.HOURS, default="setup_hours"),
        Column(
            "service_level",
            Kind.NUMBER,
            default="service_level",
            least=LOWEST_SERVICE_LEVEL,
            most=HIGHEST_SERVICE_LEVEL,
            least_percent=100 * LOWEST_SERVICE_LEVEL,
            range_remedy="It is a share of demand: write 0.97 or 97%, or leave the cell empty.",
        ),
        UNIT,
    ),
)
SITES = Table(
    "sites",
    required=True,
    key=("site",),
    most_rows=largest.SITES,
    columns=(
        replace(SITE, refers_to=None),
        replace(HOURS, name="hours_per_week"),
        Column("speed", Kind.NUMBER, most=1_000_000, default="1"),
        Column("excluded_allergens", Kind.ALLERGENS, default="''"),
        Column("min_hours_per_week", Kind.HOURS, default="0"),
        Column("extra_hours", Kind.HOURS, default="0"),
        Column("extra_hour_cost", Kind.MONEY, default="0"),
        _weeks("extra_notice_weeks", default="0"),
        Column("working_days", Kind.WEEKDAYS, default="'Mon Tue Wed Thu Fri'"),
    ),
)
FORECAST = Table(
    "forecast",
    required=True,
    stand_in="sales_history",
    key=("sku", "week"),
    amount="quantity",
    flow=Flow.DEMAND,
    weekly="quantity",
    columns=(SKU, WEEK, *_on_order(DEMAND), YEAR),
)
INVENTORY = Table(
    "inventory",
    required=True,
    key=("sku",),
    amount="quantity",
    flow=Flow.STOCK,
    columns=(
        SKU,
        *_in_any_unit(replace(DEMAND, whole=True)),
        _unstaged("stock_status", Kind.TEXT),
        _unstaged("best_before", Kind.DATE),
        _unstaged("sellable_from", Kind.WEEK, rounds_up=True),
    ),
)
CALENDAR = Table(
    "calendar", key=("site", "week"), weekly="hours", columns=(SITE, WEEK, HOURS, YEAR)
)
FIRM_ORDERS = Table(
    "firm_orders",
    key=("sku", "week"),
    amount="quantity",
    flow=Flow.FILLS,
    weekly="quantity",
    columns=(
        SKU,
        WEEK,
        *_on_order(QUANTITY),
        replace(SITE, required=False),
        ORDER_ID,
        YEAR,
        # Those of the workbook's sheet Fills, when that is given back.
        _unstaged("phase", Kind.TEXT),
        _unstaged("pin", Kind.TEXT),
        _unstaged("fillplan_origin", Kind.TEXT),
    ),
)
FILLS_DONE = Table(
    "fills_done",
    key=("sku", "week", "order_id"),
    amount="quantity",
    flow=Flow.MADE,
    weekly="quantity",
    is_history=True,
    gives_way=True,
    columns=(SKU, WEEK, *_in_any_unit(QUANTITY), replace(ORDER_ID, is_staged=True), STATUS, YEAR),
)
FILL_RATES = Table(
    "fill_rates", key=("sku", "site"), columns=(SKU, SITE, replace(RATE, required=True))
)
CHANGEOVERS = Table(
    "changeovers",
    key=("from_sku", "to_sku", "site"),
    columns=(
        replace(SKU, name="from_sku", required=False),
        replace(SKU, name="to_sku"),
        HOURS,
        replace(SITE, required=False),
    ),
)
ACTUALS = Table(
    "actuals",
    key=("sku", "week"),
    amount="quantity",
    flow=Flow.SALES,
    weekly="quantity",
    may_list_lines=True,
    columns=(SKU, WEEK, *_in_any_unit(DEMAND), STATUS, YEAR),
)
SALES_HISTORY = replace(
    ACTUALS,
    name="sales_history",
    is_history=True,
    columns=(*ACTUALS.columns, Column("in_stock", Kind.FLAG, default="true")),
)
FORECAST_HISTORY = Table(
    "forecast_history",
    key=("sku", "made_in", "week"),
    amount="quantity",
    flow=Flow.SALES,
    weekly="quantity",
    is_history=True,
    columns=(SKU, replace(WEEK, name="made_in"), WEEK, *_in_any_unit(DEMAND), YEAR),
)
EVENTS = Table(
    "events",
    key=("week", "event", "sku"),
    gives_way=True,
    columns=(
        WEEK,
        _unstaged("last_week", Kind.WEEK),
        Column("event", Kind.TEXT, required=True),
        replace(SKU, required=False),
        Column(
            "discount",
            Kind.NUMBER,
            most=1,
            default="0",
            least_percent=5,  # Less may as well be money off.
            range_remedy="It is the share that comes off the price: write 0.2 or 20%.",
        ),
        Column(
            "factor",
            Kind.NUMBER,
            most=1000,
            range_remedy="It multiplies the demand: write 1.5 for half as much again, 0.7 for 30% "
            "less, and 0 for none.",
        ),
        YEAR,
    ),
)
CUSTOMER_ORDERS = Table(
    "customer_orders",
    key=("sku", "week", "is_extra"),
    amount="quantity",
    flow=Flow.ORDERS,
    weekly="quantity",
    gives_way=True,
    columns=(SKU, WEEK, *_on_order(QUANTITY), Column("is_extra", Kind.FLAG, default="false"), YEAR),
)
FORECAST_OVERRIDES = Table(
    "forecast_overrides",
    key=("sku", "week"),
    amount="quantity",
    flow=Flow.OVERRIDES,
    weekly="quantity",
    gives_way=True,
    columns=(
        SKU,
        WEEK,
        *_in_any_unit(replace(QUANTITY, whole=False)),
        YEAR,
        _unstaged("reason", Kind.TEXT),  # so that its words are not taken for a status
    ),
)
SALES_OVERRIDES = replace(
    FORECAST_OVERRIDES,
    name="sales_overrides",
    is_history=True,
    # The rows of sales_corrections can be pasted as they are.
    columns=(*FORECAST_OVERRIDES.columns, _unstaged("sold", Kind.TEXT)),
)
COMPONENTS = Table(
    "components",
    key=("component",),
    amount="stock",
    flow=Flow.STOCK,
    most_rows=largest.PRODUCTS,
    columns=(
        replace(COMPONENT, refers_to=None),
        Column("name", Kind.TEXT),
        Column("stock", Kind.AMOUNT, least=-largest.JARS),
        Column("min_order", Kind.AMOUNT, default="0"),
        Column("order_multiple", Kind.AMOUNT),
        _weeks("lead_time_weeks", default="0"),
        Column("order_cost", Kind.MONEY, default="0"),
        Column("holding_cost", Kind.MONEY, default="0"),
        Column("unit_cost", Kind.MONEY, default="0"),
        Column("return_rate", Kind.NUMBER, most=1, default="0"),
        _weeks("return_lag_weeks", default="0"),
        Column("supplier", Kind.TEXT),
        Column("safety_stock", Kind.AMOUNT, default="0"),
        _unstaged("best_before", Kind.DATE),
        replace(UNIT, is_staged=True),
    ),
)
BILL_OF_MATERIALS = Table(
    "bill_of_materials",
    key=("sku", "component"),
    amount="per_jar",
    columns=(
        SKU,
        replace(COMPONENT, may_be_product=True),
        Column("per_jar", Kind.NUMBER, required=True),
        _unstaged("for_jars", Kind.NUMBER, qualifies=True, least=1),
        _unstaged("scrap_percent", Kind.NUMBER, qualifies=True, most=100),
        UNIT,
    ),
)
COMPONENT_RECEIPTS = Table(
    "component_receipts",
    key=("component", "week"),
    amount="quantity",
    flow=Flow.RECEIPTS,
    weekly="quantity",
    columns=(
        COMPONENT,
        WEEK,
        *_on_order(replace(DEMAND, kind=Kind.AMOUNT, least=0)),
        ORDER_ID,
        _unstaged("is_fixed", Kind.FLAG, default="false"),
        YEAR,
    ),
)

TABLES = {table.name: table for table in globals().values() if isinstance(table, Table)}
# Further staging tables, each with a file in sql/staging/.
DERIVED = ("batches", "component_batches", "kits", "credits", "past_orders", "unforecast")
