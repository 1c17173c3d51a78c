"""With a sales history, trials give each plan the expected service that a run gives."""

import pytest

from models.methods import LOT_SIZING, SCHEDULING
from tests.flows.test_demand import WEEK, write_sales
from tests.flows.test_scenarios import explore
from tests.support.browser import chromium, opened
from tests.support.commands import invoke
from tests.support.legibility import illegible
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, query, write_small_grocer

pytestmark = pytest.mark.usefixtures("no_documents")

EXPECTED = "expected_fill_rate, expected_lost_sales"
LONG = "Twice the oats, as the sales team hopes for once the new shops have opened in the spring"
SCENARIOS = f"""scenario = [
    {{ name = "More", settings = {{ service_level = 0.999 }} }},
    {{ name = "{LONG}", demand = {{ skus = "0870", factor = 2 }}, stock = {{ factor = 2 }} }},
    {{ name = "No oats", demand = {{ skus = "0870", factor = 0 }} }},
    {{ name = "New", settings = {{ tables.sales_history.file = "new.csv", lot_sizing = "woi" }} }},
]"""


@pytest.fixture(scope="module")
def explored(tmp_path_factory, solver):
    """A folder with the input, runs at two levels and the scenarios, and what those printed."""
    folder = tmp_path_factory.mktemp("expected")
    grocer = write_small_grocer(folder / "input")
    write_sales(grocer, weeks=5)
    (grocer / "sales_history.csv").rename(grocer / "new.csv")
    write_sales(grocer)
    with (grocer / "fillplan.toml").open("a") as settings:
        settings.write("target_gap = 1\nservice_level = 0.95\n")
    with remembered_checks():
        plan(grocer, folder / "base", WEEK)
        plan(grocer, folder / "More", WEEK, service_level=0.999)
        done = explore(grocer, folder / "out", SCENARIOS)
    assert done.exit_code == 0, done.output
    return folder, done.stdout


@pytest.mark.parametrize("name", ["base", "More"])
def test_a_scenario_expects_what_a_run_does(explored, name):
    folder, _ = explored
    [run] = query(folder / name, f"select {EXPECTED} from kpi_run")

    own = "from scenario_{} where scenario = ?"
    assert query(folder / "out", f"select {EXPECTED} {own.format('results')}", name) == [run]
    for part in ("weeks", "products"):
        total = f"select sum(expected_lost_sales) {own.format(part)}"
        assert query(folder / "out", total, name) == [(pytest.approx(run[1]),)]


def test_errors_follow_a_change_in_demand(explored):
    sql = "select scenario, expected_lost_sales from scenario_products where sku = '0870'"
    lost = dict(query(explored[0] / "out", sql))

    assert 1.5 < lost[LONG] / lost["base"] < 3  # about twice, in a plan with other lots
    assert (lost["base"] > 10, lost["No oats"], lost["New"]) == (True, 0, None)


def test_the_published_trade_off_is_close_to_a_run_at_that_level(explored):
    folder, _ = explored
    figures = "select average_inventory_value, expected_fill_rate from kpi_run"
    [base], [run] = (query(folder / name, figures) for name in ("base", "More"))

    sql = "select inventory_value, horizon_fill_rate from service_tradeoff where service_level = ?"
    assert query(folder / "base", sql, 0.95) == [base]
    [estimate] = query(folder / "base", sql, 0.999)
    for estimated, real, before in zip(estimate, run, base, strict=True):
        assert estimated - before == pytest.approx(real - before, rel=0.3)


def test_the_summary_gives_the_service_and_says_where_it_is_not_known(explored):
    folder, printed = explored
    [(_, base)], [(share, more)] = (
        query(folder / name, f"select {EXPECTED} from kpi_run") for name in ("base", "More")
    )

    assert printed.lstrip().startswith("Given past forecast errors, ")
    assert f"Its expected service is {share:.1%} (against " in printed
    assert f"with about {more:.0f} jars lost (against {base:.0f})" in printed
    assert 'The figures of "New" hold only if the forecast does.' in printed
    assert f"- woi: {LOT_SIZING['woi'].about}\n" in printed


@pytest.mark.browser
def test_the_page_shows_it_beside_the_money_at_any_width(explored):
    out = explored[0] / "out"
    [(share, lost, money), *_] = query(out, f"select {EXPECTED}, money from scenario_results")

    with chromium() as browser, opened(browser, out / "scenarios.html") as page:
        first = page.locator("tbody tr").first.locator("td").all_inner_texts()
        assert first == [f"{share:.1%}", f"{lost:.0f}", "-", f"{money:,.0f}", "-"]
        assert "New" not in page.locator("#total-expected text").all_text_contents()
        assert illegible(page) == []
        page.set_viewport_size({"width": 390, "height": 800})
        page.wait_for_selector(".stacked")
        assert illegible(page) == []


def test_a_comparison_expects_the_same_and_explains_its_methods(explored):
    folder, _ = explored
    options = "--out", folder / "compared", f"--week={WEEK}", "--direct", "--methods=auto,woi+grasp"

    with remembered_checks():
        done = invoke("compare", folder / "input", *options)

    sql = f"select {EXPECTED} from method_comparison where method = 'auto'"
    assert query(folder / "compared", sql) == query(
        folder / "base", f"select {EXPECTED} from kpi_run"
    )
    assert "Its expected service is" in done.stdout
    for name, method in [("auto", LOT_SIZING["auto"]), ("grasp", SCHEDULING["grasp"])]:
        assert f"- {name}: {method.about}\n" in done.stdout
