"""The two histories are stored once, and each run still has all of its own rows."""

import random
import shutil
from collections import Counter

import duckdb
import pytest

from tasks.common.frames import frame, store
from tasks.common.weeks import add_weeks
from tasks.store import history, schema
from tests.support.commands import invoke
from tests.support.small_grocer import WEEKLY_DEMAND, plan, query

COLUMNS = {
    "sales_history": {"sku": str, "week": str, "quantity": int, "in_stock": bool},
    "forecast_history": {"sku": str, "made_in": str, "week": str, "quantity": float},
}


def exports(seed, runs=12):
    """Each run's two tables. Rows come, go, change and change back, and one run has none."""
    rng, sold = random.Random(seed), {}
    for number in range(runs):
        for _ in range(6):
            sold[rng.choice("ABC"), f"W{rng.randrange(number + 2)}"] = rng.choice([0, 5, None])
        del sold[rng.choice(list(sold))]
        given = {} if number == 5 else sold
        yield {
            "sales_history": [(*key, jars, jars != 0) for key, jars in given.items()],
            "forecast_history": [(sku, w, w, jars and 0.1) for (sku, w), jars in given.items()],
        }


def add_run(db, number, status="published"):
    time, week = f"2027-01-01 00:{number:02d}:00", add_weeks("2027-W01", number // 2)
    row = {"run_id": f"run {99 - number}", "status": status, "first_week": week, "version": "0"}
    history.add_row(db, "runs", row | {"started_at": time, "finished_at": time})
    return row["run_id"]


def publish(db, number, tables, work_db):
    with duckdb.connect(work_db) as work:
        work.execute("create schema if not exists staging")
        for name, rows in tables.items():
            store(work, f"staging.{name}", frame(rows, **COLUMNS[name]))
    run_id = add_run(db, number)
    history.add_plan(db, run_id, work_db)
    return run_id


def assert_whole(db, given):
    kept = [run_id for (run_id,) in db.sql("select run_id from runs").fetchall()]
    for name in COLUMNS:
        expected = [(run, *row) for run in kept if run in given for row in given[run][name]]
        assert Counter(db.sql(f"from inputs.{name}").fetchall()) == Counter(expected)


def assert_only_changes_are_stored(db, given):
    for name in COLUMNS:
        tables = [set(tables[name]) for tables in given.values()]
        new = sum(len(now - before) for before, now in zip([set(), *tables], tables, strict=False))
        assert len(db.table(f"versioned.{name}")) == new


def test_each_run_keeps_its_rows_through_corrections_withdrawals_and_pruning(tmp_path):
    given, work_db = {}, tmp_path / "work.duckdb"
    with duckdb.connect() as db:
        schema.migrate(db, from_format=0)
        for number, tables in enumerate(exports(seed=1)):
            run_id = publish(db, number, tables, work_db)
            given[run_id] = tables
            if number in (3, 9):
                history.withdraw(db, run_id)
            if number == 7:
                assert_only_changes_are_stored(db, given)
            if number >= 8:
                history.prune(db, plans_to_keep=4)
            assert_whole(db, given)

        kept = db.sql("select run_id from runs order by finished_at").fetchall()
        assert len(kept) == 5
        assert_only_changes_are_stored(db, {run_id: given[run_id] for (run_id,) in kept})


def test_the_copies_of_format_2_are_merged_and_later_runs_build_on_them(tmp_path, monkeypatch):
    *older, newest = exports(seed=2)
    given, later = {}, shutil.ignore_patterns("00[3-9]_*")
    with duckdb.connect() as db:
        with monkeypatch.context() as patched:
            released = shutil.copytree(schema.MIGRATIONS, tmp_path / "sql", ignore=later)
            patched.setattr(schema, "MIGRATIONS", released)
            schema.migrate(db, from_format=0)
        for number, tables in enumerate(older):
            add_run(db, 2 * number, "failed")
            run_id = add_run(db, 2 * number + 1, "withdrawn" if number == 3 else "published")
            given[run_id] = tables
            for name, rows in tables.items():
                db.register("copied", frame(rows, **COLUMNS[name]))
                db.execute(f"insert into inputs.{name} select ?, * from copied", [run_id])

        schema.migrate(db, from_format=2)
        given[publish(db, 50, newest, tmp_path / "work.duckdb")] = newest

        assert_whole(db, given)
        assert_only_changes_are_stored(db, given)


@pytest.mark.usefixtures("any_plan", "no_documents")
def test_a_run_replays_on_its_own_sales_after_they_were_corrected(grocer, out, tmp_path):
    def plan_on(sales, week, **settings):
        lines = "".join(f"{sku},{when},{jars}\n" for (sku, when), jars in sales.items())
        (grocer / "sales_history.csv").write_text(f"sku,week,quantity\n{lines}")
        return plan(grocer, out, week, **settings).run_id

    sales = {
        (sku, add_weeks("2026-W53", -ago)): usual + ago % 7
        for sku, usual in WEEKLY_DEMAND.items()
        for ago in range(1, 31)
    }
    run_id = plan_on(sales, "2026-W53")
    del sales["870", "2026-W40"]
    sales |= {("nuts", "2026-W50"): 1, ("nuts", "2026-W53"): 40}
    plan_on(sales, "2027-W01", retention_runs=2)

    replayed = invoke("replay", run_id, "--out", out, "--to", tmp_path / "again")

    assert (replayed.exit_code, "Reproduced" in replayed.stdout) == (0, True)
    hashed = "select input_hash from runs where first_week = '2026-W53'"
    assert query(tmp_path / "again", hashed) == query(out, hashed)
    assert query(out, "select count(*) from versioned.sales_history") == [(3 * 30 + 2,)]
