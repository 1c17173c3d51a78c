"""A data engineer's own suites, in expectations/TABLE.json."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from fillplan_base.errors import InputRejected
from tasks import inputs
from tasks.inputs.settings_file import load_settings
from tests.support.checkout import ROOT
from tests.support.commands import invoke
from tests.support.inputs import CLEAN, assert_lines, cells, write_workbook
from tests.support.small_grocer import plan, query

BETWEEN = "expect_column_values_to_be_between"
COST = f"{BETWEEN}:unit_cost"


def expectation(kind, severity="warning", **kwargs):
    return {"type": kind, "kwargs": kwargs, "meta": {}, "severity": severity}


def cheap(severity="warning", **more):
    return expectation(BETWEEN, severity, **{"column": "unit_cost", "max_value": 5} | more)


def write_suite(folder, name, *expectations, encoding="utf-8", **more):
    (folder / "expectations").mkdir(exist_ok=True)
    text = json.dumps({"name": "mine", "expectations": expectations} | more)
    (folder / "expectations" / f"{name}.json").write_text(text, encoding=encoding)


def found(given, severity="warning"):
    return inputs.findings_of(given.validate(input_path=given.source), severity)


def faults(given):
    with pytest.raises(InputRejected) as rejection:
        found(given)
    return list(rejection.value.faults)


def results(given):
    return given.query(
        "select check_name, severity, success, failed_rows from staging.validation_results"
        " where check_name like 'expect%'"
    )


def test_a_suite_as_the_library_writes_it_runs_with_its_severities(given):
    import great_expectations as gx
    from great_expectations.expectations.row_conditions import Column

    between = gx.expectations.ExpectColumnValuesToBeBetween
    has_gluten = Column("allergens") == "gluten"
    expectations = [
        between(column="unit_cost", max_value=5, severity="warning", description="Ask Jo."),
        between(column="unit_cost", min_value=3, row_condition=has_gluten),
        between(column="unit_cost", min_value=3, mostly=0.5),
        between(column="unit_cost", min_value={"$PARAMETER": "least"}, severity="info"),
    ]
    suite = gx.ExpectationSuite("mine", expectations, suite_parameters={"least": 3})
    (given.folder / "expectations").mkdir()
    (given.folder / "expectations/products.json").write_text(json.dumps(suite.to_json_dict()))
    given.write(products="Item,Cost,allergens\nB,2,\n0870,13.75,gluten\n")

    assert found(given) == [
        f'products.csv, row 3, column "Cost": sku "0870", unit_cost 13.75 fails {BETWEEN}'
        "(max_value=5) in expectations/products.json. Ask Jo. To accept this, add "
        f'"products.{COST}" to accepted_checks.'
    ]
    assert results(given) == [
        (COST, "warning", False, 1),
        (f"{COST}:2", "critical", True, 0),
        (f"{COST}:3", "critical", True, 0),
        (f"{COST}:4", "info", False, 1),
    ]


def test_a_cleaned_row_names_all_rows_that_it_was_made_from_or_none(given):
    given.write(
        inventory="sku,warehouse,quantity\n0870,A,60\nB,A,1\n0870,C,60\n",
        forecast="sku,2026-W35,2026-W36\n0870,5,900\nB,7,\n",
    )
    write_suite(given.folder, "inventory", expectation(BETWEEN, column="quantity", max_value=100))
    limits = {"column": "quantity", "min_value": 1, "max_value": 100}
    write_suite(given.folder, "forecast", expectation(BETWEEN, **limits))
    assert_lines(
        found(given),
        'forecast.csv, row 2, column "2026-W36": sku "0870", week "2026-W36", quantity 900 fails',
        'forecast.csv, column "quantity": sku "B", week "2026-W36", quantity 0 fails',
        'inventory.csv, rows 2, 4, column "quantity": sku "0870", quantity 120 fails',
    )


def test_expectations_of_several_columns_a_whole_column_or_the_table(given):
    columns = ["sku", "week", "quantity"]
    write_suite(
        given.folder,
        "forecast",
        expectation("expect_table_columns_to_match_ordered_list", column_list=columns),
        expectation("expect_table_row_count_to_be_between", min_value=5),
        expectation("expect_column_sum_to_be_between", column="quantity", max_value=1000),
        expectation("expect_column_distinct_values_to_be_in_set", column="sku", value_set=["B"]),
    )
    pair = {"column_A": "unit_cost", "column_B": "difficulty"}
    write_suite(
        given.folder,
        "products",
        expectation("expect_compound_columns_to_be_unique", column_list=["category", "min_lot"]),
        expectation("expect_column_pair_values_a_to_be_greater_than_b", **pair),
    )
    given.write(products="sku,unit_cost\n0870,0.5\nB,2\n")
    assert_lines(
        found(given),
        'products.csv, row 2, column "category": sku "0870", category "C", min_lot 100 fails',
        'products.csv, row 3, column "category": sku "B", category "C", min_lot 100 fails',
        'products.csv, row 2, column "unit_cost": sku "0870", unit_cost 0.5, difficulty 1 fails',
        "forecast.csv: the value 4 fails expect_table_row_count_to_be_between(min_value=5)",
        'forecast.csv, column "quantity": the value 1522 fails expect_column_sum_to_be_between',
        'forecast.csv, column "sku": the value ["0870"] fails',
    )


def test_many_failed_rows_are_all_counted(given):
    codes = "".join(f"P{number},9\n" for number in range(300))
    given.write(products=f"sku,unit_cost\n0870,1\nB,1\n{codes}")
    write_suite(given.folder, "products", cheap("critical"))
    assert faults(given)[100:] == [f"products.csv: 200 more findings of {COST}."]
    assert results(given) == [(COST, "critical", False, 300)]


def test_the_settings_can_accept_a_warning_or_make_it_critical(given):
    write_suite(given.folder, "products", cheap(), cheap("critical", max_value=50))
    [note] = found(given.set(accepted_checks=f"products.{COST}"), "info")
    assert "unit_cost 13.75 fails" in note
    assert faults(given.set(critical_checks=COST)) == [note]
    for name in (f"{COST}s", f"{COST}:2"):
        with pytest.raises(InputRejected, match=f'"{name}" is no warning. Did you mean "{COST}"'):
            load_settings(given.folder, {"accepted_checks": name})


def condition(column):
    return {"type": "comparison", "column": {"name": column}, "operator": ">", "parameter": 1}


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (expectation("expect_column_values_to_be_nice", column="sku"), "not found"),
        (cheap(maximum=3), "maximum extra fields not permitted"),
        (cheap("fatal"), "fatal"),
        (cheap("info", column="unit_cots"), 'products has no column "unit_cots" once it is'),
        (expectation("expect_column_to_exist", column="brand"), 'no column "brand"'),
        (cheap("info", row_condition=condition("brand")), "'brand' is not defined"),
        (cheap("info", column="sku"), "same type"),
        (cheap("info", max_value={"$PARAMETER": "unset"}), "unset"),
        (expectation("expect_column_values_to_match_regex", column="sku", regex="("), ""),
    ],
)
def test_an_expectation_that_cannot_be_run_rejects_whatever_its_severity(given, broken, cause):
    write_suite(given.folder, "products", broken, cheap("critical", column="min_lot"))
    fault, *others = faults(given)
    assert fault.startswith(f"expectations/products.json: {broken['type']}:")
    assert cause in fault.partition(" cannot be run: ")[2]
    assert "\n" not in fault
    unmatched = "from staging.validation_findings anti join staging.validation_results"
    assert given.query(f"{unmatched} using (table_name, check_name, severity)") == []
    assert_lines(others, *(f'products.csv, row {row}, column "min_lot"' for row in (2, 3)))


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        (
            "products.json",
            '{"expectations": [}',
            "it is not JSON in UTF-8 (Expecting value: line 1",
        ),
        ("products.json", "", "it is not JSON"),
        ("products.yml", "expectations: []", "it is not JSON"),
        ("products.json", "[]", 'it needs a list of "expectations"'),
        ("products.json", '{"expectations": {}}', 'it needs a list of "expectations"'),
        ("products.json", '{"expectations": [{"expectation_type": "x"}]}', "it needs a list"),
        ("product.json", '{"expectations": []}', "it names no table. Name it after one of"),
    ],
)
def test_a_file_that_is_no_suite_rejects(given, name, text, problem):
    (given.folder / "expectations").mkdir()
    (given.folder / "expectations" / name).write_text(text)
    assert_lines(faults(given.set(accepted_checks=COST)), f"expectations/{name}: {problem}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_suite_as_windows_saves_it_beside_other_files(given, encoding):
    write_suite(given.folder, "Products", cheap(), encoding=encoding)
    for name in ("README.md", "products.py", "._products.json", "products.json.bak"):
        (given.folder / "expectations" / name).write_text("not a suite")
    assert_lines(found(given), 'products.csv, row 2, column "unit_cost": sku "0870"')
    assert given.notes() == []


def test_the_suite_of_an_absent_table_is_not_run_but_must_be_sound(given):
    some = expectation("expect_table_row_count_to_be_between", "critical", min_value=1)
    write_suite(given.folder, "calendar", some)
    assert_lines(found(given), "expectations/calendar.json: it is not run, as no calendar table")
    assert_lines(faults(given.write(calendar="site,week,hours\n")), "calendar.csv: the value 0")
    write_suite(given.folder, "calendar", cheap())
    assert 'calendar has no column "unit_cost"' in faults(given.write(calendar=None))[0]


def test_the_input_may_be_a_workbook_or_a_database(given):
    write_suite(given.folder, "products", cheap())
    with closing(sqlite3.connect(given.folder / "erp.db")) as db:
        db.executescript("create table items as select 'B' as sku, 9 as unit_cost;")
        db.executescript("insert into items values ('0870', 1);")
    given.write(products=None).set(
        database="erp.db", tables={"products": {"query": "select * from items"}}
    )
    assert_lines(found(given), 'The products query, row 1, column "unit_cost": sku "B"')

    sheets = {name: cells(text) for name, text in CLEAN.items()}
    given.set(tables={}).source = write_workbook(given.folder / "input.xlsx", **sheets)
    assert_lines(found(given), 'input.xlsx, sheet "products", row 2, column "unit_cost": sku')


@pytest.mark.slow
def test_data_docs_name_file_and_row_and_keep_text_as_text(given, tmp_path, caplog):
    name = "<b>Salt & $pepper {{x}}"
    given.write(products=f"sku,unit_cost,name\n0870,1,Oats\nB,1,{name}\n")
    in_set = "expect_column_values_to_be_in_set"
    is_named = condition("name") | {"operator": "!=", "parameter": "<b>"}
    write_suite(
        given.folder,
        "products",
        expectation(in_set, column="name", value_set=["Oats", name]),
        expectation(in_set, column="name", value_set=["Oats"], row_condition=is_named),
        cheap(max_value=0) | {"description": "<b>Free for $5"},
        expectation("expect_column_most_common_value_to_be_in_set", column="name", value_set=["x"]),
        expectation("expect_column_distinct_values_to_equal_set", column="name", value_set=["x"]),
        expectation("expect_column_values_to_match_regex", column="name", regex="(<b>"),
    )
    with pytest.raises(InputRejected, match="match_regex:name cannot be run"):
        given.validate(input_path=given.folder, data_docs=tmp_path / "docs")

    assert [success for _, _, success, _ in results(given)[:2]] == [True, False]
    [page] = (tmp_path / "docs/validations/expectations/products").rglob("*.html")
    text = page.read_text(encoding="utf-8")
    assert "products.csv, row 3, column &#34;name&#34;" in text
    assert "&#60;b&#62;Salt &#38; &#36;pepper" in text
    assert "match_regex:name cannot be run" in text
    assert "<b>" not in text
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []


@pytest.mark.usefixtures("any_plan")
def test_a_run_publishes_the_results_and_a_critical_failure_rejects_it(grocer, tmp_path):
    out = tmp_path / "out"
    write_suite(grocer, "products", cheap(max_value=4))
    plan(grocer, out, "2026-W52")
    write_suite(grocer, "products", cheap("critical", max_value=4))
    with pytest.raises(InputRejected, match=r"products\.csv, row 4"):
        plan(grocer, out, "2026-W52")

    published = """
        select status, severity, source, source_row, header
        from validation_results
        join validation_findings using (run_id, table_name, check_name, severity)
        join runs using (run_id)
        where check_name = ? order by started_at
    """
    assert query(out, published, COST) == [
        ("published", "warning", "products.csv", 4, "unit_cost"),
        ("rejected", "critical", "products.csv", 4, "unit_cost"),
    ]


def test_the_example_suite_notices_a_cost_in_cents(tmp_path):
    folder = shutil.copytree(ROOT / "examples/spreadsheets", tmp_path / "input")
    items = folder / "Items.csv"
    items.write_bytes(items.read_bytes().replace(b"2,10", b"210"))
    result = invoke("validate", folder)
    assert result.exit_code == 0
    [warning] = [line for line in result.output.splitlines() if line.startswith("Warning")]
    assert warning.startswith('Warning: Items.csv, row 3, column "Cost": sku "0871", unit_cost 210')
    assert warning in (ROOT / "docs/checks.md").read_text(encoding="utf-8")
