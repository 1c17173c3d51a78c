"""Ten weeks in a row from `fillplan init`, with what goes wrong in a real business.

W35  the first plan                     W40  last week's stock file, and then the right one
W36  sales begin to be exported         W41  no run
W37  init's firm orders are left over   W42  the year is mistyped, and that run withdrawn
W38  an order is added; a fill fails    W43  the workbook comes back with one fill moved
W39  a site closes for the next week    W44  it is still there, and the calendar is not
"""

import csv
import datetime as dt
import random
from collections import Counter
from types import SimpleNamespace
from unittest import mock

import openpyxl
import pytest

from tasks.common.weeks import add_weeks
from tasks.example.folder import write_example
from tasks.report.documents import DOCUMENTS
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import column, plan, query

FIRST = "2026-W35"
FAR = f"{dt.date.today().year + 2}-W42"
SETTINGS = {"horizon_weeks": 8, "tail_weeks": 2, "target_gap": 0.1}
JOBS = "select sku, week, quantity, site from latest_schedule"


class Business:
    """Does what the current plan says, sells within 30% of the forecast, and keeps the books."""

    def __init__(self, root):
        self.input, self.out = root / "input", root / "out"
        write_example(self.input, FIRST, products=25, pin_week=False, history=False)
        for table in ("components", "bill_of_materials", "component_receipts"):
            (self.input / f"{table}.csv").unlink(missing_ok=True)
        settings = self.input / "fillplan.toml"
        settings.write_text(settings.read_text().replace("components_limit", "# components_limit"))
        (self.input / "calendar.csv").write_text("site,week,hours\n")
        self.stock = Counter()
        for sku, jars, _ in self._read("inventory"):
            self.stock[sku] += int(jars)
        self.costs = {row[0]: float(row[4]) for row in self._read("products")}
        self.sales, self.books, self.runs = [], {}, {}
        self._rng = random.Random(1)

    def _read(self, table):
        return list(csv.reader((self.input / f"{table}.csv").read_text().splitlines()))[1:]

    def append(self, table, *rows):
        with (self.input / f"{table}.csv").open("a", newline="") as file:
            csv.writer(file).writerows(rows)

    def export(self):
        for table, header, rows in [
            ("inventory", "sku,quantity", self.stock.items()),
            ("sales_history", "sku,week,quantity", self.sales),
        ]:
            (self.input / f"{table}.csv").write_text(f"{header}\n")
            self.append(table, *rows)

    def run(self, name, week=None, documents=False):
        """The report and the workbook take time, so they are written only if they will be read."""
        week = week or f"2026-{name[:3]}"
        frozen = (week, add_weeks(week, 1))
        before = set(query(self.out, JOBS)) if self.out.exists() else set()
        with mock.patch.dict(DOCUMENTS, clear=not documents):
            summary = plan(self.input, self.out, week, **SETTINGS)
        self.runs[name] = SimpleNamespace(
            id=summary.run_id,
            warnings=set(summary.warnings) - {"forecast_refreshed"},
            agreed={job for job in before if job[1] in frozen},
            frozen=set(query(self.out, f"{JOBS} where week in ?", frozen)),
            report=documents and (self.out / "latest/report.html").read_text(encoding="utf-8"),
        )
        return self.runs[name]

    def live_through(self, week, failing=None):
        sql = (
            "select sku, filled, demand from latest_inventory_projection where week = ? order by 1"
        )
        error = sold = 0
        for sku, filled, demand in query(self.out, sql, week):
            self.stock[sku] += 0 if sku == failing else filled
            jars = min(self.stock[sku], round(demand * self._rng.uniform(0.7, 1.3)))
            self.stock[sku] -= jars
            self.sales.append((sku, week, jars))
            if self.stock[sku] or jars >= demand:
                error, sold = error + abs(demand - jars), sold + jars
        value = sum(jars * self.costs[sku] for sku, jars in self.stock.items())
        self.books[week] = value, sum(not jars for jars in self.stock.values()), error / sold


@pytest.fixture(scope="module")
def lived(tmp_path_factory, solver):
    with remembered_checks():
        it = Business(tmp_path_factory.mktemp("ten_weeks"))
        it.run("W35")
        it.stock.subtract(dict(query(it.out, "select sku, quantity from expiring_stock")))
        for past, week in [("W35", "W36"), ("W36", "W37"), ("W37", "W38")]:
            it.live_through(f"2026-{past}")
            it.export()
            it.run(week, documents=week == "W36")

        busy = {sku for sku, *_ in it.runs["W38"].frozen}
        it.added = min(it.stock.keys() - busy), "2026-W39", 17
        it.append("firm_orders", it.added)
        it.run("W38 edited", documents=True)
        fills = (job for job in it.runs["W38"].frozen if job[1] == "2026-W38")
        it.failed = max(fills, key=lambda job: job[2])[0]
        it.live_through("2026-W38", it.failed)

        it.export()
        [(it.closed,)] = query(
            it.out, "select min(site) from latest_schedule where week = '2026-W40'"
        )
        it.append("calendar", (it.closed, "2026-W40", 0))
        it.run("W39", documents=True)
        it.live_through("2026-W39")

        it.run("W40 stale", documents=True)
        it.export()
        it.run("W40", documents=True)
        it.live_through("2026-W40")
        it.live_through("2026-W41")

        it.export()
        it.append("forecast", (it.failed, FAR, 1))
        slip = it.run("W42 slip", FAR)
        it.run("W42")
        it.status = invoke("status", "--out", it.out)
        it.withdrawal = invoke("withdraw", slip.id, "--out", it.out)
        it.live_through("2026-W42")

        it.export()
        it.run("W43", documents=True)
        book = openpyxl.load_workbook(it.out / "latest/plan.xlsx")
        row = next(row for row in book["Fills"].iter_rows() if row[2].value == "2026-W44")
        row[2].value, it.moved = "2026-W45", row[0].value
        book.save(it.input / "firm_orders.xlsx")
        (it.input / "firm_orders.csv").unlink()
        it.run("W43 edited", documents=True)
        it.live_through("2026-W43")

        it.export()
        (it.input / "calendar.csv").unlink()
        it.run("W44", documents=True)
    return it


def test_no_agreed_fill_is_lost_or_changes_site_unless_someone_asks(lived):
    for name in ("W36", "W37", "W38", "W40 stale", "W40", "W43", "W44"):
        assert lived.runs[name].frozen == lived.runs[name].agreed != set(), name
    with_order = lived.runs["W38 edited"]
    assert [job[:3] for job in with_order.frozen ^ with_order.agreed] == [lived.added]
    with_workbook = lived.runs["W43 edited"]
    assert [job[:2] for job in with_workbook.frozen ^ with_workbook.agreed] == [
        (lived.moved, "2026-W44")
    ]


def test_the_workbook_fixes_only_the_fill_that_was_moved(lived):
    sql = "select sku, week from production_plan where run_id = ? and is_firm and phase <> 'frozen'"
    assert query(lived.out, sql, lived.runs["W43 edited"].id) == [(lived.moved, "2026-W45")]


def test_the_closed_sites_jobs_go_elsewhere_and_are_listed(lived):
    run = lived.runs["W39"]
    ousted = {job for job in run.agreed if (job[1], job[3]) == ("2026-W40", lived.closed)}
    assert {job[:3] for job in run.frozen} == {job[:3] for job in run.agreed}
    assert ("2026-W40", lived.closed) not in {(job[1], job[3]) for job in run.frozen}
    sql = """
        select sku, week, quantity, previous_site from plan_changes
        where run_id = ? and change = 'relocated' and week = '2026-W40'
    """
    assert set(query(lived.out, sql, run.id)) == ousted != set()


def test_each_event_gets_its_warning_and_a_quiet_week_none(lived):
    leftover = {"firm_orders_current"}
    expected = {
        "W35": set(),
        "W36": set(),
        "W37": leftover,
        "W38": leftover,
        "W38 edited": {"firm_order_is_a_lot"},  # 17 jars are no lot of any product
        "W39": {"firm_order_is_a_lot", "stock_as_projected"},
        "W40": leftover,
        "W42": leftover,
        "W43 edited": set(),
        "W44": {"tables_kept"},
    }
    forecast = {"forecast_has_every_week"}  # for the row that lets the far week be planned
    lived.runs["W39"].warnings.discard("stock_total_as_projected")  # if the failed fill is large
    assert {name: lived.runs[name].warnings - forecast for name in expected} == expected
    assert {"stock_refreshed", "sales_current"} <= lived.runs["W40 stale"].warnings
    assert "first_week_near" in lived.runs["W42 slip"].warnings


def test_the_slip_fails_status_until_it_is_withdrawn(lived):
    slip, right = lived.runs["W42 slip"].id, lived.runs["W42"].id
    assert lived.status.exit_code == 1
    assert f"`fillplan withdraw {slip}`" in lived.status.output
    assert f"The current plan is from 2026-W42, run {right}" in lived.withdrawal.output
    assert (
        column(lived.out, "select previous_run_id from runs where first_week = '2026-W43'")
        == [right] * 2
    )


def test_the_actuals_are_the_books_with_each_week_once(lived):
    sql = "select week, inventory_value, out_of_stock_skus, forecast_error from latest_kpi_actuals"
    books = lived.books | {"2026-W40": (None, None, lived.books["2026-W40"][2])}  # never counted
    assert query(lived.out, sql) == [pytest.approx((week, *books[week])) for week in sorted(books)]
    sql = """
        select sku, week, fill_status from latest_plan_vs_actual where fill_status <> 'done'
    """
    assert query(lived.out, sql) == [(lived.failed, "2026-W38", "not_done")]
    finals = column(lived.out, "select run_id from runs where is_final order by first_week")
    names = ["W35", "W36", "W37", "W38 edited", "W39", "W40", "W42", "W43 edited", "W44"]
    assert finals == [lived.runs[name].id for name in names]


def test_the_report_tells_of_last_week_and_of_each_edit(lived):
    for name, words in [
        ("W36", "ran out; every fill was done"),
        ("W38 edited", f"Edited: firm_orders ({lived.added[0]} 2026-W39)."),
        ("W39", "Of the fills, 1 went undone"),
        ("W40 stale", "Not known: the stock has not moved"),
        ("W40", "Edited: inventory ("),
        ("W43 edited", f"Edited: firm_orders ({lived.moved} 2026-W44, {lived.moved} 2026-W45)."),
    ]:
        assert words in lived.runs[name].report, name
    assert "What did the edit change?" not in lived.runs["W44"].report
