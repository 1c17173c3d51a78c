"""What a run shows to those who watch it: Prefect artifacts, and events to act on."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import duckdb

from fillplan_base.summary import Summary
from tasks.common.failures import only_warning
from tasks.common.gaps import steady_gap
from tasks.inputs import CheckResult, findings_of
from tasks.runs.orchestration import under_prefect
from tasks.runs.summary import headlines
from tasks.settings import Settings

log = logging.getLogger(__name__)

MOST_ROWS = 100
MOST_WARNINGS = 20
_NOT_SHOWN = "The run goes on without an artifact."

_ALERTS = {
    "out-of-stock": "Products out of stock in the worst week: {:,}, above the threshold of {:,}.",
    "gap": "The gap is {:.2%}, above the threshold of {:.2%}.",
    "overtime": "Overtime is {:,.1f} h, above the threshold of {:,.1f} h.",
}
_FAILED_CHECKS = """
    select severity as "Severity", table_name as "Table", check_name as "Check",
        failed_rows as "Rows", message as "Finding"
    from staging.validation_results where not success order by severity <> 'critical', table_name
"""
_WEEKLY_KPIS = """
    select week || if(phase = 'frozen', ' frozen', '') as "Week", jars_filled as "Jars",
        jobs as "Fills", out_of_stock_skus as "Products out", lost_sales as "Jars lost",
        (inventory_value + waiting_value)::hugeint as "Stock value",
        printf('%.0f of %.0f', hours_used, hours_available)
            || if(extra_hours > 0, printf(' and %.1f extra', extra_hours), '') as "Hours",
        deep_cleans as "Cleans"
    from kpi_weekly order by week
"""
_HAS_ACTUALS = "from duckdb_tables() where table_name = 'kpi_actuals'"
_ACTUALS = """
    select week as "Week", inventory_value::hugeint as "Stock value",
        projected_inventory_value::hugeint as "Projected", out_of_stock_skus as "Products out",
        printf('%.0f%%', 100 * forecast_error) as "Forecast error",
        printf('%+.0f%%', 100 * forecast_bias) as "Bias", fills_planned as "Fills",
        fills_in_part as "In part", fills_not_done as "Not done"
    from kpi_actuals order by week desc limit 13
"""
_EXCEPTIONS_BY_KIND = """
    select replace(kind, '_', ' ') as "Kind", severity as "Severity", count(*) as "Findings",
        min(week) as "First week"
    from exceptions where phase <> 'tail' group by all order by severity, kind
"""
_WORST_EXCEPTIONS = """
    select week as "Week", replace(kind, '_', ' ') as "Kind",
        coalesce(sku || coalesce(' ' || nullif(name, sku), ''), site, component)
            as "Product or site",
        message as "Finding"
    from exceptions left join products using (sku) where phase <> 'tail'
    order by severity <> 'critical', severity <> 'warning', week, quantity desc, sku, site
"""
_ACTIONS = """
    select coalesce(supplier, site, '') as "For", instruction as "Do", reason as "Why",
        if_ignored as "If ignored"
    from actions where urgency = '{}'
    order by min(rank) over (partition by supplier, site), rank
"""
_URGENCIES = {"urgent": "Urgent", "this_week": "This week", "can_wait": "Can wait"}


def log_warnings(checks: list[CheckResult]) -> None:
    warnings = findings_of(checks, "warning")
    for warning in warnings[:MOST_WARNINGS]:
        log.warning("%s", warning)
    if len(warnings) > MOST_WARNINGS:
        log.warning("%d more are in validation_results.", len(warnings) - MOST_WARNINGS)


def show_checks(work_db: Path) -> None:
    if under_prefect():
        with only_warning(_NOT_SHOWN), duckdb.connect(work_db) as db:
            counts = "select count_if(success), count(*) from staging.validation_results"
            [(passed, checks)] = db.execute(counts).fetchall()
            about = f"{passed} of {checks} checks of the input passed."
            _artifact("validation", about, _query_table(db, _FAILED_CHECKS))


def show_plan(work_db: Path, summary: Summary, settings: Settings) -> None:
    if under_prefect():
        from prefect import get_run_logger

        # Prefect's own logger, since the command line prints these figures itself.
        lines = (f"{name}: {fact}" for name, fact in headlines(summary).items())
        get_run_logger().info("%s", "\n".join(lines))
        with only_warning(_NOT_SHOWN), duckdb.connect(work_db) as db:
            lists = (
                _titled(title, _query_table(db, _ACTIONS.format(urgency)))
                for urgency, title in _URGENCIES.items()
            )
            about = f"What to do in {summary.first_week}, most urgent first."
            _artifact("actions", about, "\n\n".join(filter(None, lists)) or "There is nothing.")
            figures = _table(["Figure", "Value"], list(headlines(summary).items()))
            about = f"KPIs of the plan from {summary.first_week}."
            past = _query_table(db, _ACTUALS) if db.sql(_HAS_ACTUALS).fetchall() else ""
            by_week = _titled("By week", _query_table(db, _WEEKLY_KPIS))
            _artifact("kpis", about, figures, _titled("What happened", past), by_week)
            by_kind = _query_table(db, _EXCEPTIONS_BY_KIND) or "There are none."
            about = f"Exceptions in the plan from {summary.first_week}, worst first."
            worst = _titled("One by one", _query_table(db, _WORST_EXCEPTIONS))
            _artifact("exceptions", about, by_kind, worst)
    _check_thresholds(summary, settings)


def show_tables(
    name: str, about: str, tables: Sequence[tuple[Sequence[str], Sequence[Sequence[object]]]]
) -> None:
    """An artifact of tables, each a header and its rows."""
    if under_prefect():
        with only_warning(_NOT_SHOWN):
            _artifact(name, about, *(_table(header, rows) for header, rows in tables))


def _check_thresholds(summary: Summary, settings: Settings) -> None:
    out, overtime = summary.max_out_of_stock_skus, summary.overtime_hours
    gap = summary.gap if (steady := steady_gap(vars(summary))) is None else steady
    for name, value, limit in [
        ("out-of-stock", out, settings.alert_out_of_stock_skus),
        ("gap", gap, settings.alert_gap),
        ("overtime", overtime, settings.alert_overtime_hours),
    ]:
        if value is not None and limit is not None and value > limit:
            message = _ALERTS[name].format(value, limit)
            alert(f"fillplan.threshold.{name}", message, summary, value=value, threshold=limit)


def alert(event: str, message: str, summary: Summary, **figures: float) -> None:
    """Warn in the log, and under Prefect emit an event that an automation can act on."""
    log.warning("%s", message)
    if under_prefect():
        from prefect.events import emit_event

        resource = {
            "prefect.resource.id": f"fillplan.plan.{summary.run_id}",
            "prefect.resource.name": f"Plan {summary.first_week}",
        }
        about = {"message": message, "run_id": summary.run_id, "first_week": summary.first_week}
        emit_event(event, resource, payload=about | figures)


def _artifact(name: str, about: str, *parts: str) -> None:
    from prefect.artifacts import create_markdown_artifact

    markdown = "\n\n".join(filter(None, parts)) or about
    create_markdown_artifact(markdown, key=f"fillplan-{name}", description=about)


def _titled(title: str, table: str) -> str:
    return table and f"### {title}\n\n{table}"


def _query_table(db: duckdb.DuckDBPyConnection, query: str) -> str:
    result = db.sql(query)
    rows = result.fetchall()
    if len(rows) > MOST_ROWS:
        more = f"And {len(rows) - MOST_ROWS:,} more, in the published table."
        return f"{_table(result.columns, rows[:MOST_ROWS])}\n\n{more}"
    return _table(result.columns, rows) if rows else ""


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    rule = ["--:" if isinstance(value, int | float) else ":--" for value in rows[0]]
    lines = [header, rule, *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"
    # Names come from users, and must not turn into links, tags or further cells.
    text = " ".join(str(value or "").split())
    return re.sub(r"[\\`*_\[\]<>|&~!@$]|:(?=/)|(?<=www)\.", lambda mark: f"&#{ord(mark[0])};", text)
