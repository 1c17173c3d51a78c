"""The three trials, on a gift pack that takes two jars of a base that is never sold."""

import pytest

from tasks.common.weeks import add_weeks
from tests.models.demand.sales import normal
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import query

pytestmark = pytest.mark.usefixtures("no_documents")

WEEK = "2026-W35"
SALES = enumerate(normal([30], weeks=24)[0], start=-24)
FILES = {
    "products.csv": "sku,min_lot,jars_per_hour,unit_cost,release_weeks,shelf_life_weeks\n"
    "pack,1,100,5,1,9\nbase,1,100,2,1,\n",
    "bill_of_materials.csv": "sku,component,per_jar\npack,base,2\npack,box,1\n",
    "components.csv": "component,stock\nbox,0\nbase,0\n",
    "sales_history.csv": "sku,week,quantity\n"
    + "".join(f"pack,{add_weeks(WEEK, week)},{jars:.0f}\n" for week, jars in SALES),
    "inventory.csv": "sku,quantity\npack,500\nbase,0\n",
    "sites.csv": "site,hours_per_week\nNorth,40\n",
    "fillplan.toml": "horizon_weeks = 8\ntail_weeks = 2\nfrozen_weeks = 1\nsmoothing_cost = 0\n"
    'backtest_weeks = 2\nlot_sizing = "woi"\n',
}


def tried(tmp_path, command, *options):
    (folder := tmp_path / "input").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with remembered_checks():
        done = invoke(command, folder, *options, "--out", tmp_path, "--week", WEEK, "--direct")
    return done.exit_code, " ".join(done.output.split())


@pytest.mark.parametrize(
    ("command", "table"), [("compare", "method_comparison"), ("backtest", "backtest_results")]
)
def test_a_method_that_refuses_kits_is_listed_and_the_others_go_on(tmp_path, command, table):
    _, said = tried(tmp_path, command, "--methods=milp,woi,vnd_obj")

    rows = query(tmp_path, f"select status, hours_used > 0 from {table} order by position")
    assert rows == [("refused", None), ("solved", True), ("solved", True)]
    assert 'milp: refused. lot_sizing = "milp" cannot plan kits' in said
    assert "no bound" in said.lower()


def test_a_scenario_learns_its_errors_for_the_wait_that_it_gives(tmp_path):
    (file := tmp_path / "what-if.toml").write_text(
        '[[scenario]]\nname = "Terms"\nproduct_terms = { skus = "base", release_weeks = 3 }\n'
        '[[scenario]]\nname = "Table"\nsettings = { tables.products.file = "../slow.csv" }\n'
    )
    (tmp_path / "slow.csv").write_text(FILES["products.csv"].replace("2,1,\n", "2,3,\n"))

    code, said = tried(tmp_path, "scenarios", file)

    figures = "select cost, expected_lost_sales, closing_waiting_value from scenario_results"
    assert code == 0, said
    base, terms, table = query(tmp_path, f"{figures} order by position")
    assert base != terms == table
    assert "New fills of product base with a wait of 3 weeks for the release" in said
    assert "With kits no bound is proven" in said
