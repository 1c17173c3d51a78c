import duckdb

from tasks.common.sql_files import read_sql


def test_the_findings_of_runs_from_before_format_3_come_from_their_messages():
    accept = ' To accept this, add "forecast.units_clear" to accepted_checks.'
    many = f"f.csv, row 2: a.\nf.csv, row 3: b.\nf.csv: 4 more findings of units_clear.{accept}"
    db = duckdb.connect()
    db.execute(read_sql("migrations/001_runs.sql"))
    db.executemany(
        "insert into validation_results values (?, 'forecast', 'units_clear', ?, ?, 0, ?)",
        [
            ("many", "warning", False, many),
            ("one", "warning", False, f"f.csv: c.{accept}"),
            ("accepted", "info", False, "f.csv: d."),
            ("passed", "warning", True, None),
        ],
    )

    db.execute(read_sql("migrations/003_findings.sql"))

    migrated = "select run_id, position, severity, message from validation_findings order by all"
    assert db.execute(migrated).fetchall() == [
        ("accepted", 1, "info", "f.csv: d."),
        ("many", 1, "warning", "f.csv, row 2: a."),
        ("many", 2, "warning", "f.csv, row 3: b."),
        ("one", 1, "warning", "f.csv: c."),
    ]
