import re

import duckdb
import pytest

from tasks.common.sql_files import read_sql
from tests.release.record import STORES, unpacked
from tests.support.commands import invoke
from tests.support.small_grocer import column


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


@pytest.mark.parametrize("archive", STORES, ids=lambda path: path.name)
def test_a_released_plan_keeps_its_alerts(archive, tmp_path):
    _, out = unpacked(archive, tmp_path)
    [run_id] = column(
        out, "select run_id from runs where first_week = '2026-W52' and status = 'published'"
    )

    assert invoke("report", run_id, "--out", out).exit_code == 0

    page = (out / "reports" / run_id / "report.html").read_text(encoding="utf-8")
    [alerts] = re.findall(r'id="alerts".*?</ul>', page, re.DOTALL)
    assert "The frozen weeks are empty: there is no earlier plan" in alerts
    assert "accepted_checks" not in alerts
