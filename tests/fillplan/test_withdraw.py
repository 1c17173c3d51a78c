import datetime as dt

import duckdb
import pytest

from tasks.runs.status import status_of
from tasks.store.folder import OutputFolder
from tests.support.commands import invoke
from tests.support.small_grocer import column, plan, query, weeks_shown


def test_the_plan_before_comes_back_and_the_history_keeps_both(grocer, out, any_plan):
    [first] = column(out, "select run_id from runs")
    second = plan(grocer, out, "2026-W53").run_id
    fills = query(out, "from production_plan")

    for _ in range(2):
        assert invoke("withdraw", second, "--out", out).exit_code == 0

    assert weeks_shown(out) == ("2026-W52", "2026-W52")
    assert query(out, "from production_plan") == fills
    assert query(out, "select run_id, status, is_final, withdrawn_at is null from runs") == [
        (first, "published", True, True),
        (second, "withdrawn", False, False),
    ]
    assert "from 2026-W52</h1>" in (out / "latest/report.html").read_text("utf-8")
    invoke("report", second, "--out", out)
    assert "This plan was withdrawn" in (out / f"reports/{second}/report.html").read_text("utf-8")


def test_with_the_only_plan_go_its_files(out):
    [run_id] = column(out, "select run_id from runs")

    assert "no current plan" in invoke("withdraw", run_id, "--out", out).output

    assert {path.suffix for path in (out / "latest").iterdir()} == {".parquet"}
    assert duckdb.read_parquet(str(out / "latest/schedule.parquet")).fetchall() == []
    assert invoke("status", "--out", out).exit_code == 1


def test_an_unknown_run_is_refused(out):
    refused = invoke("withdraw", "last-tuesday", "--out", out)
    assert (refused.exit_code, "There is no run last-tuesday" in refused.stderr) == (1, True)


@pytest.mark.parametrize(("day", "faults"), [(23, 0), (22, 1)])
def test_status_allows_a_plan_four_weeks_ahead_and_no_more(first_plan, day, faults):
    noon = dt.datetime(2026, 11, day, 12).astimezone()  # the 23rd starts 2026-W48
    _, _, found = status_of(OutputFolder(first_plan), noon, grace_hours=1000)
    assert [fault[:29] for fault in found] == ["The plan is far in the future"] * faults
