"""The files that an ERP imports: by the command and by the setting, and after a rerun."""

import csv
import re
import shutil
import tarfile
from unittest import mock

import openpyxl
import polars as pl
import pytest

from tests.support.checkout import ROOT
from tests.support.commands import invoke
from tests.support.erp_exports import IMPORTED, UNDER_WAY
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import fingerprint, plan
from tests.support.weekly_plant import W, WeeklyPlant

pytestmark = pytest.mark.usefixtures("no_documents")

FILL, JARS, ACME = "FP-26350001", "FP-26350007", "FP-26350008"
BILL = "sku,component,per_jar\nA,LID,1\nB,LID,1\nA,HONEY,0.25\nA,JAR,1\n"
COMPONENTS = """\
component,name,supplier,unit,stock,lead_time_weeks,unit_cost,order_multiple
LID,Lid <63> & seal,Acme,,{},1,0.1,1
HONEY,,Acme,Kg,{},1,4,0.1
JAR,,,,0,1,1,1
"""
ERPNEXT = {"erpnext_company": "Grocer", "erpnext_warehouse": "Stores - G"}
FILES = ["fillplan_by_hand.csv", "fillplan_fills.csv", "fillplan_purchases.csv"]


@pytest.fixture(scope="module")
def first_week(tmp_path_factory, solver):
    """It releases 300 jars of A, and orders what they take."""
    plant = WeeklyPlant(tmp_path_factory.mktemp("first_week"))
    plant.write(bill_of_materials=BILL, components=COMPONENTS.format(0, 10.7))
    with remembered_checks():
        plant.run(export_to="erpnext", erpnext_component_warehouse="Parts - G", **ERPNEXT)
    return plant


@pytest.fixture
def plant(first_week, tmp_path):
    plant = WeeklyPlant(tmp_path)
    shutil.copytree(first_week.input.parent, tmp_path, dirs_exist_ok=True)
    with remembered_checks():
        yield plant


def export(plant, to, *more):
    folder = plant.out.with_name(to)
    result = invoke("export", folder, "--to", to, "--out", plant.out, *more)
    assert result.exit_code == 0, result.output
    return folder


def text(folder, name):
    return (folder / f"fillplan_{name}.csv").read_text(encoding="utf-8-sig")


def by_hand(folder, columns="kind order_id component quantity"):
    rows = csv.DictReader(text(folder, "by_hand").splitlines(keepends=True))
    return [tuple(row[name] for name in columns.split()) for row in rows]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_plain_csv_is_the_default_and_the_store_is_only_read(plant, tmp_path, monkeypatch):
    before, folder = fingerprint(plant.out), tmp_path / "new/orders"
    monkeypatch.setenv("FILLPLAN_OUT", str(plant.out))
    assert "The orders of the plan from 2026-W35" in invoke("export", folder).output
    assert (names(folder), fingerprint(plant.out), by_hand(folder)) == (FILES, before, [])
    assert text(folder, "fills").splitlines() == [
        "order_id,sku,quantity,site,week,start_date,end_date",
        f"{FILL},A,300,North,2026-W36,2026-08-31,2026-09-01",
    ]
    assert text(folder, "purchases").splitlines() == [
        "order_id,supplier,component,quantity,unit,unit_cost,order_date,due_date",
        f"{JARS},,JAR,300,,1,2026-08-24,2026-08-31",
        f"{ACME},Acme,HONEY,64.3,Kg,4,2026-08-24,2026-08-31",
        f"{ACME},Acme,LID,300,,0.1,2026-08-24,2026-08-31",
    ]


def test_odoo_gets_an_id_for_each_order_and_line_and_no_order_without_a_vendor(plant):
    folder, due = export(plant, "odoo"), "2026-08-31 12:00:00"
    assert text(folder, "fills").splitlines() == [
        "id,product_id,product_qty,date_start,origin",
        f"{FILL},A,300,{due},{FILL}",
    ]
    assert text(folder, "purchases").splitlines() == [
        "id,partner_id,date_order,origin,order_line/id,order_line/product_id,"
        "order_line/product_qty,order_line/price_unit,order_line/date_planned",
        f"{ACME},Acme,2026-08-24 12:00:00,{ACME},{ACME}_484F4E4559,HONEY,64.3,4,{due}",
        f",,,,{ACME}_4C4944,LID,300,0.1,{due}",
    ]
    assert by_hand(folder) == [("enter", JARS, "JAR", "300")]


def test_erpnext_gets_requests_that_are_named_by_our_numbers(plant):
    folder, series = export(plant, "erpnext", "--set", "erpnext_uom=Jar"), "MAT-MR-.YYYY.-"
    assert text(folder, "fills").splitlines() == [
        "name,naming_series,title,material_request_type,company,transaction_date,items.item_code,"
        "items.qty,items.schedule_date,items.uom,items.stock_uom,items.conversion_factor,"
        "items.warehouse,items.description",
        f"{FILL},{series},{FILL} North,Manufacture,Grocer,2026-08-31,"
        f"A,300,2026-09-01,Jar,Jar,1,Stores - G,{FILL} A",
    ]
    assert text(folder, "purchases").splitlines()[2:] == [
        f"{ACME},{series},{ACME} Acme,Purchase,Grocer,2026-08-24,"
        f"HONEY,64.3,2026-08-31,Kg,Kg,1,Parts - G,{ACME} HONEY",
        f",,,,,,LID,300,2026-08-31,Jar,Jar,1,Parts - G,{ACME} Lid &lt;63&gt; &amp; seal",
    ]


def test_the_setting_writes_the_same_bytes_and_follows_the_current_plan(plant):
    orders, first = plant.out / "latest/orders", fingerprint(export(plant, "erpnext"))
    assert fingerprint(orders) == first

    second = plant.run(1, (0, 100))
    assert not orders.exists()
    assert invoke("withdraw", second.run_id, "--out", plant.out).exit_code == 0
    assert fingerprint(orders) == first

    shutil.rmtree(orders)
    assert invoke("republish", "--out", plant.out).exit_code == 0
    assert fingerprint(orders) == first


def test_a_replay_offers_no_orders(plant, tmp_path):
    [(run_id,)] = plant.query("select run_id from latest_runs")
    assert invoke("replay", run_id, "--out", plant.out, "--to", tmp_path / "again").exit_code == 0
    assert (tmp_path / "again/latest/actions.parquet").exists()
    assert not (tmp_path / "again/latest/orders").exists()


def test_what_a_rerun_changed_is_listed_unless_an_import_changes_it(plant):
    plant.write(
        bill_of_materials=f"{BILL}A,SEAL,1\n",
        components=COMPONENTS.format(9000, 0) + "SEAL,,Acme,,0,1,0,1\n",
    )
    plant.run()
    plant.run()  # The first run's files may still be the ones that were imported.
    dropped = ("cancel", ACME, "LID", "300")
    assert by_hand(export(plant, "csv")) == [
        *(dropped, ("change", ACME, "HONEY", "75")),
        ("change", ACME, "SEAL", "300"),
    ]
    odoo = export(plant, "odoo")
    assert by_hand(odoo) == [dropped, ("enter", JARS, "JAR", "300")]
    assert f"{ACME}_484F4E4559,HONEY,75,2026" in text(odoo, "purchases")  # SEAL has no price.


def test_a_week_without_orders_leaves_none_of_the_last_and_lists_what_needs_a_person(plant):
    folder = export(plant, "csv")
    (folder / "fillplan_fills.xlsx").touch()
    (folder / "notes.txt").touch()
    plant.write(
        firm_orders=f"order_id,sku,week,quantity\nMO-7,B,{W[0]},50\n{FILL},A,{W[1]},0\n",
        component_receipts=f"order_id,component,week,quantity\n{ACME},LID,{W[2]},300\n",
    ).run(1, (9000, 9000))

    export(plant, "csv")
    assert names(folder) == [*FILES, "notes.txt"]
    assert [text(folder, name).count("\n") for name in ("fills", "purchases")] == [1, 1]
    assert sorted(by_hand(folder, "kind order_id")) == [
        ("cancel", FILL),
        ("defer", ACME),
        ("make_up", "MO-7"),
    ]


def ordered(plant):
    """The fill and the deliveries that the plan counts on in W[1]."""
    sql = "select receipts from latest_component_projection where week = ? order by component"
    fill = "select order_id, quantity from latest_production_plan where sku = 'A' and week <= ?"
    return plant.query(fill, W[2]), [amount for (amount,) in plant.query(sql, W[1])]


@pytest.mark.parametrize("erp", IMPORTED)
def test_drafts_that_come_back_are_not_exported_again(plant, erp):
    plant.write(**IMPORTED[erp]).run()
    assert ordered(plant) == ([(FILL, 300)], [64.3, 300, 300])
    assert plant.actions() == []


@pytest.mark.parametrize("erp", UNDER_WAY)
def test_of_orders_that_are_under_way_only_the_rest_is_counted(plant, erp):
    summary = plant.write(**UNDER_WAY[erp]).run(1, (100, 100))
    assert ordered(plant) == ([(FILL, 200)], [64.3, 200, 200])
    assert not {FILL, JARS, ACME} & {number for (number,) in plant.actions("order_id")}
    reported = {"odoo": ("A", W[0], 100, FILL), "erpnext": ("B", "2026-W34", 300, "FP-26330004")}
    assert plant.query("select * exclude (run_id) from inputs.fills_done") == [reported[erp]]
    assert set(summary.warnings) <= {"forecast_refreshed", "firm_order_is_a_lot"}


def test_an_erp_that_lists_every_order_gets_none_of_them_again(plant):
    plant.write(**IMPORTED["odoo"]).run(1, (0, 100), firm_orders_mode="replace")
    assert FILL not in text(export(plant, "odoo"), "fills")


FORMULAS = ["=1+1", "+cmd", "@x", "-5", "a;=1+1", "b\n=1+1"]
HARMLESS = ["0870", 'Jam "best", 1.5 kg', "two\nlines", "Crème 蜂蜜", "a-b"]


def test_text_arrives_unchanged_and_never_as_a_formula(tmp_path, solver):
    plant, codes = WeeklyPlant(tmp_path), FORMULAS + HARMLESS
    parts = pl.DataFrame({"component": codes}).with_columns(name="component", stock=0)
    given = {
        # The last has a harmless code, and shares its order with the first.
        "components": parts.with_columns(supplier=pl.Series([*codes[:-1], codes[0]])),
        "bill_of_materials": parts.select("component", sku=pl.lit("=A1"), per_jar=1),
    }
    plant.write(
        **{name: table.write_csv() for name, table in given.items()},
        products="sku,jars_per_hour\n=A1,20\n",
        forecast=f"sku,week,quantity\n=A1,{W[0]},100\n",
        inventory="sku,quantity\n=A1,0\n",
    )
    with remembered_checks():
        plan(plant.input, plant.out, W[0], frozen_weeks=0, export_to="odoo", **ERPNEXT)

    columns = {"csv": "component", "odoo": "order_line/product_id", "erpnext": "items.item_code"}
    for to, column in columns.items():
        folder = export(plant, to)
        for name in FILES:
            assert not re.search(r'[,;\n]"*[=+@-]', (folder / name).read_text(encoding="utf-8"))
        plain = pl.read_csv(folder / "fillplan_purchases.csv", infer_schema=False)
        assert sorted(plain[column]) == sorted(HARMLESS[:-1])

        books = [openpyxl.load_workbook(path).active for path in sorted(folder.glob("*.xlsx"))]
        fills, purchases = ({one[0].value: one[1:] for one in book.columns} for book in books)
        assert "=A1" in [cell.value for cells in fills.values() for cell in cells]
        assert sorted(cell.value for cell in purchases[column]) == sorted([*FORMULAS, "a-b"])
        assert "f" not in {cell.data_type for book in books for row in book for cell in row}
        assert {("import", "'=1+1"), ("import", "a-b")} < {*by_hand(folder, "kind component")}

    odoo = tmp_path / "odoo"
    ids = pl.read_csv(odoo / "fillplan_purchases.csv")["order_line/id"]
    assert ids.str.contains(r"^FP-\d+_[0-9A-F]+$").all()
    assert fingerprint(odoo) == fingerprint(plant.out / "latest/orders")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--to sap", 2, "--to: should be 'csv', 'odoo' or 'erpnext'"),
        ("--to erpnext --set erpnext_company=", 2, "--to erpnext needs erpnext_company, as"),
        ("--set seed=1", 2, "seed is not a setting of the export"),
        ("--out nowhere", 1, "Nothing has been published"),
    ],
)
def test_a_refusal_leaves_no_earlier_orders_to_import(plant, arguments, status, words):
    folder = export(plant, "csv")
    result = invoke("export", folder, "--out", plant.out, *arguments.split())
    assert (result.exit_code, names(folder)) == (status, [])
    assert words in result.output


def test_a_full_disk_leaves_no_part_of_an_export(plant):
    folder = export(plant, "csv")
    with mock.patch("tasks.store.files.sync", side_effect=OSError("No space left on device")):
        result = invoke("export", folder, "--out", plant.out)
    assert (result.exit_code, names(folder)) == (1, [])


@pytest.mark.parametrize(
    ("target", "words"), [("latest/orders", "or set export_to"), ("fillplan.duckdb", "is a file")]
)
def test_the_published_files_are_no_place_to_export_to(plant, target, words):
    before = fingerprint(plant.out)
    assert words in invoke("export", plant.out / target, "--out", plant.out).output
    assert fingerprint(plant.out) == before


def test_a_missing_setting_is_refused_before_planning(plant):
    result = invoke("validate", plant.input, "--set", "export_to=erpnext")
    assert result.exit_code == 2
    assert 'export_to: "erpnext" needs erpnext_company and erpnext_warehouse' in result.output


def test_a_plan_of_an_older_format_must_be_made_again(tmp_path):
    with tarfile.open(ROOT / "tests/release/format-2.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    out = next(tmp_path.rglob("fillplan.duckdb")).parent
    before = fingerprint(out)
    result = invoke("export", tmp_path / "orders", "--out", out)
    assert (result.exit_code, fingerprint(out)) == (1, before)
    assert "Plan the week again with `fillplan run`" in result.output
