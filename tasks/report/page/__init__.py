"""report.html. The template has the text; the scripts draw the charts and lists from `_data`."""

import datetime as dt
from pathlib import Path

from models.core.rules import BASIC_TERMS
from models.methods import explained
from tasks.common.weeks import add_weeks
from tasks.report import actions, service, words
from tasks.report.answers import answers
from tasks.report.hindsight import better_forecast
from tasks.report.html import write_page
from tasks.report.published import PublishedPlan
from tasks.store.database import Row

_TEMPLATE = Path(__file__).with_name("report.html")
_AS_THEY_ARE = (
    *("products", "sites", "jobs", "spells", "changes", "rerun_changes", "forecasts"),
    *("past_weeks", "past_products", "components", "orders", "requests", "expiring", "sales"),
    *("demand_parts", "unforecast", "weeks", "kits"),
)


def write(plan: PublishedPlan, path: Path) -> None:
    choices = service.choices(plan)
    write_page(
        path,
        _TEMPLATE,
        plan.title,
        _data(plan, choices),
        plan=plan,
        run=plan.run,
        words=words,
        terms=[*BASIC_TERMS, *(rule.cost for rule in plan.rules if rule.cost)],
        answers=answers(plan),
        actions=actions,
        methods=explained([plan.run["lot_sizing"]], [plan.run["scheduling"]]),
        basis=service.basis(plan),
        left_out=service.left_out(plan),
        choices=choices,
        better_forecast=better_forecast(plan.past_weeks),
        last_day=plan.weeks[-1]["week_start"] + dt.timedelta(days=6),
        findings=[check for check in plan.checks if not check["success"]],
    )


def _data(plan: PublishedPlan, choices: list[Row]) -> dict[str, object]:
    weeks_sold = len(plan.sales[0]["sold"]) if plan.sales else 0
    past = [add_weeks(plan.run["first_week"], at) for at in range(-weeks_sold, 0)]
    shown = {*past, *plan.labels}
    tables = {name: getattr(plan, name) for name in _AS_THEY_ARE} | {
        "fill_reasons": _only(plan.fill_reasons, "sku", "week", "message"),
        "buffers": _only(plan.buffers, "sku", "week", "buffer_target", "reason"),
        "risks": [_rounded_risk(risk) for risk in plan.risks],
        "choices": choices,
        "events": [event for event in plan.events if event["week"] in shown],
        "corrections": [
            {column: value for column, value in row.items() if column != "name"}
            for row in plan.corrections
            if row["week"] in shown
        ],
    }
    return {
        "tables": {name: _compact(rows) for name, rows in tables.items()},
        "sales_weeks": past,
        "stale": plan.stale.warnings(),
        "kinds": words.KINDS,
        "reasons": words.REASONS,
        "corrections": words.CORRECTIONS,
        "change_reasons": words.CHANGE_REASONS,
    }


def _only(rows: list[Row], *columns: str) -> list[Row]:
    return [{column: row[column] for column in columns} for row in rows]


def _rounded_risk(risk: Row) -> Row:
    return {column: risk[column] for column in ("sku", "week", "jars_short", "remedy")} | {
        "percent": round(100 * risk["stockout_probability"]),
        "jars": round(risk["expected_lost_sales"]),
    }


def _compact(rows: list[Row]) -> list[list[object]]:
    """The column names once, and then the values of each row."""
    return [list(rows[0]) if rows else [], *(list(row.values()) for row in rows)]
