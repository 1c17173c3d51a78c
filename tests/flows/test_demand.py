"""From a sales history to published buffers, forecasts and risk."""

import random

import pytest

from tasks.common.weeks import add_weeks
from tests.support.commands import invoke
from tests.support.small_grocer import WEEKLY_DEMAND, column, plan, query

pytestmark = pytest.mark.usefixtures("any_plan", "no_documents")

WEEK = "2026-W52"
SPREADS = {"0870": 40, "870": 0, "nuts": 8}
BUFFERS = "select buffer_target from latest_buffer_reasons order by sku"


def write_sales(grocer, weeks=60, later=()):
    """Around the forecast, up to WEEK; `later` has 0870's sales in the weeks from then on."""
    rng, rows = random.Random(0), ["sku,week,quantity"]
    for sku, usual in WEEKLY_DEMAND.items():
        sales = [max(0, round(rng.gauss(usual, SPREADS[sku]))) for _ in range(weeks)]
        sales += later if sku == "0870" else [usual] * len(later)
        rows += [f"{sku},{add_weeks(WEEK, k - weeks)},{jars}" for k, jars in enumerate(sales)]
    (grocer / "sales_history.csv").write_text("\n".join(rows))


def test_without_a_history_nothing_is_claimed(first_plan):
    assert query(first_plan, "select expected_fill_rate from kpi_run") == [(None,)]
    assert column(first_plan, "select distinct expected_fill_rate from kpi_weekly") == [None]
    risk = "select distinct stockout_probability, expected_lost_sales from inventory_projection"
    assert query(first_plan, risk) == [(None, None)]
    forecast = "select distinct source, interval_low, own_quantity from demand_forecast"
    assert query(first_plan, forecast) == [("given", None, None)]
    for table in ("buffer_reasons", "service_tradeoff", "stockout_risks"):
        assert query(first_plan, f"from {table}") == []


def test_a_history_sets_the_buffers_and_shows_the_risk(grocer, tmp_path):
    write_sales(grocer, later=[9999])  # not yet past, so it must not count

    summary = plan(grocer, tmp_path, WEEK, service_level=0.995)

    erratic, steady, _ = column(tmp_path, BUFFERS)
    assert 50 < erratic < 250
    assert steady < 15
    in_week = "select buffer_target from latest_inventory_projection where week = '2027-W01'"
    assert column(tmp_path, f"{in_week} order by sku") == column(tmp_path, BUFFERS)
    [reason, *_] = column(tmp_path, "select reason from latest_buffer_reasons order by sku")
    assert f"to meet 99.5% of demand, with lots of about 100, it needs {erratic} jars" in reason
    # nuts has 60 jars for two frozen weeks of 40.
    [(sku, week, chance, lost, remedy), *_] = query(
        tmp_path,
        "select sku, week, stockout_probability, expected_lost_sales, remedy from stockout_risks",
    )
    assert (sku, week) == ("nuts", "2026-W53")
    assert chance > 0.85
    assert lost == pytest.approx(20, abs=4)
    assert remedy.startswith("To bring the chance down to 5% in 2026-W53, give a firm order for")
    [share] = column(
        tmp_path,
        "select 1 - sum(expected_lost_sales) / sum(demand) from latest_inventory_projection",
    )
    assert summary.expected_fill_rate == pytest.approx(share)
    assert share < summary.fill_rate + 0.002
    [(source, low, quantity, high)] = query(
        tmp_path,
        "select source, interval_low, quantity, interval_high from latest_demand_forecast"
        " where sku = '0870' and week = '2027-W02'",
    )
    assert (source, quantity) == ("given", 100)
    assert (low, high) == pytest.approx((49, 151), abs=22)  # 1.28 times 40 either side
    values = (
        "select inventory_value from latest_service_tradeoff order by service_level nulls first"
    )
    as_planned, *by_level = column(tmp_path, values)
    assert as_planned == pytest.approx(summary.average_inventory_value)
    assert by_level == sorted(by_level)
    assert by_level[0] < as_planned < by_level[-1]


def test_our_own_forecast_is_planned_for_names_a_pause_and_replays(grocer, tmp_path, caplog):
    write_sales(grocer)
    for table, rows in {
        "products": "figs,Figs,100,100,1,\n",
        "inventory": "figs,0\n",
        "sales_history": "".join(f"\nfigs,{add_weeks(WEEK, -ago)},50" for ago in range(4, 61)),
    }.items():
        with (grocer / f"{table}.csv").open("a") as file:
            file.write(rows)
    (grocer / "forecast.csv").unlink()

    summary = plan(grocer, tmp_path, WEEK)

    means = "select sku, avg(quantity) from latest_demand_forecast where source = 'own' group by 1"
    selling = {sku: jars for sku, jars in query(tmp_path, means) if sku != "figs"}
    assert selling == pytest.approx(WEEKLY_DEMAND, rel=0.2)
    assert "forecast in case they come back: figs." in caplog.text
    assert column(tmp_path, "select sku from buffer_reasons where pattern = 'paused'") == ["figs"]
    assert not query(
        tmp_path,
        "from demand_forecast join inventory_projection using (sku, week)"
        " where quantity <> demand or quantity <> own_quantity",
    )
    assert invoke("replay", summary.run_id, "--out", tmp_path).exit_code == 0


def test_too_short_a_history_leaves_buffer_weeks(grocer, tmp_path):
    write_sales(grocer, weeks=5)

    summary = plan(grocer, tmp_path, WEEK, buffer_weeks=2)

    assert column(tmp_path, BUFFERS) == [200, 120, 80]
    assert column(tmp_path, "select distinct decided_by from buffer_reasons") == ["buffer_weeks"]
    assert summary.expected_fill_rate is None


def test_a_run_learns_from_earlier_runs_and_says_whose_forecast_was_better(grocer, tmp_path):
    write_sales(grocer, later=[100, 100, 100])
    forecast = grocer / "forecast.csv"
    forecast.write_text(forecast.read_text().replace(",60\n", ",160\n"))
    # With that of the run, 870 has the eight forecasts that it takes.
    (grocer / "forecast_history.csv").write_text(
        "sku,made_in,week,quantity\n"
        + "".join(f"870,{week},{week},160\n" for week in (add_weeks(WEEK, -k) for k in range(1, 8)))
    )
    sources = "select error_source from latest_buffer_reasons where sku = '870'"
    plan(grocer, tmp_path, WEEK)
    assert column(tmp_path, sources) == ["own"]

    plan(grocer, tmp_path, add_weeks(WEEK, 3))

    assert column(tmp_path, sources) == ["given"]
    made = "select distinct quantity from inputs.forecast_history where made_in = ? and sku = '870'"
    assert column(tmp_path, made, WEEK) == [160]
    errors = "select forecast_error, own_forecast_error, better_forecast from latest_kpi_actuals"
    for given, own, better in query(tmp_path, errors):
        assert (given, better) == (0.5, "own")  # 100 too many, of the 200 sold
        assert own < 0.15


def test_a_backtest_replays_the_last_weeks(grocer, tmp_path):
    write_sales(grocer, later=[100, 2000, 100, 100])
    quick = ["--set=backtest_weeks=4", "--set=smoothing_cost=0", "--direct"]

    done = invoke("backtest", grocer, "--out", tmp_path, f"--week={add_weeks(WEEK, 4)}", *quick)

    assert done.exit_code == 0, done.output
    results = "select policy, actuals, demand from latest_backtest_results order by position"
    assert query(tmp_path, results) == [(p, "history", 2700) for p in ("auto", "woi", "textbook")]
    # No policy can have seen the rush coming.
    worst = "select arg_max(week, lost_sales), max(lost_sales) from backtest_weeks group by policy"
    for week, lost in query(tmp_path, worst):
        assert week == "2026-W53"
        assert lost > 1500
    assert "own forecast stands in for the 100% of past forecasts" in done.stdout


def test_the_textbook_needs_a_history(grocer, tmp_path):
    done = invoke(
        "backtest", grocer, "--out", tmp_path, f"--week={WEEK}", "--methods=textbook", "--direct"
    )

    assert done.exit_code == 2
    assert "Add a sales_history" in done.output


def test_a_scenario_changes_learnt_buffers_by_the_service_level_alone(grocer, tmp_path):
    write_sales(grocer)
    file = tmp_path / "scenarios.toml"
    file.write_text(
        '[[scenario]]\nname = "level"\nsettings = { service_level = 0.999 }\n'
        '[[scenario]]\nname = "weeks"\nsettings = { buffer_weeks = 3 }\n'
    )
    options = ["--out", tmp_path, f"--week={WEEK}", "--set=lot_sizing=woi", "--direct"]

    done = invoke("scenarios", grocer, file, *options)

    values = "select average_inventory_value from scenario_results order by position"
    base, level, weeks = column(tmp_path, values)
    assert level > base == weeks
    assert "weeks: buffer_weeks does nothing" in done.stdout
