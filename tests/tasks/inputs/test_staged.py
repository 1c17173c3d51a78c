import duckdb

from models.core.components import Component
from models.core.problem import ChangeoverKey, FirmOrder, Product, Site
from tasks import inputs
from tasks.common.sql_files import SQL_FOLDER
from tasks.inputs.schema.tables import DERIVED, QUANTITY, SKU, TABLES, WEEK
from tasks.inputs.schema.terms import Column, Kind, Table
from tasks.previous_plan.orders import ORDER_TABLES
from tasks.store import schema
from tests.support.inputs import CLEAN, assert_lines


def test_every_table_reaches_the_problem_in_order_of_name(given):
    given.write(
        products="sku,planned,jars_per_order,difficulty,allergens,available_from,setup_cost,"
        "max_lot,lot_multiple,safety_stock,max_cover_weeks,buffer_weeks\n"
        "B,,0.15,3,Soy;milk,2026-W37,5,900,6,7,8,0\nOLD,no,,,,,,,,,,\n0870,,0.05,,,2020-W01,,,,,,\n",
        sites="site,hours_per_week,speed,excluded_allergens\nSouth,30,1.5,Soy\nNorth,200,,\n",
        forecast=CLEAN["forecast"] + "OLD,2026-W37,5\n",
        calendar="site,week,hours\nSouth,2026-W36,0\nSouth,2026-W34,1\nSouth,2030-W01,1\n",
        firm_orders="sku,week,quantity,site\nB,2026-W36,0,\n0870,2026-W35,9,South\nOLD,26W35,1,\n",
        fill_rates="sku,site,jars_per_hour\nB,North,50\nOLD,North,1\n",
        changeovers="from_sku,to_sku,hours,site\n,B,1,\nB,0870,2,South\nOLD,B,3,\n",
    )
    problem = given.set(tail_weeks=1, setup_cost=90, smoothing=0.1).extract().problem()
    assert problem.products == (
        Product("0870", (1495, 20, 0), opening_stock=100, min_lot=100, setup_cost=90),
        Product(
            *("B", (7, 0, 0)),
            jars_per_hour=120,
            allergens=frozenset({"milk", "soy"}),
            category="A",
            min_lot=500,
            max_lot=900,
            lot_multiple=6,
            safety_stock=7,
            max_cover_weeks=8,
            available_from=2,
            setup_cost=5,
            buffer_weeks=0,
        ),
    )
    assert problem.sites == (
        Site("North", (200, 200, 200)),
        Site("South", (30, 0, 30), 1.5, frozenset({"soy"})),
    )
    assert problem.firm_orders == (FirmOrder(0, 0, 9, site=1), FirmOrder(1, 1, 0))
    assert problem.fill_rates == {(1, 0): 50}
    assert problem.changeovers == {ChangeoverKey(None, None, 1): 1, ChangeoverKey(1, 1, 0): 2}
    assert (problem.weeks, problem.frozen_weeks, problem.smoothing) == (3, 2, 0.1)


def test_the_rules_of_the_plant_reach_the_problem(given):
    given.write(
        products="sku,min_shelf_life_weeks\n0870,\nB,0\n",
        sites="site,hours_per_week,min_hours_per_week,extra_hours,extra_hour_cost,"
        "extra_notice_weeks\nNorth,40,10,8,55,3\nSouth,0,,,,\n",
        # The plan starts on Monday 24 August, so Sunday 6 September ends its second week.
        inventory="sku,quantity,best_before\n0870,5,2026-09-06\n0870,4,2026-08-25\n0870,9,\n"
        "B,1,2026-09-06\nB,2,2026-09-05\nB,3,2026-09-05\n",
        components="component,name,stock,lead_time_weeks\nlid,Lid,50,2\nspare,,,\n",
        bill_of_materials="sku,component,per_jar\nB,lid,0.5\n",
        component_receipts="component,week,quantity\nlid,2026-W36,7\nlid,2027-W01,9\n",
    )
    given.set(min_shelf_life_weeks=1, components_limit_fills=True, max_stock=9, overflow_cost=2)
    problem = given.extract().problem()
    assert [p.batches for p in problem.products] == [((0, 4, 0), (1, 5, 0)), ((1, 5, 0), (2, 1, 0))]
    assert problem.sites == (
        Site("North", (40, 40), 1, frozenset(), 0.25, 8, 55, 3),
        Site("South", (0, 0)),
    )
    assert problem.components == (
        Component("lid", 50, lead_time_weeks=2, per_jar={1: 0.5}, receipts=(0, 7)),
        Component("spare", receipts=(0, 0)),
    )
    assert problem.components_limit_fills
    assert (problem.max_stock, problem.overflow_cost) == (9, 2)


def test_rows_below_zero_come_off_the_earliest_batches(given):
    given.write(
        inventory="sku,quantity,best_before\n0870,10,2026-09-06\n0870,20,2026-09-13\n"
        "0870,30,2026-09-20\n0870,-15,\nB,5,2026-09-06\nB,-9,2026-09-13\n"
    )
    first, second = given.extract().problem().products
    assert (first.opening_stock, first.batches) == (45, ((3, 15, 0), (4, 30, 0)))
    assert (second.opening_stock, second.batches) == (0, ())


def test_the_hash_changes_with_a_date(given):
    dated = "sku,quantity,best_before\n0870,100,2026-09-{}\n"
    hashes = {
        inputs.input_hash(given.write(inventory=dated.format(day)).extract().db) for day in (10, 11)
    }
    assert len(hashes) == 2


def test_the_hash_changes_with_one_jar(given):
    before = inputs.input_hash(given.extract().db)
    given.write(inventory=CLEAN["inventory"].replace("100", "101"))
    assert inputs.input_hash(given.extract().db) != before


def test_a_new_table_needs_only_its_declaration(given, monkeypatch):
    columns = SKU, WEEK, QUANTITY, Column("cost", Kind.MONEY, default="setup_cost")
    table = Table("returns", columns, ("sku", "week"), weekly="quantity")
    monkeypatch.setitem(TABLES, "returns", table)
    given.write(returns="Item,2026-08-31,2026-09-01\nB,4,2\nX,5,\n")
    assert_lines(given.faults(), 'returns.csv, row 3, column "Item": "X" is not in products.')
    assert given.query("from staging.returns") == [("B", "2026-W36", 6, 200)]


def test_the_schema_staging_and_the_migrations_agree(given):
    def columns(db, *schemas):
        query = """
            select table_name, column_name, data_type from duckdb_columns()
            where list_contains($1, schema_name) and list_contains($2, table_name)
                and column_name <> 'run_id'
        """
        return set(db.execute(query, [schemas, [*TABLES, *DERIVED]]).fetchall())

    with duckdb.connect(given.extract().db) as work, duckdb.connect() as store:
        schema.migrate(store, from_format=0)
        staged, kept = columns(work, "staging"), columns(store, "main", "inputs")
    assert staged == kept, "A migration must add each staged column, or a replay would lack it."
    declared = {(name, c.name) for name in TABLES for c in TABLES[name].columns if c.is_staged}
    worked_out = {(table, name) for table, name, _ in staged if table in TABLES} ^ declared
    assert worked_out == {("products", "buffer_aim")}


def test_each_staging_file_is_used():
    names = {path.stem for path in (SQL_FOLDER / "staging").glob("*.sql")}
    assert (
        set(DERIVED)
        <= names
        <= {*TABLES, *DERIVED, *ORDER_TABLES, "expected_lots", "expected_counts"}
    )
