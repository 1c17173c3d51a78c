"""A trial's figures as tables of text, with money kept apart from penalties."""

from collections.abc import Callable, Sequence
from math import floor
from typing import NamedTuple

from models.core.declarations import CostTerm
from models.core.rules import BASIC_TERMS, FIGURES, RULES, TERMS
from tasks.report.words import expected_share
from tasks.store.database import Row

WHOLE, TENTHS, SHARE, CHANGE = "z,.0f", "z,.1f", "z.2%", "+z,.0f"
TAIL = "The tail is the weeks that are planned beyond the horizon."

Format = str | Callable[[float], str]
Column = tuple[str, str, Format]  # a heading, the name of its figure in a row, and a format
Layout = tuple[str, str, Sequence[Column]]  # a title, what to know about it, and its columns

TOTAL_COLUMNS: list[Column] = [
    ("Money without cleans", "money_in_cost", WHOLE),
    ("+ Penalties", "penalties_in_cost", WHOLE),
    ("= Cost", "cost", WHOLE),
]
_EXPECTED: Layout = (
    "Expected service and money over the horizon",
    "What each plan loses on average if demand strays from the forecast as it has in the past. "
    "The jars lost in the other tables are those if demand is exactly as forecast.",
    [
        ("Expected service", "expected_fill_rate", expected_share),
        ("Expected jars lost", "expected_lost_sales", WHOLE),
        ("To base", "expected_lost_sales_change", CHANGE),
        ("Money", "money", WHOLE),
        ("To base", "money_change", CHANGE),
    ],
)
_PENALTIES: list[Column] = [
    ("Jars lost", "lost_sales", WHOLE),
    ("Jars short", "buffer_shortfall", WHOLE),
    ("Mean step", "mean_weekly_deviation", WHOLE),
]
_SERVICE: list[Column] = [
    ("Demand", "demand", WHOLE),
    ("Jars lost", "lost_sales", WHOLE),
    ("To base", "lost_sales_change", CHANGE),
    ("Demand met", "fill_rate", SHARE),
    ("Most products out", "max_out_of_stock_skus", WHOLE),
    ("Inventory value", "average_inventory_value", WHOLE),
    ("To base", "average_inventory_value_change", CHANGE),
    ("At the end", "closing_inventory_value", WHOLE),
    ("Value waiting", "average_waiting_value", WHOLE),
    ("At the end", "closing_waiting_value", WHOLE),
]
_WORK: list[Column] = [
    ("Fills", "fills", WHOLE),
    ("Consecutive fills", "consecutive_fills", WHOLE),
    ("Jars filled", "jars_filled", WHOLE),
    ("Hours", "hours_used", WHOLE),
    ("Of those available", "utilisation", "z.0%"),
    ("Overtime", "overtime_hours", TENTHS),
    ("Deep cleans", "deep_cleans", WHOLE),
    ("Largest step", "max_weekly_deviation", WHOLE),
]
_RULES: list[Column] = [
    *((figure.label, figure.name, f"z,.{figure.decimals}f") for figure in FIGURES),
    ("Fills short of a component", "fills_lacking_components", WHOLE),
]
_PARTS = {
    "money": [term.name for term in TERMS if term.is_money],
    "penalties": [term.name for term in TERMS if not term.is_money],
    "cost": ["money_in_cost", "penalties_in_cost"],
}


class Table(NamedTuple):
    title: str
    about: str
    header: list[str]  # a name, and then figures
    rows: list[list[str]]


def usual_layouts(weeks: str, rows: list[Row]) -> list[Layout]:
    """Those that every trial starts with. `weeks` ends their titles."""
    money = [*_sum_of("money", rows), ("To base", "money_change", CHANGE)]
    penalties = (
        "Not money: by default, penalties only rank what a plan should avoid. Uneven weeks are "
        "here at any price, so that the money of all rows compares. Beside them are the "
        "jars lost, the jars short of the buffer in all weeks together, and the mean step in jars "
        "filled from one open week to the next."
    )
    service = "The inventory value is the mean of the weeks, and then that of the last."
    if in_use("closing_waiting_value", rows):
        service += " The jars that wait for their release come on top of it."
    work = "A step is the difference in jars filled between neighbouring open weeks."
    rules = "Hours are summed over the sites and weeks. A dash means that the rule is not in use."
    return [
        *[_EXPECTED] * in_use("expected_lost_sales", rows),
        (f"Money {weeks}", "What is spent.", money),
        (f"Penalties {weeks}", penalties, [*_sum_of("penalties", rows), *_PENALTIES]),
        (f"Service and stock {weeks}", service, _SERVICE),
        (f"Work {weeks}", work, _WORK),
        (f"Rules of the plant {weeks}", rules, _RULES),
    ]


def filled(layouts: list[Layout], key: str, rows: list[Row]) -> list[Table]:
    """`key` is the column that names each row. A column that is empty is left out."""

    def cell(figure: float | None, form: Format) -> str:
        if figure is None:
            return "-"
        return form(figure) if callable(form) else format(figure, form)

    tables = []
    for title, about, columns in layouts:
        if shown := [column for column in columns if in_use(column[1], rows)]:
            header = [key.capitalize(), *(heading for heading, _, _ in shown)]
            cells = [[row[key], *(cell(row.get(n), form) for _, n, form in shown)] for row in rows]
            tables.append(Table(title, about, header, cells))
    return tables


def in_use(figure: str, rows: list[Row]) -> bool:
    """A figure is None where its rule is off."""
    return any(row.get(figure) is not None for row in rows)


def adding_up(row: Row) -> Row:
    """The costs as whole numbers, with each total the sum of its parts."""
    whole = {}
    for total in _PARTS.keys() & row.keys():
        parts = {name: floor(row[name]) for name in _PARTS[total]}
        whole[total] = round(row[total])
        by_remainder = sorted(parts, key=lambda name: -(row[name] % 1))
        for name in by_remainder[: max(0, whole[total] - sum(parts.values()))]:
            parts[name] += 1
        whole |= parts
    return row | whole


def terms_of(total: str, rows: list[Row]) -> list[CostTerm]:
    """Those of "money" or of "penalties", without the rules that no row has."""
    of_rules = (rule.cost for rule in RULES if rule.cost and in_use(rule.figures[0].name, rows))
    return [term for term in (*BASIC_TERMS, *of_rules) if term.name in _PARTS[total]]


def _sum_of(total: str, rows: list[Row]) -> list[Column]:
    first, *others = terms_of(total, rows)
    return [
        (first.label, first.name, WHOLE),
        *((f"+ {term.label}", term.name, WHOLE) for term in others),
        (f"= {total.capitalize()}", total, WHOLE),
    ]
