"""The published tables that the documents show. conftest.py works out the figures."""

import pytest

from tests.support.commands import invoke
from tests.support.small_grocer import column, plan, query


def test_each_kind_of_change_is_listed_over_the_weeks_that_both_plans_show(two_plans):
    columns = "change, sku, week, quantity, previous_week, previous_quantity"
    assert query(two_plans, f"select {columns} from plan_changes") == [
        ("resized", "0870", "2027-W01", 200, "2027-W01", 150),
        ("dropped", "0870", "2027-W02", 0, "2027-W02", 300),
        ("new", "870", "2027-W02", 1200, None, 0),
        ("moved", "nuts", "2027-W02", 100, "2027-W01", 100),
    ]


def test_stability_is_the_share_of_fills_that_keep_their_week(two_plans):
    sql = "select plan_stability, near_plan_stability from kpi_run join runs using (run_id)"
    assert query(two_plans, f"{sql} order by first_week") == [(None, None), (2 / 5, 1 / 2)]


def test_every_kind_of_exception_has_its_rows(two_plans):
    sql = "select kind, coalesce(component, sku), week, quantity, reason from latest_exceptions"
    assert set(query(two_plans, f"{sql} where kind <> 'smoothing_excess'")) == {
        ("thin_buffer", "nuts", "2026-W53", 20, "firm_order"),
        ("thin_buffer", "nuts", "2027-W01", 40, "firm_order"),
        ("stock_out", "nuts", "2027-W01", 20, "firm_order"),
        ("component_shortage", "007", "2027-W01", 150, "lead_time"),
        ("overtime", None, "2027-W02", 2.25, "firm_order"),
        ("beyond_cover", "870", "2027-W02", 1300 - 10 * 60, "firm_order"),
        ("surplus", "870", "2027-W02", 1200 - 100, "firm_order"),  # Its smallest lot would do.
    }
    # 100, 200, 1,300 and 150 jars, in a band of 5%
    assert query(two_plans, f"{sql} where kind = 'smoothing_excess'") == [
        ("smoothing_excess", None, week, pytest.approx(jars), "firm_order")
        for week, jars in {"2027-W01": 90, "2027-W02": 1035, "2027-W03": 1142.5}.items()
    ]
    band = "select band_low, band_high from latest_kpi_weekly order by week limit 2"
    assert query(two_plans, band) == [(None, None), pytest.approx((100 / 1.05, 100 / 0.95))]


def test_overtime_and_a_late_component_say_how_much_and_for_what(two_plans):
    messages = dict(query(two_plans, "select kind, message from latest_exceptions"))
    assert messages["overtime"].startswith(
        "Firm orders need 2.25 hours of overtime, on top of the 10"
    )
    assert messages["component_shortage"] == (
        "<u>Lid</u> is 150 <i>pcs</i> short, and an order placed now arrives in 2027-W02. "
        "Hurry a delivery, or put off a fill. At risk: 0870 (200 jars)."
    )


def test_orders_are_net_of_receipts_and_of_returns_from_what_is_really_sold(two_plans):
    sql = "select component, week, arrival_week, quantity, cost from latest_purchase_plan"
    assert query(two_plans, sql) == [
        ("007", "2026-W53", "2027-W02", 2000, 240),
        ("jar", "2027-W02", "2027-W02", 60, 0),
        ("jar", "2027-W03", "2027-W03", 30, 0),
    ]
    sql = """
        select opening_stock, receipts, returns, arrivals, required, closing_stock
        from latest_component_projection where component = 'jar' order by week
    """
    assert query(two_plans, sql) == [
        (0, 0, 0, 0, 0, 0),
        (0, 10, 20, 0, 0, 30),
        (30, 0, 10, 60, 100, 0),  # half of the 20 that were sold, not of the 40 that were wanted
        (0, 0, 20, 30, 50, 0),
    ]


def test_a_replay_orders_the_same_from_the_inputs_that_the_run_kept(two_plans, tmp_path):
    [run_id] = column(two_plans, "select run_id from latest_runs")
    assert invoke("replay", run_id, "--out", two_plans, "--to", tmp_path).exit_code == 0
    for table in ("purchase_plan", "input_totals"):
        sql = f"select * exclude (run_id) from latest_{table}"
        assert query(tmp_path, sql) == query(two_plans, sql) != []


def test_the_outlook_has_the_hours_that_are_short_and_what_one_is_worth(grocer, tmp_path):
    """500 jars a week at 100 an hour take five hours, of three. An hour saves 100 lost sales."""
    tables = {
        "products": "sku,jars_per_hour,min_lot,unit_cost\noats,100,1,1\n",
        "inventory": "sku,quantity\noats,0\n",
        "sites": "site,hours_per_week\nNorth,3\n",
        "forecast": "sku,2026-W52,2026-W53,2027-W01\noats,500,500,500\n",
    }
    for name, text in tables.items():
        (grocer / f"{name}.csv").write_text(text)
    out, none = tmp_path / "out", ("tail_weeks", "frozen_weeks", "buffer_weeks", "setup_hours")
    plan(grocer, out, "2026-W52", horizon_weeks=3, **dict.fromkeys(none, 0))

    sql = """
        select hours_available, hours_planned, hours_needed, hours_short, hours_for_demand
        from capacity_outlook
    """
    assert query(out, sql) == [pytest.approx((3, 3, 5, 2, 5))] * 3
    assert column(out, "select distinct reason from exceptions") == ["not_enough_hours"]
    assert "About 6 h short, in 2026-W52 to 2027-W01" in (out / "latest/report.html").read_text(
        "utf-8"
    )
    values = column(out, "select hour_value from capacity_outlook")
    assert values == pytest.approx([100 * 10_000] * 3, rel=0.05)
