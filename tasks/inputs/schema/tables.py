"""The input tables. A new one is an entry here and a file in sql/staging/.

Finding it, reading it, and the checks of its types, ranges, key and references follow from the
entry. A table comes after those it refers to.
"""

from dataclasses import replace

from tasks.common.names import spellings
from tasks.inputs.schema import largest
from tasks.inputs.schema.terms import Column, Kind, Table
from tasks.settings.planning import HIGHEST_SERVICE_LEVEL, LOWEST_SERVICE_LEVEL

SKU = Column(
    "sku",
    Kind.CODE,
    required=True,
    aliases=spellings(
        "sku code, sku id, sku number, item code, item id, item no, item number, product id,"
        "product code, product no, product number, article code, article no, article number,"
        "material number, stock code, part number"
    ),
    fallbacks=spellings(
        "item, product, article, material, code, row labels, unique id, artikel, artikelnummer"
    ),
    refers_to="products",
)
SITE = Column(
    "site",
    Kind.CODE,
    required=True,
    aliases=spellings("site id, site code, workshop, work center, work centre, workstation"),
    fallbacks=spellings("site name, location, location id, plant, resource, machine"),
    refers_to="sites",
)
WEEK = Column(
    "week",
    Kind.WEEK,
    required=True,
    aliases=spellings(
        "iso week, year week, wk, week no, week nr, week number, calendar week, cw, kw"
    ),
    fallbacks=spellings(
        "date, day, period, week start, week starting, week commencing, week of, week ending,"
        "delivery date, due, due date, start date, timestamp, bucket, ds, woche, datum"
    ),
)
YEAR = Column("year", Kind.TEXT, aliases=spellings("iso year, yr"))
UNIT = Column(
    "unit",
    Kind.UNIT,
    aliases=spellings(
        "uom, stock uom, base uom, u/m, unit of measure, base unit, base unit of measure, einheit,"
        "eenheid"
    ),
)
STATUS = Column("status", Kind.TEXT, aliases=spellings("order status"))
QUANTITY = Column(
    "quantity",
    Kind.JARS,
    required=True,
    whole=True,
    aliases=spellings("qty, jars"),
    fallbacks=spellings("units, pieces, menge, aantal"),
)
HOURS = Column("hours", Kind.HOURS, required=True, aliases=spellings("hrs"))
RATE = Column(
    "jars_per_hour",
    Kind.NUMBER,
    aliases=spellings("jars/hour, jars/h, units per hour"),
)
PLACES = spellings(
    "location, location id, location code, warehouse, warehouse id, warehouse code, site, plant,"
    "store, shop, depot, dc, branch, region"
)


def _also(column: Column, aliases: str = "", fallbacks: str = "") -> Column:
    return replace(
        column,
        aliases=column.aliases | spellings(aliases),
        fallbacks=column.fallbacks | spellings(fallbacks),
    )


PRODUCTS = Table(
    "products",
    required=True,
    aliases=spellings("product, items, item, item master, articles, skus"),
    key=("sku",),
    most_rows=largest.PRODUCTS,
    columns=(
        replace(SKU, refers_to=None),
        Column(
            "name",
            Kind.TEXT,
            aliases=spellings("product name, item name"),
            fallbacks=spellings("description, product description, item description"),
        ),
        Column("planned", Kind.FLAG, aliases=spellings("is planned")),
        Column(
            "category", Kind.CHOICE, choices=("A", "B", "C"), aliases=spellings("abc, abc class")
        ),
        Column("jars_per_order", Kind.NUMBER),
        Column("difficulty", Kind.NUMBER, whole=True, least=1, most=3),
        RATE,
        Column(
            "unit_cost",
            Kind.MONEY,
            aliases=spellings("cost per jar, cost per unit, cost price"),
            fallbacks=spellings("cost, standard cost, valuation rate"),
        ),
        Column("allergens", Kind.ALLERGENS, aliases=spellings("allergen, allergens tags")),
        Column("min_lot", Kind.JARS, whole=True, aliases=spellings("minimum lot, min lot size")),
        Column("max_lot", Kind.JARS, whole=True, aliases=spellings("maximum lot, max lot size")),
        Column("lot_multiple", Kind.JARS, whole=True, least=1),
        Column("safety_stock", Kind.JARS, whole=True),
        Column("max_cover_weeks", Kind.NUMBER, whole=True, most=largest.WEEKS_AHEAD),
        Column("available_from", Kind.WEEK),
        Column("holding_cost", Kind.MONEY),
        Column("setup_cost", Kind.MONEY),
        Column("stockout_cost", Kind.MONEY),
        Column("buffer_cost", Kind.MONEY),
        Column("buffer_weeks", Kind.NUMBER, whole=True, most=104),
        Column("setup_hours", Kind.HOURS),
        Column(
            "service_level",
            Kind.NUMBER,
            aliases=spellings("target service level, service level target"),
            least=LOWEST_SERVICE_LEVEL,
            most=HIGHEST_SERVICE_LEVEL,
            is_share=True,
            range_remedy="It is a share of demand: write 0.97 or 97%, or leave the cell empty.",
        ),
        UNIT,
    ),
)
SITES = Table(
    "sites",
    required=True,
    aliases=spellings("site, workshops, workshop, resources"),
    key=("site",),
    most_rows=largest.SITES,
    columns=(
        replace(SITE, refers_to=None),
        _also(replace(HOURS, name="hours_per_week"), "weekly hours, hours/week", "hours"),
        Column("speed", Kind.NUMBER, most=1_000_000),
        Column("excluded_allergens", Kind.ALLERGENS, aliases=spellings("excluded allergen")),
    ),
)
FORECAST = Table(
    "forecast",
    required=True,
    stand_in="sales_history",
    aliases=spellings(
        "forecasts, demand, demand forecast, sales forecast, sales order, sales orders"
    ),
    key=("sku", "week"),
    weekly="quantity",
    parts=PLACES
    | spellings("customer, customer id, channel, name, order, order id, order no, sales order"),
    columns=(
        SKU,
        WEEK,
        _also(
            replace(QUANTITY, whole=False, dash_is_zero=True),
            "demand qty, demand quantity, forecast qty, forecast quantity",
            "demand, forecast, yhat",
        ),
        YEAR,
        UNIT,
        STATUS,
    ),
)
INVENTORY = Table(
    "inventory",
    required=True,
    aliases=spellings("stock, stocks, stock balance, stock levels, on hand, buffer, buffers"),
    key=("sku",),
    parts=PLACES | spellings("storage location, bin, batch, batch no, lot, lot no, best before"),
    columns=(
        SKU,
        _also(
            replace(QUANTITY, least=-largest.JARS, dash_is_zero=True),
            "balance qty, on hand, on hand qty, qty on hand, quantity on hand, stock qty",
            "stock, inventory, in stock, actual qty, bestand, voorraad",
        ),
        Column("stock_status", Kind.TEXT, aliases=spellings("status, stock type")),
        UNIT,
    ),
)
CALENDAR = Table(
    "calendar",
    aliases=spellings("calendars, site calendar"),
    key=("site", "week"),
    weekly="hours",
    columns=(SITE, WEEK, _also(HOURS, "hours available, available hours"), YEAR),
)
FIRM_ORDERS = Table(
    "firm_orders",
    aliases=spellings("firm order, fills"),
    key=("sku", "week"),
    weekly="quantity",
    columns=(
        SKU,
        WEEK,
        QUANTITY,
        replace(SITE, required=False),
        YEAR,
        UNIT,
        STATUS,
        # Those of the workbook's sheet Fills, when that is given back.
        Column("phase", Kind.TEXT),
        Column("pin", Kind.TEXT),
        Column("fillplan_origin", Kind.TEXT),
    ),
)
FILL_RATES = Table(
    "fill_rates",
    aliases=spellings("fill rate, filling rates"),
    key=("sku", "site"),
    columns=(SKU, SITE, _also(replace(RATE, required=True), fallbacks="rate, fill rate")),
)
CHANGEOVERS = Table(
    "changeovers",
    aliases=spellings("changeover, changeover times"),
    key=("from_sku", "to_sku", "site"),
    columns=(
        Column(
            "from_sku",
            Kind.CODE,
            aliases=spellings("from, from item, from product"),
            refers_to="products",
        ),
        Column(
            "to_sku",
            Kind.CODE,
            required=True,
            aliases=spellings("to, to item, to product"),
            refers_to="products",
        ),
        _also(HOURS, "changeover hours"),
        replace(SITE, required=False),
    ),
)
ACTUALS = Table(
    "actuals",
    aliases=spellings("actual, actual sales, actual demand"),
    key=("sku", "week"),
    weekly="quantity",
    parts=FORECAST.parts,
    columns=(
        SKU,
        WEEK,
        _also(
            replace(QUANTITY, whole=False, least=-largest.JARS, dash_is_zero=True),
            "actual qty, sales qty, sold qty",
            "actual, actuals, sales, sold, demand",
        ),
        YEAR,
        UNIT,
    ),
)
SALES_HISTORY = Table(
    "sales_history",
    key=("sku", "week"),
    weekly="quantity",
    is_history=True,
    parts=FORECAST.parts | spellings("invoice, invoice no, receipt, line, line no"),
    columns=(*ACTUALS.columns, Column("in_stock", Kind.FLAG, aliases=spellings("is in stock"))),
)
# Beside a snapshot date these are the week that is forecast, and beside a week its snapshot date.
_EITHER_WEEK = "forecast date, forecast week"
FORECAST_HISTORY = Table(
    "forecast_history",
    aliases=spellings("forecasts history, past forecasts, forecast snapshots"),
    key=("sku", "made_in", "week"),
    weekly="quantity",
    is_history=True,
    parts=FORECAST.parts,
    columns=(
        SKU,
        Column(
            "made_in",
            Kind.WEEK,
            required=True,
            aliases=spellings(
                "made, made on, made at, first week, plan week, planning week, origin week,"
                "forecast origin, snapshot, snapshot date, snapshot week, as of, as of date,"
                "as of week, cutoff, cutoff date"
            ),
            fallbacks=spellings(
                "origin, vintage, version, version date, plan date, run date, issue date, created,"
                f"created on, created at, creation date, {_EITHER_WEEK}"
            ),
        ),
        _also(WEEK, "target week, for week", f"target date, {_EITHER_WEEK}"),
        FORECAST.by_name["quantity"],
        YEAR,
        UNIT,
    ),
)
COMPONENT = Column(
    "component",
    Kind.CODE,
    required=True,
    aliases=spellings("component code, component id, component no, component number"),
    refers_to="components",
)
COMPONENTS = Table(
    "components",
    aliases=spellings("component"),
    key=("component",),
    most_rows=largest.PRODUCTS,
    columns=(
        replace(COMPONENT, refers_to=None, fallbacks=spellings("item code, item, code, sku")),
        Column(
            "name",
            Kind.TEXT,
            aliases=spellings("component name, item name"),
            fallbacks=spellings("description"),
        ),
        Column(
            "stock",
            Kind.AMOUNT,
            least=-largest.JARS,
            aliases=spellings("on hand, in stock, balance qty"),
            fallbacks=spellings("quantity, qty"),
        ),
        Column("min_order", Kind.AMOUNT, aliases=spellings("moq, min order qty, minimum order")),
        Column("order_multiple", Kind.AMOUNT, aliases=spellings("pack size")),
        Column("lead_time_weeks", Kind.NUMBER, whole=True, most=largest.WEEKS_AHEAD),
        Column("order_cost", Kind.MONEY),
        Column("holding_cost", Kind.MONEY),
        Column("unit_cost", Kind.MONEY, aliases=spellings("unit price, cost per unit")),
        Column("return_rate", Kind.NUMBER, most=1),
        Column("return_lag_weeks", Kind.NUMBER, whole=True, most=largest.WEEKS_AHEAD),
    ),
)
BILL_OF_MATERIALS = Table(
    "bill_of_materials",
    aliases=spellings("bom, boms, bills of materials, bill of material"),
    key=("sku", "component"),
    columns=(
        SKU,
        COMPONENT,
        Column(
            "per_jar",
            Kind.NUMBER,
            required=True,
            aliases=spellings("quantity per jar, qty per jar, qty per"),
            fallbacks=spellings("quantity, qty"),
        ),
    ),
)
COMPONENT_RECEIPTS = Table(
    "component_receipts",
    aliases=spellings("component receipt"),
    key=("component", "week"),
    weekly="quantity",
    parts=spellings("supplier, vendor, order, order id, order no, purchase order, po, source"),
    columns=(
        replace(COMPONENT, fallbacks=spellings("item code, item, code, sku")),
        _also(WEEK, "arrival week"),
        replace(QUANTITY, kind=Kind.AMOUNT, whole=False, dash_is_zero=True),
        YEAR,
        STATUS,
    ),
)

TABLES = {
    table.name: table
    for table in (
        PRODUCTS,
        SITES,
        FORECAST,
        INVENTORY,
        CALENDAR,
        FIRM_ORDERS,
        FILL_RATES,
        CHANGEOVERS,
        ACTUALS,
        SALES_HISTORY,
        FORECAST_HISTORY,
        COMPONENTS,
        BILL_OF_MATERIALS,
        COMPONENT_RECEIPTS,
    )
}
