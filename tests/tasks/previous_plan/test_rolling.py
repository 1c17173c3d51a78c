import pytest

from tests.support.small_grocer import column, outcomes, plan, query, weeks_shown

pytestmark = pytest.mark.usefixtures("any_plan")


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


@pytest.mark.parametrize(
    ("rows", "expected"), [("", []), ("870,2026-W53,7,South\n", [("2026-W53", "870", 7, "South")])]
)
def test_a_firm_orders_table_replaces_the_carry(grocer, out, rows, expected):
    (grocer / "firm_orders.csv").write_text("sku,week,quantity,site\n" + rows)

    plan(grocer, out, "2026-W53")

    assert frozen_jobs(out) == expected


def test_a_carried_fill_gives_way_to_what_has_changed(grocer, tmp_path):
    out, firm_orders = tmp_path / "out", grocer / "firm_orders.csv"
    firm_orders.write_text(
        "sku,week,quantity,site\n"
        "0870,2026-W53,100,South\n870,2026-W53,100,North\nnuts,2026-W53,100,North\n"
    )
    plan(grocer, out, "2026-W52")
    firm_orders.unlink()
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

    tables = (
        "select schema_name || '.' || table_name from duckdb_tables() where schema_name <> 'meta'"
    )
    for table in column(out, tables):
        assert set(column(out, f"select run_id from {table}")) <= {kept.run_id, last.run_id}
    assert outcomes(out) == [("published", "2026-W53"), ("published", "2027-W01")]
