"""Why each product's buffer is what it is, in figures and in words."""

import polars as pl

from models.core import Floats, Problem, Product
from models.demand.buffers import DEFAULT_SERVICE_LEVEL, weeks_at_most
from models.demand.features import Pattern
from models.demand.learning import Learnt
from tasks.report.words import count, plain
from tasks.store.database import Row

_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("sku", "decided_by", "pattern", "error_source", "reason"), str),
    **dict.fromkeys(("buffer_target", "error_weeks", "lot"), int),
    **dict.fromkeys(("own_share", "typical_error", "foreseen_error"), float),
    **dict.fromkeys(("lost_sale_price", "expected_fill_rate"), float),
}
_SOURCES = {"given": "past forecast", "own": "trial forecast"}
_PATTERNS = {
    "new": " It is new, so it may stray as other new products have.",
    "intermittent": " It sells in some weeks only.",
    "paused": " It has stopped selling, and may be back.",
}


def buffer_reasons(learnt: Learnt, service_level: float | None, unforecast: Floats) -> pl.DataFrame:
    """`unforecast` has the weekly sales of the products that sell without a forecast."""
    rows = [_row(learnt, at, service_level) for at in range(len(unforecast)) if learnt.study]
    for row, sales in zip(rows, unforecast, strict=False):
        if sales:
            row["expected_fill_rate"] = 0.0
            row["reason"] = (
                f"It sells about {count(round(sales), 'jar')} a week, but its forecast is 0, "
                "so nothing is planned for those sales."
            )
    return pl.DataFrame(rows, schema=_COLUMNS)


def _row(learnt: Learnt, at: int, service_level: float | None) -> Row:
    problem, errors, buffers = learnt.problem, learnt.errors, learnt.buffers
    product, week = problem.products[at], problem.first_free_week
    row: Row = {"sku": product.sku, "buffer_target": int(problem.buffer[at, week])}
    if errors and buffers:
        source = "given" if errors.is_of_given[at] else "own"
        weeks = int(errors.weeks_observed[at])
        row |= {
            "decided_by": "limit" if buffers.is_limited[at, week] else "errors",
            "pattern": Pattern(errors.patterns[at]).name.lower(),
            "error_source": source if weeks else "borrowed",
            "error_weeks": weeks,
            "own_share": errors.own_share[at],
            "typical_error": round(errors.scale[at, week], 2),
            "foreseen_error": round(buffers.cycles.bias[at, week], 2),
            "lot": round(buffers.cycles.lot[at, week]),
            "lost_sale_price": buffers.price[at, week],
            "expected_fill_rate": buffers.fill_rate[at],
        }
        wanted = int(buffers.jars[at, week])
        reason = (
            f"{_on_errors(row, int(errors.spans[at]))}{_on_waiting(problem, at)} "
            f"{_on_aim(row, product, wanted, service_level)}"
        )
        if not errors.is_listed[at, week]:
            row["decided_by"] = "limit"
            reason = "It has no demand in the next weeks, so it needs no buffer."
            if problem.levels[at]:
                reason = "Only kits take it in the next weeks, so it needs no buffer."
    else:
        wanted = int(product.unordered_ahead(week + 1, product.buffer_weeks)[week])
        row["decided_by"] = "buffer_weeks"
        reason = (
            "The sales history is too short to learn from, so the buffer is "
            f"{count(product.buffer_weeks, 'week')} of demand: {count(wanted, 'jar')}."
        )
    if product.safety_stock > wanted:
        row["decided_by"] = "safety_stock"
        reason += f" Its safety_stock of {product.safety_stock:,} is more, and counts."
    return row | {"reason": reason}


def _on_errors(row: Row, span: int) -> str:
    source = "products that sell as much"
    if row["error_weeks"]:
        source = f"{count(row['error_weeks'], _SOURCES[row['error_source']])} and similar products"
    words = (
        f"Demand over {count(span, 'week')} strays by about "
        f"{count(round(row['typical_error']), 'jar')}, going by {source}."
    )
    if abs(foreseen := row["foreseen_error"]) >= max(1, row["typical_error"] / 4):
        side = "above" if foreseen > 0 else "below"
        words += f" Its sales point {count(round(abs(foreseen)), 'jar')} {side} the forecast."
    return words + _PATTERNS.get(row["pattern"], "")


def _on_waiting(problem: Problem, at: int) -> str:
    own = int(problem.release_weeks[at])
    waits = {"its release": own, "the release of its parts": int(problem.lead_weeks[at]) - own}
    named = [f"{count(weeks, 'week')} for {what}" for what, weeks in waits.items() if weeks]
    return f" Its lead time includes {' and '.join(named)}." if named else ""


def _on_aim(row: Row, product: Product, jars: int, service_level: float | None) -> str:
    level = plain(100 * (product.service_level or DEFAULT_SERVICE_LEVEL))
    aim = f"For all products together to meet {level}% of demand"
    if product.buffer_aim == "least_cost":
        aim = f"For the least cost at {plain(product.stockout_cost)} a lost sale"
    elif product.service_level not in (None, service_level):
        aim = f"To meet its own service level of {level}%"
    need = count(jars, "jar") if jars else "no buffer"
    if row["decided_by"] == "limit":
        need = f"more than its limit, which is {count(weeks_at_most(product), 'week')} of demand"
        if not weeks_at_most(product):
            need = "a buffer, but its jars do not keep long enough for one"
    return (
        f"{aim}, with lots of about {row['lot']:,}, it needs {need}. "
        f"Given hours and bulk, it should meet {row['expected_fill_rate']:.1%} of its demand."
    )
