"""report.html. The template has the text; the scripts draw the charts and lists from `_data`."""

import datetime as dt
from pathlib import Path

from tasks.report import words
from tasks.report.answers import answers
from tasks.report.html import write_page
from tasks.report.published import PublishedPlan
from tasks.store.database import Row

_TEMPLATE = Path(__file__).with_name("report.html")


def write(plan: PublishedPlan, path: Path) -> None:
    write_page(
        path,
        _TEMPLATE,
        plan.title,
        _data(plan),
        plan=plan,
        run=plan.run,
        words=words,
        answers=answers(plan),
        last_day=plan.weeks[-1]["week_start"] + dt.timedelta(days=6),
        findings=[check for check in plan.checks if not check["success"]],
    )


def _data(plan: PublishedPlan) -> dict[str, object]:
    weeks = [week | {"week_start": week["week_start"].isoformat()} for week in plan.weeks]
    tables = {
        "weeks": weeks,
        "products": plan.products,
        "sites": plan.sites,
        "jobs": plan.jobs,
        "spells": plan.spells,
        "changes": plan.changes,
        "rerun_changes": plan.rerun_changes,
        "past_weeks": plan.past_weeks,
        "past_products": plan.past_products,
        "components": plan.components,
        "orders": plan.orders,
    }
    return {
        "tables": {name: _compact(rows) for name, rows in tables.items()},
        "kinds": words.KINDS,
        "reasons": words.REASONS,
    }


def _compact(rows: list[Row]) -> list[list[object]]:
    """The column names once, and then the values of each row."""
    return [list(rows[0]) if rows else [], *(list(row.values()) for row in rows)]
