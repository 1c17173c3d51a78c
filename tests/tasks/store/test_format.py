import shutil

import duckdb
import pytest

from tasks.store import schema
from tests.support.commands import invoke
from tests.support.documents import DOCS, outputs_page
from tests.support.small_grocer import column, fingerprint, outcomes, plan, query


@pytest.mark.parametrize("file", ["fillplan.duckdb", ".fillplan/history.duckdb"])
def test_a_newer_format_is_refused_untouched(grocer, out, file):
    with duckdb.connect(out / file) as db:
        db.execute("update meta.store set format_version = 99")
    before = fingerprint(out)

    for command in (["run", grocer, "--direct"], ["republish"], ["runs"]):
        result = invoke(*command, "--out", out)
        assert result.exit_code == 1
        assert "has format 99" in result.output
        assert "Upgrade fillplan" in result.output

    assert fingerprint(out) == before


@pytest.fixture
def next_migration(first_plan, tmp_path, monkeypatch):
    """The file of the migration that a later version of fillplan brings."""
    version = schema.current_format() + 1
    monkeypatch.setattr(schema, "MIGRATIONS", shutil.copytree(schema.MIGRATIONS, tmp_path / "sql"))
    return schema.MIGRATIONS / f"{version:03d}_next.sql"


@pytest.mark.usefixtures("any_plan", "no_documents")
def test_an_older_format_is_migrated_after_a_backup(grocer, out, next_migration):
    old_format = schema.current_format()
    old_file = (out / "fillplan.duckdb").read_bytes()
    next_migration.write_text("alter table sites add column region varchar default 'unknown';")

    plan(grocer, out, "2026-W53")

    assert (out / f"backups/fillplan-format-{old_format}.duckdb").read_bytes() == old_file
    assert query(out, "from meta.store") == [(old_format + 1,)]
    assert outcomes(out) == [("published", "2026-W52"), ("published", "2026-W53")]
    assert column(out, "select region from latest_sites") == ["unknown"] * 2
    assert column(out, "select region from sites") == ["unknown"] * 4
    # It is still in the storage format of DuckDB 1. .ci/run also reads it with a real DuckDB 1.1.
    assert (out / "fillplan.duckdb").read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")


def test_a_migration_that_fails_changes_nothing(grocer, out, next_migration):
    before = fingerprint(out)
    next_migration.write_text("delete from runs; select * from no_such_table;")

    with pytest.raises(duckdb.CatalogException):
        plan(grocer, out, "2026-W53")

    assert before.items() <= fingerprint(out).items()


def test_every_table_view_and_column_has_a_comment(first_plan):
    uncommented = query(
        first_plan,
        """
        select table_name, column_name from (
            from duckdb_tables() union all by name
            (select *, view_name as table_name from duckdb_views()) union all by name
            from duckdb_columns()
        )
        where database_name = 'fillplan' and schema_name = 'main' and comment is null
        """,
    )
    assert uncommented == []


def test_the_data_dictionary_is_the_schema():
    written = (DOCS / "outputs.md").read_text(encoding="utf-8")
    assert written == outputs_page(), "Run: python -m tests.support.documents"
