import datetime as dt
import json
import subprocess
import sys

import duckdb
import pytest

import fillplan
from tasks.common.weeks import add_weeks, week_at
from tasks.runs.status import status_of
from tasks.store.folder import OutputFolder
from tests.support.commands import invoke
from tests.support.small_grocer import (
    column,
    fingerprint,
    outcomes,
    plan,
    query,
    write_small_grocer,
)


def test_version_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fillplan", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"fillplan {fillplan.__version__}\n"
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"prefect", "numba", "great_expectations", "pyomo", "pydantic"}


@pytest.mark.slow
def test_checking_a_trials_options_does_not_load_prefect():
    """Or a slip would wait for it, and its log lines would repeat the command's own."""
    modules = "backtest.policies", "comparison.trying", "scenarios.reading"
    imports = ", ".join(f"tasks.trials.{module}" for module in modules)
    program = f"import sys, fillplan.cli, {imports}; sys.exit('prefect' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_run_ends_with_a_summary(grocer, tmp_path):
    out = tmp_path / "it's [b]out[b]"
    result = invoke(
        "run", grocer, "--out", out, "--week", "2026-W52", "--direct", "--set", "seed=3"
    )

    assert result.exit_code == 0
    [(money, gap, settings, flow_run)] = query(
        out, "select money, gap, settings, flow_run_id from runs join kpi_run using (run_id)"
    )
    # Nuts lose 20 jars in the frozen weeks, and are 20 and 40 short of their buffer.
    assert f"{money:,.0f} over the horizon\n  Penalties        200,600," in result.stdout
    for fact in (f"{gap:.2%}", "20 jars lost", "Inventory value", f"{out}/latest"):
        assert fact in result.stdout
    assert "Sizing lots: 3 products, 2 sites, 8 weeks." in result.stderr
    assert (json.loads(settings)["seed"], flow_run) == (3, None)
    assert "republish" not in invoke("status", "--out", out).output


def test_rejected_input_lists_every_fault_and_leaves_the_plan(grocer, out):
    (grocer / "inventory.csv").write_text("sku,quantity\n0870,many\nghost,5\n")
    before = fingerprint(out / "latest")

    result = invoke("run", grocer, "--out", out, "--week", "2026-W53", "--direct")

    assert result.exit_code == 2
    assert fingerprint(out / "latest") == before
    assert column(out, "select first_week from latest_runs") == ["2026-W52"]
    [(run_id, cause)] = query(out, "select run_id, error from runs where status = 'rejected'")
    sql = "select message from validation_results where run_id = ? and not success"
    for account in (result.stderr, cause, " ".join(column(out, sql, run_id))):
        assert "many" in account
        assert "ghost" in account


def test_rejected_settings_are_a_run_too(grocer, tmp_path):
    result = invoke("run", grocer, "--out", tmp_path, "--direct", "--set", "timezone=Mars/Olympus")

    assert result.exit_code == 2
    assert "IANA time zone" in result.stderr
    assert outcomes(tmp_path) == [("rejected", None)]
    assert "No plan has been published" in invoke("status", "--out", tmp_path).output


def test_thresholds_warn_only_when_passed(grocer, tmp_path, caplog):
    (grocer / "firm_orders.csv").write_text("sku,week,quantity,site\n870,2026-W52,1075,South\n")
    thresholds = {"alert_overtime_hours": 0.5, "alert_out_of_stock_skus": 1, "alert_gap": 0}

    summary = plan(grocer, tmp_path / "out", "2026-W52", **thresholds)

    assert "Overtime is 1.0 h, above the threshold of 0.5 h." in caplog.text
    assert (summary.max_out_of_stock_skus, "out of stock" in caplog.text) == (1, False)
    assert ("The gap is" in caplog.text) == (summary.gap > 0)


def test_runs_lists_the_newest_first_and_marks_the_current(grocer, any_plan, out):
    plan(grocer, out, "2026-W51")

    _, older_week, current = invoke("runs", "--out", out).stdout.splitlines()

    assert "2026-W51" in older_week
    assert "current" not in older_week
    assert current.endswith("current")
    assert "1 earlier" in invoke("runs", "--out", out, "--last", 1).stdout


@pytest.mark.parametrize("command", [["runs"], ["status"], ["republish"], ["replay", "x"]])
def test_a_folder_with_no_history_is_named_and_not_made(command, tmp_path, solver):
    result = invoke(*command, "--out", tmp_path / "typo")
    assert result.exit_code == 1
    assert "Nothing has been published" in result.stderr
    assert not (tmp_path / "typo").exists()


def test_status_is_zero_for_this_week_and_one_for_an_earlier_week(tmp_path, solver):
    last_week = add_weeks(week_at(dt.datetime.now(dt.UTC), None), -1)
    grocer, out = write_small_grocer(tmp_path / "input", last_week), tmp_path / "out"

    plan(grocer, out, last_week, target_gap=1)
    stale = invoke("status", "--out", out)
    assert (stale.exit_code, "The plan is stale" in stale.output) == (1, True)
    assert invoke("status", "--out", out, "--grace-hours", 180).exit_code == 0

    plan(grocer, out, None, target_gap=1)
    assert invoke("status", "--out", out, "--grace-hours", 1).exit_code == 0


def test_a_plan_goes_stale_at_midnight_in_its_own_time_zone(grocer, any_plan, out):
    plan(grocer, out, "2026-W53", timezone="Asia/Tokyo")
    monday_in_tokyo = dt.datetime(2027, 1, 3, 15, tzinfo=dt.UTC)

    assert status_of(OutputFolder(out), monday_in_tokyo - dt.timedelta(seconds=1))[-1] == []
    assert "this is 2027-W01" in status_of(OutputFolder(out), monday_in_tokyo)[-1][0]


def test_replay_reproduces_a_rolled_plan_without_its_input(grocer, out, tmp_path):
    (grocer / "calendar.csv").write_text("site,week,hours\nNorth,2027-W02,3\n")
    (grocer / "fill_rates.csv").write_text("sku,site,jars_per_hour\n870,South,400\n")
    (grocer / "changeovers.csv").write_text("from_sku,to_sku,hours,site\n,nuts,0.7,\n")
    run_id = plan(grocer, out, "2026-W53", holding_cost=0.01).run_id
    for file in grocer.iterdir():
        file.unlink()
    before = fingerprint(out)

    result = invoke("replay", run_id, "--out", out, "--to", tmp_path / "again")

    assert (result.exit_code, "Reproduced" in result.stdout) == (0, True)
    assert fingerprint(out) == before
    for sql in (
        "select * exclude (run_id) from latest_schedule order by all",
        "select cost, input_hash, settings from latest_runs",
    ):
        assert query(tmp_path / "again", sql) == query(out, sql)


def test_replay_says_when_the_plan_differs(out, solver):
    with duckdb.connect(out / ".fillplan/history.duckdb") as db:
        db.execute("update schedule set quantity = quantity + 1 where rowid = 0")
    [run_id] = column(out, "select run_id from runs")

    result = invoke("replay", run_id, "--out", out)

    assert (result.exit_code, "in 1 fills" in result.stdout) == (1, True)
    assert "no run nonsense" in invoke("replay", "nonsense", "--out", out).stderr


def test_serve_refuses_a_bad_schedule_at_once(grocer):
    result = invoke("serve", grocer, "--cron", "mondays")
    assert (result.exit_code, "is no schedule" in result.stderr) == (2, True)
