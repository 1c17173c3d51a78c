import shutil
import sqlite3
from contextlib import closing

import pytest

from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.validation import LEVELS
from tests.support.commands import invoke
from tests.support.documents import DOCS
from tests.support.inputs import Input
from tests.support.remembered_checks import remembered_checks

EXAMPLES = DOCS.parent / "examples"


@pytest.fixture(autouse=True)
def quick():
    with remembered_checks():
        yield


def test_print_keeps_standard_output_for_the_tables(tmp_path):
    folder = Input(tmp_path).folder
    result = invoke("validate", folder, "--week=26W36", "--set", "min_lot_c=7", "--print")
    assert result.exit_code == 0
    assert result.stdout.startswith("# products\nsku,name,category,")
    assert ",gluten,7," in result.stdout
    assert "# forecast\nsku,week,quantity\n0870,2026-W36,20\nB,2026-W36,0\n\n" in result.stdout
    assert "Warning: forecast.csv: the forecast is short" in result.stderr


def test_it_accounts_for_every_jar(tmp_path):
    folder = Input(tmp_path).folder
    lines = [line.split() for line in invoke("validate", folder, "--week=26W36").stdout.split("\n")]
    at = lines.index(["forecast", "read", "3", "1,522"])
    assert lines[at + 1 : at + 3] == [["planned", "1", "20"], ["past", "2", "1,502"]]


def test_a_rejection_exits_with_2_and_prints_no_table(tmp_path):
    folder = Input(tmp_path).write(inventory="sku,quantity\n[red]X,1\n").folder
    result = invoke("validate", folder, "--week=2026-W35", "--print")
    assert (result.exit_code, result.stdout) == (2, "")
    assert 'inventory.csv, row 2, column "sku": "[red]X" is not in products' in result.stderr


@pytest.mark.slow
def test_init_writes_an_input_for_this_week_and_overwrites_nothing(tmp_path):
    assert invoke("init", tmp_path / "new", "--products=3").exit_code == 0
    result = invoke("validate", tmp_path / "new")
    assert (result.exit_code, "Warning" in result.output) == (0, False)

    (tmp_path / "new/products.csv").write_text("mine")
    assert invoke("init", tmp_path / "new").exit_code == 2
    assert (tmp_path / "new/products.csv").read_text() == "mine"


@pytest.mark.slow
def test_the_two_examples_are_one_input(tmp_path):
    folder = shutil.copytree(EXAMPLES / "database", tmp_path / "database")
    with closing(sqlite3.connect(folder / "erp.db")) as db:
        db.executescript((folder / "erp.sql").read_text(encoding="utf-8"))
    files, queries = (
        invoke("validate", at, "--print") for at in (EXAMPLES / "spreadsheets", folder)
    )
    assert (files.exit_code, queries.exit_code) == (0, 0)
    assert "Warning" not in files.stderr + queries.stderr
    assert files.stdout == queries.stdout


def test_the_docs_name_every_check_and_column():
    checks, tables = (
        (DOCS / page).read_text(encoding="utf-8") for page in ("checks.md", "inputs.md")
    )
    for name, level in LEVELS.items():
        assert f"| `{name}` | {level} |" in checks
    for reason in Reason:
        assert f"`{reason}`" in (DOCS / "exports.md").read_text(encoding="utf-8")
    for table in TABLES.values():
        for name in (table.name, *table.by_name):
            assert f"`{name}`" in tables
