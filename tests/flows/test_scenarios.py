import shutil

import pytest

from tasks.example.folder import write_example
from tests.support.browser import chromium, opened
from tests.support.checkout import ROOT
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import (
    column,
    fingerprint,
    outcomes,
    plan,
    query,
    write_small_grocer,
)

EXAMPLE = ROOT / "examples" / "scenarios.toml"
MARKUP = "</script><b>Shut</b> | {{ 7 }} 'x'"
SCENARIOS = f"""
[[scenario]]
name = "{MARKUP}"
hours = {{ hours = 0 }}

[[scenario]]
name = "Edited"
demand = {{ factor = 2, skus = "870" }}
new_site = {{ site = "West", hours_per_week = 7 }}
settings = {{ holding_cost = 1, tables.inventory.file = "recount.csv" }}
"""
RECOUNT = "sku,quantity\n0870,250\n870,400\nnuts,200\n"


def explore(grocer, out, scenarios, *options):
    file = grocer.parent / "what-if.toml"
    file.write_text(scenarios)
    return invoke("scenarios", grocer, file, "--out", out, "--week=2026-W52", "--direct", *options)


@pytest.fixture(scope="module")
def explored(tmp_path_factory, first_plan):
    """The output folder, which had a plan already, and what the command printed."""
    folder = tmp_path_factory.mktemp("explored")
    grocer, out = write_small_grocer(folder / "input"), shutil.copytree(first_plan, folder / "out")
    (grocer / "recount.csv").write_text(RECOUNT)
    with remembered_checks():
        done = explore(grocer, out, SCENARIOS)
    assert done.exit_code == 0, done.output
    return out, done.stdout


def assert_is_the_plan_of(out, scenario, planned):
    for theirs, own, columns in [
        ("runs", "results", "cost, lower_bound"),
        ("kpi_run", "results", "lost_sales, average_inventory_value, max_weekly_deviation"),
        ("kpi_run", "results", "holding_cost, deep_clean_cost, buffer_cost, smoothing_cost"),
        ("schedule", "schedule", "week, site, position, sku, quantity"),
    ]:
        sql = f"select {columns} from latest_scenario_{own} where scenario = ? order by all"
        expected = query(planned, f"select {columns} from latest_{theirs} order by all")
        assert query(out, sql, scenario) == expected != []


def test_the_base_is_the_plan_of_a_run(explored, first_plan):
    assert_is_the_plan_of(explored[0], "base", first_plan)


def test_a_scenario_is_the_plan_of_an_input_edited_to_match(explored, grocer, tmp_path):
    forecast = grocer / "forecast.csv"
    forecast.write_text(forecast.read_text().replace(",60\n", ",120\n"))
    (grocer / "inventory.csv").write_text(RECOUNT)
    with (grocer / "sites.csv").open("a") as sites:
        sites.write("West,7,\n")

    plan(grocer, tmp_path / "edited", "2026-W52", holding_cost=1)

    assert_is_the_plan_of(explored[0], "Edited", tmp_path / "edited")


def test_with_every_site_shut_only_the_stock_is_sold(explored):
    out, printed = explored
    sql = "select sku, lost_sales from latest_scenario_products where scenario = ? order by sku"

    # Six weeks of 100, 60 and 40 jars, less a stock of 300, 180 and 60.
    assert query(out, sql, MARKUP) == [("0870", 300), ("870", 180), ("nuts", 180)]
    assert f"{MARKUP}: It loses more jars of 0870 (+300), 870 (+180), nuts (+160)." in printed
    assert "Edited: Its cost is at other prices than the base's" in printed


def test_it_opens_with_a_conclusion_and_says_what_each_scenario_changes(explored):
    out, printed = explored
    edited = (
        'holding_cost from 0.04 to 1; tables.inventory.file set to "recount.csv"; '
        "New site West, with 7 hours a week; Demand of product 870 up 100%"
    )

    assert printed.lstrip().startswith(f'"{MARKUP}" loses 640 jars more than the base.')
    assert f"- Edited: {edited}\n" in printed
    assert "These figures hold only if the forecast does." in printed
    assert "xpected service" not in printed
    assert column(out, "select distinct expected_fill_rate from scenario_results") == [None]
    described = column(out, "select description from scenario_results order by position")
    assert described == ["The input as it is", "All sites closed", edited]


def test_the_published_parts_add_up(explored):
    sql = """
        select money - holding_cost - setup_cost - deep_clean_cost,
            penalties - stockout_cost - buffer_cost - smoothing_cost,
            cost - money_in_cost - penalties_in_cost, buffer_cost - 10 * buffer_shortfall
        from scenario_results
    """
    assert query(explored[0], sql) == [pytest.approx((0, 0, 0, 0), abs=1e-6)] * 3
    rows = """
        select variant, sum(cost) from plan_costs
        where is_money and term <> 'smoothing_cost' and variant is not null
    """
    wide = query(explored[0], "select scenario, money from scenario_results")
    assert dict(query(explored[0], f"{rows} group by variant")) == pytest.approx(dict(wide))
    assert "xtra hours" not in explored[1]


def test_each_rule_of_the_plant_can_be_varied(grocer, tmp_path):
    # Only rice sells: 60 jars a week, which take 0.6 hours, of which the one site has 0.5. The
    # plan has no frozen weeks, buffer or set-ups, and two weeks. Nothing is in stock but 38 oats.
    files = {
        "products": "sku,jars_per_hour,unit_cost,min_lot\n870,100,1,1\n0870,100,2,1\n",
        "forecast": "sku,week,quantity\n870,2026-W52,60\n870,2026-W53,60\n0870,2026-W52,0\n",
        "inventory": "sku,quantity,best_before\n870,0,\n0870,30,2027-01-03\n0870,8,\n",
        "sites": "site,hours_per_week\nNorth,0.5\n",
        "components": "component,stock,lead_time_weeks\nlid,70,2\n",
        "bill_of_materials": "sku,component,per_jar\n870,lid,1\n",
    }
    for name, text in files.items():
        (grocer / f"{name}.csv").write_text(text)
    zeros = (
        "tail_weeks frozen_weeks buffer_weeks setup_hours setup_cost holding_cost smoothing_cost"
    )
    settings = "".join(f"{key} = 0\n" for key in zeros.split())
    (grocer / "fillplan.toml").write_text(f"horizon_weeks = 2\nlot_sizing = 'milp'\n{settings}")
    scenarios = """
        [[scenario]]
        name = "extra"
        site_terms = { extra_hours = 1, extra_hour_cost = 50 }
        [[scenario]]
        name = "strict"
        [scenario.settings]
        components_limit_fills = true
        min_shelf_life_weeks = 1
        max_stock = 5
        overflow_cost = 3
        [[scenario]]
        name = "courier"
        based_on = "strict"
        stock = { factor = 0.5 }
        new_delivery = { component = "lid", week = "+1", quantity = 5 }
    """

    done = explore(grocer, tmp_path, scenarios)

    assert done.exit_code == 0, done.output
    sql = """
        select lost_sales, round(money, 6), round(money_in_cost, 6), round(extra_hours, 6),
            expiring_jars, max_overflow_jars
        from scenario_results order by position
    """
    assert query(tmp_path, sql) == [
        (20, 0, 0, None, 0, None),
        (0, 10, 10, 0.2, 0, None),
        (50, 2 * 3 * 3, 18, None, 30, 3),  # there are 70 lids, and 8 oats have no date
        (45, 0, 0, None, 15, 0),
    ]
    assert '"extra" loses 20 jars fewer and spends 10 more (mostly on extra hours)' in done.stdout


def test_the_current_plan_is_left_alone(explored, first_plan):
    out, _ = explored

    assert outcomes(out) == [("published", "2026-W52"), ("explored", "2026-W52")]
    for sql in ("from latest_runs", "from latest_schedule order by all"):
        assert query(out, sql) == query(first_plan, sql)
    before, after = fingerprint(first_plan / "latest"), fingerprint(out / "latest")
    changed = {file.stem for file in after if after[file] != before[file]}
    assert changed == {f"scenario_{name}" for name in ("results", "weeks", "products", "schedule")}


@pytest.mark.browser
def test_the_page_draws_every_scenario_and_keeps_its_name_as_text(explored):
    with chromium() as browser, opened(browser, explored[0] / "scenarios.html", width=390) as page:
        assert page.locator("tbody th").all_inner_texts() == ["base", MARKUP, "Edited"] * 5
        assert page.locator(".chart svg").count() == 8
        assert MARKUP in page.inner_text("#conclusion")
        assert page.locator("dd").first.inner_text() == "All sites closed"
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert "660" in page.locator("#total-lost text").all_text_contents()
        assert MARKUP in page.locator("#lost text").all_text_contents()
        assert page.locator("b").count() == 0


def test_the_faults_of_all_scenarios_come_before_any_is_solved(grocer, out):
    before = fingerprint(out)

    done = explore(
        grocer,
        out,
        """scenario = [
        { name = "a", hours = { sites = "Nort", hours = 0 } },
        { name = "b", settings = { setup_cots = 1 } },
        ]""",
    )

    assert done.exit_code == 2
    assert 'scenario "a", hours.sites: "Nort" is no site. Did you mean "North"?' in done.output
    assert 'scenario "b". Setting setup_cots: is not a setting. Did you mean' in done.output
    assert fingerprint(out) == before


def test_a_scenario_with_no_plan_spares_the_others_and_fails_the_command(grocer, any_plan, out):
    unsuited = '{ schedule_objective = "makespan", scheduling = "column_generation" }'

    done = explore(grocer, out, f"[[scenario]]\nname = 'a'\nsettings = {unsuited}")

    assert done.exit_code == 1
    assert "No scenario has figures that can be set against the base's." in done.output
    assert "a: refused." in done.output
    assert column(out, "select status from scenario_results order by position") == [
        "solved",
        "refused",
    ]


def test_the_example_fits_the_example_grocer(grocer, tmp_path):
    write_example(tmp_path / "example", "2026-W52", products=12)

    quickly = "--set=lot_sizing=woi", "--set=target_gap=1"
    done = explore(tmp_path / "example", tmp_path / "out", EXAMPLE.read_text(), *quickly)

    assert done.exit_code == 0, done.output
    assert len(set(column(tmp_path / "out", "select cost from scenario_results"))) >= 5
