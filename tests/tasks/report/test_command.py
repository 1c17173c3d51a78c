import shutil

import openpyxl

from tasks.common.weeks import add_weeks
from tasks.report.words import share_met, week_ranges
from tests.support.commands import invoke
from tests.support.small_grocer import column


def test_any_past_run_gets_its_report_and_workbook(two_plans, tmp_path):
    out = shutil.copytree(two_plans, tmp_path / "out")
    first, _ = column(out, "select run_id from runs order by first_week")
    done = invoke("report", first, "--out", out)

    report, workbook = (out / "reports" / first / name for name in ("report.html", "plan.xlsx"))
    assert (done.exit_code, done.stdout.split()) == (0, [str(report), str(workbook)])
    assert "<h1>Production plan from 2026-W52</h1>" in report.read_text(encoding="utf-8")
    assert openpyxl.load_workbook(workbook)["Plan"]["C1"].value == "2026-W52"


def test_without_a_run_it_writes_the_current_report_again(two_plans, tmp_path):
    assert invoke("report", "--out", two_plans, "--to", tmp_path).exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.xlsx", "report.html"]
    assert (tmp_path / "report.html").read_bytes() == (
        two_plans / "latest/report.html"
    ).read_bytes()


def test_an_unknown_run_is_explained(two_plans):
    done = invoke("report", "last-tuesday", "--out", two_plans)
    assert done.exit_code == 1
    assert "There is no run last-tuesday" in done.stderr


def test_one_lost_jar_in_a_million_is_not_all_demand_met():
    assert [share_met(share) for share in (0.999999, 0.29, 1)] == ["99.99%", "29%", "100%"]


def test_weeks_in_a_row_are_named_as_a_range():
    labels = [add_weeks("2026-W50", week) for week in range(12)]
    assert week_ranges(labels, [0, 1, 3, 4, 6, 8, 9, 11]) == (
        "2026-W50 to W51, 2026-W53 to 2027-W01, 2027-W03 and 3 more weeks"
    )
