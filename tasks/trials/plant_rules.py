"""The figures of the rules that an input may ask for. Each is None where its rule is not in use."""

from models.core import Problem
from models.core.cost import overflow_jars
from models.core.evaluate import Evaluation
from tasks.store.database import Row
from tasks.trials.tables import TENTHS, WHOLE, Column, Layout

_COLUMNS: list[Column] = [
    ("Extra hours", "extra_hours", TENTHS),
    ("Hours below the minimums", "hours_below_minimum", TENTHS),
    ("Jars that expire", "expired_jars", WHOLE),
    ("Their value", "expired_value", WHOLE),
    ("Most jars over max_stock", "max_overflow_jars", WHOLE),
    ("Fills short of a component", "fills_lacking_components", WHOLE),
]


def rule_figures(problem: Problem, evaluation: Evaluation, totals: Row, horizon: int) -> Row:
    expired = [
        (jars, jars * product.unit_cost)
        for product, left in zip(problem.products, problem.expiring, strict=True)
        for batch, jars in zip(product.batches, left, strict=True)
        if batch.weeks < horizon
    ]
    overflow = overflow_jars(problem, evaluation.stock.closing[:, :horizon].sum(axis=0))
    has_dates = any(product.batches for product in problem.products)
    has_extra_hours = any(site.extra_hours for site in problem.sites)
    return {
        "extra_hours": totals["extra_hours"] if has_extra_hours else None,
        "hours_below_minimum": totals["hours_below_minimum"] if problem.min_hours.any() else None,
        "expired_jars": sum(jars for jars, _ in expired) if has_dates else None,
        "expired_value": float(sum(value for _, value in expired)) if has_dates else None,
        "max_overflow_jars": None if problem.max_stock is None else int(overflow.max()),
    }


def in_use(figure: str, rows: list[Row]) -> bool:
    return any(row.get(figure) is not None for row in rows)


def rules_tables(weeks: str, rows: list[Row]) -> list[Layout]:
    """One table, or none if no row has any of the rules."""
    columns = [column for column in _COLUMNS if in_use(column[1], rows)]
    about = "Hours are summed over the sites and weeks. A dash means that the rule is not in use."
    return [Layout(f"Rules of the plant {weeks}", about, columns)] if columns else []
