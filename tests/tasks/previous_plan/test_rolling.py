import shutil

import pytest

from fillplan import InputRejected
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import (
    column,
    outcomes,
    plan,
    query,
    weeks_shown,
    write_small_grocer,
)

pytestmark = pytest.mark.usefixtures("any_plan")

AGREED = [
    ("2026-W53", "0870", 100, "South"),
    ("2026-W53", "870", 100, "North"),
    ("2026-W53", "nuts", 100, "North"),
    ("2027-W01", "0870", 150, "North"),
]


def jobs(out, run_id, weeks):
    sql = "select week, sku, quantity, site from schedule where run_id = ? and week in ?"
    return sorted(query(out, sql, run_id, weeks))


def frozen_jobs(out):
    sql = "select week, sku, quantity, site from latest_schedule where phase = 'frozen'"
    return sorted(query(out, sql))


def carry_warning(out):
    sql = "select message from latest_validation_results where check_name = 'frozen_weeks_carried'"
    return column(out, sql)[0]


def current_run(out):
    return column(out, "select run_id from latest_runs")[0]


def test_a_first_run_has_empty_frozen_weeks_and_says_so(first_plan):
    assert frozen_jobs(first_plan) == []
    assert "no earlier plan" in carry_warning(first_plan)


def test_frozen_weeks_roll_across_week_53_while_the_forecast_changes(grocer, out):
    forecast = grocer / "forecast.csv"
    for week, frozen, jars in [
        ("2026-W53", ["2026-W53", "2027-W01"], 110),
        ("2027-W01", ["2027-W01", "2027-W02"], 120),
    ]:
        forecast.write_text(forecast.read_text().replace(f",{jars - 10}\n", f",{jars}\n"))
        previous = current_run(out)

        plan(grocer, out, week)

        assert frozen_jobs(out) == jobs(out, previous, frozen) != []
        assert column(out, "select previous_run_id from latest_runs") == [previous]
        assert query(
            out, "select distinct phase, is_firm from latest_production_plan order by 1"
        ) == [
            ("frozen", True),
            ("planned", False),
        ]
        assert carry_warning(out) is None


def test_a_week_run_again_is_current_and_rolls_from_the_week_before(grocer, out):
    earlier = current_run(out)
    plan(grocer, out, "2026-W53", frozen_weeks=0, setup_cost=500)

    again = plan(grocer, out, "2026-W53")

    assert current_run(out) == again.run_id
    assert [week for _, week in outcomes(out)] == ["2026-W52", "2026-W53", "2026-W53"]
    assert frozen_jobs(out) == jobs(out, earlier, ["2026-W53", "2027-W01"])


def test_an_older_week_does_not_displace_a_newer_plan(grocer, out):
    older = plan(grocer, out, "2026-W51")

    assert not older.is_current
    assert weeks_shown(out) == ("2026-W52", "2026-W52")
    assert outcomes(out)[-1] == ("published", "2026-W51")


@pytest.fixture(scope="module")
def agreed_plan(tmp_path_factory, solver):
    root = tmp_path_factory.mktemp("agreed")
    grocer = write_small_grocer(root / "input")
    rows = "".join(f"{sku},{week},{jars},{site}\n" for week, sku, jars, site in AGREED)
    (grocer / "firm_orders.csv").write_text(f"sku,week,quantity,site\n{rows}")
    with remembered_checks():
        plan(grocer, root / "out", "2026-W52", target_gap=1, frozen_weeks=3)
    return root / "out"


@pytest.fixture
def agreed(agreed_plan, tmp_path):
    """An output folder whose plan from 2026-W52 has AGREED in the next run's frozen weeks."""
    return shutil.copytree(agreed_plan, tmp_path / "out")


def order(grocer, rows):
    (grocer / "firm_orders.csv").write_text(f"sku,week,quantity,site,status\n{rows}")


def dropped_warning(out):
    sql = "select message from latest_validation_results where check_name = 'frozen_fills_kept'"
    return column(out, sql)[0]


def test_a_table_that_replaces_the_carry_is_told_what_it_drops(grocer, agreed, caplog):
    order(grocer, "870,2026-W53,7,South,\n0870,2026-W53,0,,\n")

    plan(grocer, agreed, "2026-W53")

    assert frozen_jobs(agreed) == [("2026-W53", "870", 7, "South")]
    first_screen = (agreed / "latest/report.html").read_text("utf-8").partition('id="answers"')[0]
    for told in (dropped_warning(agreed), caplog.text, first_screen):
        assert "2 agreed fill(s) of 250 jars are dropped" in told
        assert "firm_orders_mode is" in told
        assert "In 2026-W53: nuts. In 2027-W01: 0870." in told


def test_an_empty_table_replaces_the_carry_too_and_that_can_stop_the_run(grocer, agreed):
    order(grocer, "")
    with pytest.raises(InputRejected, match="4 agreed fill"):
        plan(grocer, agreed, "2026-W53", critical_checks=["frozen_fills_kept"])


def test_a_leftover_table_replaces_nothing(grocer, agreed):
    order(grocer, "870,2026-W52,7,,\n")

    assert "firm_orders_current" in plan(grocer, agreed, "2026-W53").warnings
    assert frozen_jobs(agreed) == AGREED


def test_added_orders_lie_over_the_carry_and_a_rerun_misses_one_that_is_gone(grocer, agreed):
    rows = "0870,2026-W53,90,,\n870,2026-W53,0,,\n0870,2027-W01,150,,cancelled\n"
    order(grocer, f"{rows}nuts,2027-W01,50,North,\n")
    kept = [("2026-W53", "0870", 90, "South"), AGREED[2]]

    plan(grocer, agreed, "2026-W53", firm_orders_mode="add")
    assert frozen_jobs(agreed) == [*kept, ("2027-W01", "nuts", 50, "North")]
    assert dropped_warning(agreed) is None

    order(grocer, rows)
    plan(grocer, agreed, "2026-W53", firm_orders_mode="add")
    assert frozen_jobs(agreed) == kept
    assert "of 0. In 2027-W01: nuts. To accept" in dropped_warning(agreed)
    sql = "select sku, previous_quantity from latest_rerun_changes where previous_week < '2027-W02'"
    assert query(agreed, sql) == [("nuts", 50)]


def test_a_closed_site_gets_no_carried_fill_though_the_other_is_full(grocer, agreed):
    (grocer / "calendar.csv").write_text(
        "site,week,hours\nNorth,2026-W53,0\nSouth,2026-W53,1\nSouth,2027-W01,0\n"
    )

    plan(grocer, agreed, "2026-W53")

    assert frozen_jobs(agreed) == [(*job[:3], "South") for job in AGREED[:2]] + AGREED[3:]
    assert "nuts in 2026-W53 is dropped: every site that may fill it" in carry_warning(agreed)
    sql = "select sku, previous_site, site from latest_plan_changes where change = 'relocated'"
    assert query(agreed, sql) == [("870", "North", "South")]


def test_a_carried_fill_gives_way_to_what_has_changed(grocer, agreed):
    out = agreed
    (grocer / "calendar.csv").write_text("site,week,hours\nSouth,2026-W53,0\n")
    (grocer / "products.csv").write_text(
        "sku,planned,available_from\n0870,true,\n870,false,\nnuts,true,2027-W03\n"
    )

    plan(grocer, out, "2026-W53", frozen_weeks=1)

    assert frozen_jobs(out) == [("2026-W53", "0870", 100, "North")]
    assert "870 in 2026-W53 is dropped: it is no longer a planned product" in carry_warning(out)
    assert "nuts in 2026-W53 is dropped: its bulk now arrives later" in carry_warning(out)


def test_frozen_weeks_past_the_end_of_the_last_plan_are_empty(grocer, out):
    plan(grocer, out, "2027-W06")

    assert {week for week, *_ in frozen_jobs(out)} <= {"2027-W06"}
    assert "after 2027-W06 are empty" in carry_warning(out)


def test_retention_prunes_every_table_but_keeps_the_plan_to_roll_from(grocer, out):
    kept = plan(grocer, out, "2026-W53")
    plan(grocer, out, "2027-W01")

    last = plan(grocer, out, "2027-W01", retention_runs=1)

    tables = """
        select schema_name || '.' || table_name from duckdb_columns()
        where column_name = 'run_id' and schema_name in ('main', 'inputs')
    """
    for table in column(out, tables):
        assert set(column(out, f"select run_id from {table}")) <= {kept.run_id, last.run_id}
    assert outcomes(out) == [("published", "2026-W53"), ("published", "2027-W01")]

    plan(grocer, out, "2027-W02", retention_runs=1)
    for view in ("latest_kpi_actuals", "latest_plan_vs_actual"):  # which outlive their plans
        weeks = column(out, f"select distinct week from {view} order by week")
        assert weeks == ["2026-W52", "2026-W53", "2027-W01"]
