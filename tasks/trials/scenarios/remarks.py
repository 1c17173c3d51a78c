"""What the figures of a scenario do not show, or could be mistaken for."""

from collections.abc import Iterator

from models.core import Problem
from tasks.inputs.findings import listed
from tasks.store.database import Row
from tasks.trials.kpis import Measured
from tasks.trials.scenarios.cases import Case

_PRICES = ("holding_cost", "setup_cost", "stockout_cost", "buffer_cost")


def remarks(cases: list[Case], measured: Measured) -> list[str]:
    found = []
    for case, row in zip(cases, measured.results, strict=True):
        if row["status"] != "solved":
            own = [f"{row['status']}.", row["reason"]]
        else:
            own = [*case.notes, *_on_cost(cases[0], case, measured.results[0], row)]
            own += _on_losses(measured, row)
        if own:
            found.append(f"{row['scenario']}: {' '.join(dict.fromkeys(own))}")
    return found


def _on_cost(base: Case, case: Case, base_row: Row, row: Row) -> Iterator[str]:
    if row["lot_sizing_status"] == "time_limit":
        yield "Lot-sizing was stopped by the time limit."
    if case is base:
        return
    if _weeks(case) != _weeks(base):
        yield "It covers other weeks than the base, so its totals are not comparable."
    elif _prices(case.problem) != _prices(base.problem):
        yield "Its cost is at other prices than the base's, so compare the other figures."
    elif _overlap(base_row, row):
        yield "Its cost differs from the base's by less than the gap, so either may be lower."


def _weeks(case: Case) -> tuple[str, int, int]:
    return case.run.first_week, case.run.settings.horizon_weeks, case.problem.weeks


def _prices(problem: Problem) -> object:
    by_product = {tuple(getattr(product, name) for name in _PRICES) for product in problem.products}
    return by_product, problem.smoothing_cost


def _overlap(first: Row, second: Row) -> bool:
    bounds = [row["lower_bound"] for row in (first, second) if row.get("lower_bound") is not None]
    return len(bounds) == 2 and max(bounds) < min(first["cost"], second["cost"])


def _on_losses(measured: Measured, row: Row) -> list[str]:
    def lost(scenario: str) -> dict[str, int]:
        return {p["sku"]: p["lost_sales"] for p in measured.products if p["scenario"] == scenario}

    before = lost(measured.results[0]["scenario"])
    more = {sku: jars - before.get(sku, 0) for sku, jars in lost(row["scenario"]).items()}
    worst = sorted((sku for sku in more if more[sku] > 0), key=lambda sku: -more[sku])
    named = [f"{sku} ({more[sku]:+,})" for sku in worst]
    return [f"It loses more jars of {listed(named, 3)}."] if before and worst else []
