import logging
import re
import sqlite3
from contextlib import closing
from unittest import mock

import duckdb
import pytest
from prefect.blocks.system import Secret

from fillplan_base.errors import SourceUnavailable
from tasks import inputs
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.database import read_query, resolve_address
from tasks.runtime.prefect_server import prefect_server
from tasks.settings import Settings
from tests.support.inputs import assert_lines
from tests.support.postgres import running_postgres

DEMAND = [
    "create table demand (item text, day date, jars numeric(10, 3))",
    "insert into demand values ('0870', '2026-08-24', 1493.505), ('0870', '2026-08-25', 1.495),"
    " ('0870', '2026-08-31', 20), ('B', '2026-08-30', 7)",
]
QUERY = "select item, day, jars from demand;"


@pytest.fixture(scope="module")
def postgres():
    with running_postgres() as server:
        for statement in DEMAND:
            server.execute(statement)
        yield server


@pytest.fixture(params=["sqlite", "duckdb", pytest.param("postgres", marks=pytest.mark.server)])
def database(request, tmp_path, monkeypatch):
    if request.param == "postgres":
        monkeypatch.setenv("ERP", request.getfixturevalue("postgres").url)
        return "env:ERP"
    return make_file(tmp_path / "erp.db", {"sqlite": sqlite3, "duckdb": duckdb}[request.param])


@pytest.fixture
def sleep():
    with mock.patch("tasks.inputs.readers.database.time") as time:
        yield time.sleep


@pytest.fixture
def ask(tmp_path):
    def rows_of(database, query=QUERY, **settings):
        return read_query(database, query, tmp_path, Settings(**settings)).cells.rows()[1:]

    return rows_of


def make_file(path, module):
    with closing(module.connect(path)) as connection:
        for statement in DEMAND:
            connection.execute(statement)
        connection.commit()
    return str(path)


def test_a_query_gives_what_the_file_gives(given, database):
    from_file = inputs.input_hash(given.extract().db)
    given.write(forecast=None).set(database=database, tables={"forecast": {"query": QUERY}})
    assert given.notes() == []
    assert inputs.input_hash(given.db) == from_file


def test_a_query_cannot_write_and_a_wrong_one_is_not_retried(ask, database, sleep):
    for query in ("delete from demand", "select * from nothing", "selct 1"):
        with pytest.raises(Unreadable):
            ask(database, query)
    assert len(ask(database)) == 4
    sleep.assert_not_called()


def test_a_slow_query_is_stopped(ask, database):
    endless = "with recursive n(i) as (select 1 union all select i from n) select max(i) from n"
    with pytest.raises(Unreadable, match=r"took more than 0\.05 s"):
        ask(database, endless, query_timeout=0.05)


def test_a_fault_in_a_query_names_its_row(given, tmp_path):
    query = "select 'B' as sku, 1 as quantity union all select '0870', 'many'"
    make_file(given.folder / "erp.db", sqlite3)
    given.set(tables={"inventory": {"query": query, "database": "erp.db"}})
    assert_lines(given.faults(), 'The inventory query, row 2, column "quantity": "many" is not')


def test_a_locked_file_is_waited_for(ask, tmp_path, sleep):
    path = make_file(tmp_path / "erp.db", sqlite3)
    with closing(sqlite3.connect(path)) as writer:
        writer.execute("begin exclusive")
        sleep.side_effect = lambda _: writer.rollback()
        assert len(ask(path)) == 4
    sleep.assert_called_once_with(2)


@pytest.mark.server
def test_a_server_that_is_down_is_retried_with_back_off(ask, postgres, sleep, monkeypatch, caplog):
    monkeypatch.setenv("ERP", postgres.url)
    postgres.stop()
    with caplog.at_level(logging.WARNING), pytest.raises(SourceUnavailable) as failure:
        ask("env:ERP", database_retries=3)
    assert [call.args for call in sleep.call_args_list] == [(2,), (4,), (8,)]
    assert "env:ERP did not answer in 4 tries" in str(failure.value)
    assert "Trying again" in caplog.text
    assert postgres.password not in caplog.text + str(failure.value)

    sleep.side_effect = lambda _: postgres.start()
    assert len(ask("env:ERP")) == 4


@pytest.mark.server
def test_a_bad_password_is_not_retried_or_shown(ask, postgres, sleep, monkeypatch):
    for address in postgres.with_bad_passwords():
        monkeypatch.setenv("ERP", address)
        with pytest.raises(Unreadable) as refusal:
            ask("env:ERP")
        assert not re.search("wild|honey", str(refusal.value))
        assert refusal.value.__context__ is None
    sleep.assert_not_called()


@pytest.mark.server
def test_every_form_of_address_is_read(ask, postgres):
    postgres.execute("create role odd superuser login password 'a%@/ b?c:#'")
    place = f"127.0.0.1:{postgres.port}/postgres"
    for address in (
        f"POSTGRES://odd:a%25%40%2F%20b?c:#@{place}",
        f"postgresql+psycopg://odd:a%25%40%2F%20b%3Fc%3A%23@{place}?application_name=a@b",
        f"postgres://{place}?password=a%25%40%2F%20b?c:#&user=odd",
        f"host=127.0.0.1 port={postgres.port} dbname=postgres user=odd password='a%@/ b?c:#'",
    ):
        assert len(ask(address)) == 4


@pytest.mark.server
def test_postgres_types(ask, postgres):
    query = """select interval '1 day 90 minutes', array['soy', 'milk'], true, null::numeric,
        timestamptz '2026-08-24 00:00+02' -- a comment"""
    assert ask(postgres.url, query) == [
        (1, "\x0125.5", "soy|milk", "true", None, "2026-08-23 22:00:00+00:00")
    ]


def test_an_address_that_is_not_there_says_so(ask, monkeypatch):
    monkeypatch.delenv("ERP", raising=False)
    with pytest.raises(Unreadable, match="environment variable ERP is not set"):
        ask("env:ERP")
    with pytest.raises(Unreadable, match="nor a SQLite or DuckDB file"):
        ask("erp.db")


@pytest.mark.server
def test_the_address_may_come_from_a_secret_block(ask, postgres):
    with prefect_server():
        Secret(value=postgres.url).save("erp")
        assert len(ask("secret:erp")) == 4
        with pytest.raises(Unreadable, match="no Secret block named other"):
            resolve_address("secret:other")
