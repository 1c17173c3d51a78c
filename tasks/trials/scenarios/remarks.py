"""What the figures of a scenario do not show, or could be mistaken for."""

from collections.abc import Iterator

from tasks.inputs.findings import listed
from tasks.store.database import Row
from tasks.trials.kpis import Measured
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.standing import Standing
from tasks.trials.wording import joined


def remarks(cases: list[Case], standings: list[Standing], measured: Measured) -> list[str]:
    found = measured.failures
    for case, standing in zip(cases, standings, strict=True):
        if (row := standing.row)["status"] == "solved":
            own = dict.fromkeys([*case.notes, *_on_cost(standing), *_on_losses(measured, row)])
            found += [f"{row['scenario']}: {' '.join(own)}"] if own else []
    stopped = [r["scenario"] for r in measured.solved if r["lot_sizing_status"] == "time_limit"]
    if stopped:
        names = "every plan" if len(stopped) == len(cases) else joined([f'"{n}"' for n in stopped])
        found.append(f"The time limit stopped lot-sizing for {names}.")
    return found


def _on_cost(standing: Standing) -> Iterator[str]:
    if standing.in_other_weeks:
        yield "It covers other weeks than the base, so its totals are not comparable."
    elif standing.cost_at_other_prices:
        yield "Its cost is at other prices than the base's, so compare the other figures."
    elif standing.is_too_close:
        yield "Its cost differs from the base's by less than the gap, so either may be lower."


def _on_losses(measured: Measured, row: Row) -> list[str]:
    def lost(scenario: str) -> dict[str, int]:
        products = measured.details["products"]
        return {p["sku"]: p["lost_sales"] for p in products if p["scenario"] == scenario}

    before = lost(measured.results[0]["scenario"])
    more = {sku: jars - before.get(sku, 0) for sku, jars in lost(row["scenario"]).items()}
    worst = sorted((sku for sku in more if more[sku] > 0), key=lambda sku: -more[sku])
    named = [f"{sku} ({more[sku]:+,})" for sku in worst]
    return [f"It loses more jars of {listed(named, 3)}."] if before and worst else []
