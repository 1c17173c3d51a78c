import itertools
import re
import shutil

import duckdb
import pytest

from fillplan_base.errors import RunFailed
from tasks.store import database, postgres, schema
from tasks.store.folder import OutputFolder
from tests.release.record import STORES, unpacked
from tests.support.commands import invoke
from tests.support.documents import examples
from tests.support.postgres import running_postgres
from tests.support.small_grocer import column, plan, query, weeks_shown

pytestmark = [pytest.mark.server, pytest.mark.usefixtures("any_plan", "no_documents")]

_schemas = (f"Plans '{number}" for number in itertools.count())  # a name that needs quoting


@pytest.fixture(scope="module")
def running():
    with running_postgres() as server:
        yield server


@pytest.fixture
def server(running, monkeypatch):
    monkeypatch.setenv("WAREHOUSE", running.url)
    running.schema = next(_schemas)
    running.settings = {"postgres_url": "env:WAREHOUSE", "postgres_schema": running.schema}
    yield running
    # The driver reads the whole catalogue at each connection, so that must not grow.
    running.execute(f'drop schema if exists "{running.schema}" cascade')


def rows(server, relation, columns="*"):
    return server.execute(f'select {columns} from "{server.schema}".{relation}')


def assert_level(server, out, orphans=()):
    """Every view is the store's. So is every table, apart from the rows of `orphans`."""
    relations = "select table_name from information_schema.tables where table_schema = 'main'"
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db, server.cursor() as cursor:
        for (relation,) in db.sql(relations).fetchall():
            cursor.execute(f'select * from "{server.schema}".{relation}')
            ignored = () if relation.startswith("latest_") else orphans
            found = [row for row in cursor.fetchall() if row[0] not in ignored]
            expected = db.table(relation).fetchall()
            assert sorted(found, key=repr) == sorted(expected, key=repr), relation


def states(server):
    found = rows(server, "runs", "run_id, status, is_final")
    return {run_id: (status, is_final) for run_id, status, is_final in found}


def test_it_catches_up_with_the_same_values_and_is_safe_to_repeat(grocer, out, server):
    plan(grocer, out, "2026-W53", **server.settings)
    assert invoke("republish", "--out", out).exit_code == 0

    assert len(rows(server, "runs")) == 2
    assert_level(server, out)
    comments = server.execute(
        "select col_description(attrelid, attnum) from pg_attribute"
        " where attrelid::regclass::text like '%.latest_kpi_weekly' and attname = 'jobs'"
    )
    assert set(comments) == {("The number of fills.",)}


def test_a_server_that_goes_away_mid_publish_keeps_the_old_plan(
    grocer, out, server, monkeypatch, caplog
):
    postgres.catch_up(OutputFolder(out), "env:WAREHOUSE", server.schema)
    append = postgres._append

    def append_then_stop(store, cursor, table, run_ids):
        append(store, cursor, table, run_ids)
        if table.name == "production_plan":
            server.stop()

    with monkeypatch.context() as patched:
        patched.setattr(postgres, "_append", append_then_stop)
        plan(grocer, out, "2026-W53", **server.settings)
    assert invoke("republish", "--out", out).exit_code == 1
    server.start()

    assert "Could not publish to PostgreSQL" in caplog.text
    assert weeks_shown(out) == ("2026-W53", "2026-W53")
    assert rows(server, "latest_runs", "first_week") == [("2026-W52",)]
    assert len(rows(server, "kpi_run")) == 1

    plan(grocer, out, "2027-W01", **server.settings)
    assert_level(server, out)


def test_rejections_pruning_and_a_dropped_table_all_reach_it(grocer, out, server):
    plan(grocer, out, "2026-W53", **server.settings)
    server.execute(f'drop table "{server.schema}".schedule cascade')
    plan(grocer, out, "2027-W01", retention_runs=1, **server.settings)
    (grocer / "sites.csv").unlink()
    assignments = [f"--set={key}={value}" for key, value in server.settings.items()]

    assert invoke("run", grocer, "--out", out, "--direct", *assignments).exit_code == 2

    assert sorted(rows(server, "runs", "status")) == [("published",), ("published",), ("rejected",)]
    assert_level(server, out)


def test_a_withdrawal_reaches_it_and_waits_for_a_server_that_is_away(grocer, out, server):
    slip = plan(grocer, out, "2026-W53", **server.settings).run_id
    server.stop()
    refused = invoke("withdraw", slip, "--out", out)
    server.start()
    assert (refused.exit_code, "still shows that plan" in refused.stderr) == (1, True)

    assert invoke("withdraw", slip, "--out", out).exit_code == 0

    assert rows(server, "latest_runs", "first_week") == [("2026-W52",)]
    assert_level(server, out)


def restored(out, name):
    """A new output folder, from a backup of the published file as it is now."""
    folder = out.with_name(name)
    folder.mkdir()
    shutil.copy(out / "fillplan.duckdb", folder)
    return folder


def test_it_follows_a_restored_store_and_back_and_loses_no_row(grocer, out, server, caplog):
    first = plan(grocer, out, "2026-W52", **server.settings).run_id
    backup = restored(out, "backup")
    rerun = plan(grocer, out, "2026-W52", **server.settings).run_id
    later = plan(grocer, out, "2026-W53", **server.settings).run_id
    jobs = set(rows(server, "schedule"))
    assert "fillplan republish" in invoke("withdraw", later, "--out", backup).stderr

    assert invoke("republish", "--out", backup).exit_code == 0
    assert ", ".join(sorted([rerun, later])) in caplog.text
    assert states(server)[first] == ("published", True)
    assert states(server)[rerun] == states(server)[later] == ("orphaned", False)
    assert_level(server, backup, [rerun, later])

    again = plan(grocer, backup, "2026-W53", **server.settings).run_id
    assert set(rows(server, "runs where is_final", "run_id")) == {(first,), (again,)}
    assert rows(server, "latest_runs", "run_id") == [(again,)]

    assert invoke("withdraw", again, "--out", backup).exit_code == 0
    assert rows(server, "latest_runs", "run_id") == [(first,)]
    assert jobs < set(rows(server, "schedule"))
    assert caplog.text.count("orphaned") == 1

    assert invoke("republish", "--out", out).exit_code == 0
    assert rows(server, "latest_runs", "run_id") == [(later,)]
    assert states(server)[again] == ("withdrawn", False)
    assert_level(server, out, [again])


def test_a_restore_undoes_later_pruning_withdrawals_and_trials(grocer, out, server):
    second = plan(grocer, out, "2026-W53", **server.settings).run_id
    backup = restored(out, "backup")
    invoke("withdraw", second, "--out", out)
    plan(grocer, out, "2026-W53")
    plan(grocer, out, "2027-W01", retention_runs=1)
    assignments = [f"--set={key}={value}" for key, value in server.settings.items()]
    trial = "compare", grocer, "--week=2027-W01", "--methods=woi+grasp", "--direct"
    assert invoke(*trial, "--out", out, *assignments).exit_code == 0
    newer = column(out, "select run_id from runs")
    assert second not in states(server)

    invoke("republish", "--out", backup)

    assert_level(server, backup, newer)
    assert {states(server)[run_id] for run_id in newer} == {("orphaned", False)}
    assert len(rows(server, "method_comparison")) == 1

    postgres.catch_up(OutputFolder(out), "env:WAREHOUSE", server.schema)
    assert_level(server, out)


@pytest.mark.parametrize("archive", STORES, ids=lambda path: path.name)
def test_a_released_schema_is_migrated_under_its_users_views_and_grants(archive, server, tmp_path):
    grocer, out = unpacked(archive, tmp_path)
    with (
        database.reading(OutputFolder(out)) as store,
        server.cursor() as cursor,
    ):
        postgres._enter(cursor, server.schema)
        run_ids = column(out, "select run_id from runs")
        for table in schema.tables(store):
            for statement in postgres._definition(table):
                cursor.execute(statement)
            postgres._append(store, cursor, table, run_ids)
    own, bi = f'"{server.schema}"', f'"bi of {server.schema}"'
    for statement in (
        f"create role {bi}",
        f"create view {own}.mine as select * from {own}.latest_plan_changes"
        f" right join {own}.latest_runs using (run_id)",
        f"grant usage on schema {own} to {bi}",
        f"grant select on all tables in schema {own} to {bi}",
        f"alter default privileges in schema {own} grant select on tables to {bi}",
    ):
        server.execute(statement)

    plan(grocer, out, "2027-W02", **server.settings)

    assert_level(server, out)
    with server.cursor() as cursor:
        cursor.execute(f"set role {bi}")
        cursor.execute(
            f"select distinct mine.first_week, is_final, count(week) over () > 0 from {own}.runs"
            f" join (select run_id, first_week from {own}.mine) as mine using (run_id)"
            f" join {own}.latest_kpi_actuals using (run_id)"
        )
        assert cursor.fetchall() == [("2027-W02", True, True)]


def test_the_password_is_neither_shown_nor_stored(grocer, out, server, monkeypatch, caplog):
    address = server.url.replace(server.password, "wrong%zz-secret")
    monkeypatch.setenv("WAREHOUSE", address.replace("postgresql:", "postgres:"))

    plan(grocer, out, "2026-W53", **server.settings)

    assert "Could not publish to PostgreSQL" in caplog.text
    assert "secret" not in caplog.text + str(query(out, "from runs"))


def test_no_form_of_address_shows_its_password(out, server, monkeypatch):
    for address in server.with_bad_passwords():
        monkeypatch.setenv("WAREHOUSE", address)
        with pytest.raises(RunFailed, match="Could not publish") as failure:
            postgres.catch_up(OutputFolder(out), "env:WAREHOUSE", server.schema)
        error = failure.value
        assert not re.search("wild|honey", f"{error} {error.__context__}")


def name_the_products(out, name):
    with duckdb.connect(OutputFolder(out).history) as db:
        db.execute("update products set name = ?", [name])


@pytest.mark.parametrize("encoding", ["WIN1252", "LATIN1", "SQL_ASCII"])
def test_text_arrives_whole_in_any_encoding(out, server, encoding):
    url = server.new_database(encoding.lower(), encoding)
    name_the_products(out, "Crème")

    postgres.catch_up(OutputFolder(out), url, "public")

    names = server.execute("select distinct name from products", f"{url}?client_encoding=UTF8")
    assert names == [("Crème",)]


def test_a_character_that_the_database_cannot_hold_gets_a_remedy(out, server):
    name_the_products(out, "Żurek")
    with pytest.raises(RunFailed, match="Publish to a database with the encoding UTF8"):
        postgres.catch_up(OutputFolder(out), server.new_database("narrow", "LATIN1"), "public")


def test_the_documented_rights_are_enough(out, server):
    url = server.new_database("strict")
    for statement in (
        f"create role modest login password '{server.password}'",
        "revoke all on database strict from public",
        "grant connect on database strict to modest",
        "create schema plans",
        "grant usage, create on schema plans to modest",
    ):
        server.execute(statement, url)

    postgres.catch_up(OutputFolder(out), url.replace(server.user, "modest"), "plans")

    assert server.execute("select first_week from plans.latest_runs", url) == [("2026-W52",)]
    assert server.execute("select 1 from pg_tables where tablename like '%arriving'", url) == []


def test_the_example_queries_run_on_both(grocer, out, server):
    (grocer / "sales_history.csv").write_text("sku,week,quantity\n0870,2026-W52,300\n")
    (grocer / "firm_orders.csv").write_text("sku,week,quantity\n870,2026-W52,500\n")
    plan(grocer, out, "2026-W52")
    (grocer / "inventory.csv").write_text("sku,quantity\n0870,0\n870,0\nnuts,0\n")
    plan(grocer, out, "2026-W53", postgres_url="env:WAREHOUSE", postgres_schema="public")

    queries = examples("bi.md", "sql")
    assert len(queries) >= 5
    for sql in queries:
        assert len(server.execute(sql)) == len(query(out, sql)) > 0, sql
