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
UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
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


def test_two_columns_of_one_name_both_keep_it(database, tmp_path):
    grid = read_query(database, "select 1 as jars, 2 as jars", tmp_path, Settings())
    assert grid.cells.row(0) == (0, "jars", "jars")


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


@pytest.mark.server
def test_postgres_types_that_the_driver_would_misread(ask, postgres):
    for definition in ("domain price as money", "domain day as date", "type size as enum ('big')"):
        postgres.execute(f"create {definition}")
    cells = {
        "12.5::money": "\x0112.5",
        "12.5::price": "\x0112.5",
        "array[12.5::money, 1::money]": "12.50|1.00",
        "array[12.5::price]": "12.50",
        "array[1.5]": "1.5",
        "123456789012345678.00": "\x01123456789012345678",
        "'NaN'::numeric": None,
        "4000000000::oid": "\x014000000000",
        f"'{UUID}'::uuid": UUID,
        "'2026-08-24'::day": "2026-08-24",
        "'infinity'::day": "infinity",
        "'-infinity'::timestamp": "-infinity",
        "'infinity'::timestamptz": "infinity",
        "timestamp '2026-08-24 13:30:01.5'": "2026-08-24 13:30:01",
        "time '24:00'": "24:00:00",
        "interval '3000000 hours'": "\x013000000",
        "'big'::size": "big",
        "'a'::char(4)": "a",
        "'[1]'::jsonb": "[1]",
        "'\\xff00'::bytea": "\\xff00",
        "'127.0.0.1/8'::inet": "127.0.0.1/8",
        "int4range(1, 3)": "[1,3)",
        "row(1, 2)": "#NESTED!",
        "point(1, 2)": "#NESTED!",
    }
    elsewhere = "?options=-cDateStyle%3DGerman%20-cTimeZone%3DAsia/Tokyo"
    [(_, *row)] = ask(postgres.url + elsewhere, f"select {', '.join(cells)}")
    assert dict(zip(cells, row, strict=True)) == cells


def test_duckdb_types_that_polars_cannot_write(ask, tmp_path):
    query = """select unnest(['infinity', null, '2026-08-24']::date[]), '-infinity'::timestamp,
        '\\xff'::blob, [interval 1 day], ['soy', 'milk']"""
    assert [row[1:] for row in ask(make_file(tmp_path / "erp.db", duckdb), query)] == [
        (day, "-infinity", "\\xff", "#NESTED!", "soy|milk")
        for day in ("infinity", None, "2026-08-24")
    ]


@pytest.mark.server
def test_an_odd_value_matters_only_in_a_column_that_is_used(given, postgres, monkeypatch):
    monkeypatch.setenv("ERP", postgres.url)
    query = "select gen_random_uuid(), 'B' as sku, date 'infinity' as week, int4range(1, 3) as jars"
    given.set(database="env:ERP", tables={"forecast": {"query": query}}).write(forecast=None)
    assert_lines(
        [fault for fault in given.faults() if "row 1" in fault],
        'The forecast query, row 1, column "week": "infinity" is not',
        'The forecast query, row 1, column "jars": "[1,3)" is not',
    )


@pytest.mark.parametrize("encoding", ["WIN1252", "LATIN1", "SQL_ASCII"])
@pytest.mark.server
def test_text_is_read_in_any_encoding(ask, postgres, encoding):
    url = postgres.new_database(encoding.lower(), encoding)
    postgres.execute("create table names as select 'Crème' as name", f"{url}?client_encoding=UTF8")
    assert ask(url, "select name, name = 'Crème' from names") == [(1, "Crème", "true")]


@pytest.mark.server
def test_text_of_an_undeclared_encoding_gets_a_remedy_that_works(ask, postgres):
    url = postgres.new_database("undeclared", "SQL_ASCII")
    postgres.execute("create table names as select E'Cr\\xe8me' as name", url)
    with pytest.raises(Unreadable, match="cannot give as UTF-8") as refusal:
        ask(url, "select name from names")
    remedy = re.search(r"convert\(.*\)", str(refusal.value))[0]
    assert ask(url, f"select {remedy} from names") == [(1, "Crème")]


def test_a_query_that_fails_while_rows_stream_is_not_retried(ask, database, sleep):
    query = """with recursive n(i) as (select 1 union all select i + 1 from n where i < 400)
        select abs(-9223372036854615808 - a.i * b.i) from n as a, n as b"""  # only in the last row
    with pytest.raises(Unreadable, match=r"(?i)overflow|out of range"):
        ask(database, query)
    sleep.assert_not_called()


@pytest.mark.server
def test_a_connection_that_is_lost_while_rows_stream_is_an_outage(ask, postgres):
    query = """select case when i = 9999 then pg_terminate_backend(pg_backend_pid()) end
        from generate_series(1, 99999) as i"""
    with pytest.raises(SourceUnavailable):
        ask(postgres.url, query, database_retries=0)


def test_a_result_that_is_too_large_is_refused_and_not_cut(ask, database, monkeypatch):
    monkeypatch.setattr("tasks.inputs.schema.largest.CELLS", 10)
    with pytest.raises(Unreadable, match="limit of 10 cells"):
        ask(database)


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
