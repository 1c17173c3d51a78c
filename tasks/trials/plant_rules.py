"""The figures of the rules that an input may ask for. Each is None where its rule is not in use."""

from models.core import Problem
from tasks.store.database import Row
from tasks.trials.tables import TENTHS, WHOLE, Column, Layout

_COLUMNS: list[Column] = [
    ("Extra hours", "extra_hours", TENTHS),
    ("Hours below the minimums", "hours_below_minimum", TENTHS),
    ("Jars that expire", "expiring_jars", WHOLE),
    ("Their value", "expiring_value", WHOLE),
    ("Most jars over max_stock", "max_overflow_jars", WHOLE),
    ("Fills short of a component", "fills_lacking_components", WHOLE),
]


def rule_figures(problem: Problem, totals: Row) -> Row:
    has_dates = any(product.batches for product in problem.products)
    applies = {
        "extra_hours": any(site.extra_hours for site in problem.sites),
        "hours_below_minimum": problem.min_hours.any(),
        "expiring_jars": has_dates,
        "expiring_value": has_dates,
        "max_overflow_jars": problem.max_stock is not None,
    }
    return {figure: totals[figure] if applies[figure] else None for figure in applies}


def in_use(figure: str, rows: list[Row]) -> bool:
    return any(row.get(figure) is not None for row in rows)


def rules_tables(weeks: str, rows: list[Row]) -> list[Layout]:
    """One table, or none if no row has any of the rules."""
    columns = [column for column in _COLUMNS if in_use(column[1], rows)]
    about = "Hours are summed over the sites and weeks. A dash means that the rule is not in use."
    return [Layout(f"Rules of the plant {weeks}", about, columns)] if columns else []
