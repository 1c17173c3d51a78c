"""The output folder that each released format wrote opens whole, and is planned on from."""

from collections import Counter

import duckdb
import pytest

import fillplan
from tests.release.record import STORES, unpacked
from tests.support.commands import invoke
from tests.support.small_grocer import column, plan, query, weeks_shown

LAST_WEEK, NEXT_WEEK = "2027-W01", "2027-W02"
PLANNED = ["2026-W52", "2026-W53", LAST_WEEK, NEXT_WEEK]


@pytest.fixture(params=STORES, ids=lambda path: path.name)
def released(request, tmp_path, any_plan):
    return unpacked(request.param, tmp_path)


def contents(out, columns=None):
    """The rows of every table, in the given columns or else in all."""
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db:
        # The schema versioned is only the way in which views of `inputs` are stored.
        tables = """
            select table_schema || '.' || table_name from information_schema.tables
            where table_schema <> 'versioned' and table_name not similar to 'store|latest_.*'
        """
        names = [name for (name,) in db.sql(tables).fetchall()]
        columns = columns or {name: db.table(name).columns for name in names}
        rows = {
            name: Counter(db.table(name).select(*own).fetchall()) for name, own in columns.items()
        }
    return columns, rows


def test_the_next_week_rolls_from_it_and_no_row_is_lost(released):
    grocer, out = released
    columns, before = contents(out)
    for table in ("schedule", "purchase_plan", "method_comparison", "backtest_weeks"):
        assert before[f"main.{table}"]
    [previous] = column(out, "select run_id from latest_runs")
    frozen = """
        select sku, week, quantity, site from latest_schedule
        where week in ('2027-W02', '2027-W03') order by all
    """
    agreed = query(out, frozen)
    policies = column(out, "select policy from latest_backtest_results")
    assert policies[:2] == ["auto", "woi"]

    plan(grocer, out, NEXT_WEEK)

    _, after = contents(out, columns)
    assert {name: lost for name in before if (lost := before[name] - after[name])} == {}
    assert column(out, "select previous_run_id from latest_runs") == [previous]
    # The old default price only ranks, so it is among the penalties.
    priced = """
        select runs.smoothing_cost,
            money - holding_cost - setup_cost - deep_clean_cost
                - coalesce(extra_hour_cost + overflow_cost, 0),
            penalties - stockout_cost - buffer_cost - kpi_run.smoothing_cost
        from runs join kpi_run using (run_id) where first_week = '2026-W52'
    """
    assert query(out, priced) == [pytest.approx((100, 0, 0), abs=1e-6)]
    assert query(out, frozen) == agreed != []
    assert column(out, "select first_week from latest_runs") == [NEXT_WEEK]
    assert column(out, "select first_week from runs where is_final order by 1") == PLANNED
    assert column(out, "select week from latest_kpi_actuals") == PLANNED[:-1]
    assert column(out, "select method from latest_method_comparison") == ["auto", "woi+grasp"]
    assert column(out, "select scenario from latest_scenario_results") == ["base", "more"]
    assert column(out, "select policy from latest_backtest_results") == policies


def test_its_runs_are_listed_and_its_plans_reported(released):
    _, out = released
    before = (out / "fillplan.duckdb").read_bytes()
    statuses = ["published", "published", "rejected", "published"]
    statuses += ["compared", "explored", "backtested"]

    listed = invoke("runs", "--out", out).stdout.splitlines()[1:]

    assert all(status in line for status, line in zip(statuses, reversed(listed), strict=True))
    assert f"The current plan is from {LAST_WEEK}" in invoke("status", "--out", out).stdout
    for run_id in column(out, "select run_id from runs where status = 'published'"):
        assert invoke("report", run_id, "--out", out).exit_code == 0
        assert "Oats" in (out / "reports" / run_id / "report.html").read_text(encoding="utf-8")
    assert (out / "fillplan.duckdb").read_bytes() == before


def test_a_replay_keeps_within_the_proven_bound_and_names_the_release(released, tmp_path):
    _, out = released
    [(run_id, bound, cost, version)] = query(
        out, "select run_id, lower_bound, cost, version from runs where first_week = '2026-W53'"
    )
    with duckdb.connect(out / ".fillplan/history.duckdb") as db:
        db.execute("update schedule set quantity = quantity + 1")  # so that the replay differs

    replayed = invoke("replay", run_id, "--out", out, "--to", tmp_path / "again")

    assert f"made by fillplan {version}, and this is {fillplan.__version__}" in replayed.stdout
    assert "time_limit" not in replayed.stdout
    assert weeks_shown(tmp_path / "again") == ("2026-W53", "2026-W53")
    [(new_bound, new_cost)] = query(tmp_path / "again", "select lower_bound, cost from runs")
    assert max(bound, new_bound) <= min(cost, new_cost) + 1e-6
