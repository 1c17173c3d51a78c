"""Publishing scenarios: four tables, a page of charts and a Prefect artifact."""

import json
from collections.abc import Iterator
from pathlib import Path

from models.methods import explained
from models.planning import Solution
from tasks.inputs.findings import listed
from tasks.preparing import Prepared
from tasks.report.words import joined
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials import tables
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.kpis import Measured, without_figures
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.concluding import Standing, conclude
from tasks.trials.scenarios.definitions import describe
from tasks.trials.tables import CHANGE, SHARE, TENTHS, WHOLE, filled
from tasks.trials.trial import publish_trial
from tasks.trials.variants import repriced
from tasks.trials.wording import on_missing_bounds, on_the_forecast

_TEMPLATE = Path(__file__).with_name("scenarios.html")
_TOTAL = (
    "Money and penalties together, with the tail",
    f"What lot-sizing minimises: no deep cleans. {tables.TAIL} "
    "A gap is a share of what is avoidable.",
    [
        *tables.TOTAL_COLUMNS,
        ("To base", "cost_change", CHANGE),
        ("Unavoidable", "unavoidable_cost", WHOLE),
        ("Bound", "lower_bound", WHOLE),
        ("Gap", "gap", SHARE),
        ("Seconds", "seconds", TENTHS),
    ],
)
_BESIDE_THE_BASE = ("lost_sales", "expected_lost_sales", "average_inventory_value", "money", "cost")


@step("Publish the scenarios", after=["base"])
def publish_scenarios(
    base: Prepared, cases: list[Case], outcomes: list[Solution | Exception]
) -> TrialReport:
    """Measure every scenario's plan, publish the figures and draw them beside the base's."""
    measured, title = _measure(cases, outcomes), f"Scenarios from {base.run.first_week}"
    parts = "weeks", "products", "schedule"
    publish_trial(base.run, "explored", measured.tables("scenario_results", *parts))
    rows = measured.results
    standings = [_standing(case, row, base, rows[0]) for case, row in zip(cases, rows, strict=True)]
    shown = [_as_shown(one) for one in standings if one.row["status"] == "solved"]
    found = Findings(
        conclude(standings) + on_missing_bounds(base.problem, [row["gap"] for row in shown]),
        filled([*tables.usual_layouts("over the horizon", shown), _TOTAL], "scenario", shown),
        _notes(cases, standings, measured),
        measured.unsolved,
        changes={row["scenario"]: row["description"] for row in rows[1:]},
        methods=explained(*_methods_named(cases)),
    )
    return report_trial(base, _TEMPLATE, title, chart_data(measured, shown), found)


def _measure(cases: list[Case], outcomes: list[Solution | Exception]) -> Measured:
    measured = Measured("scenario")
    for position, (case, outcome) in enumerate(zip(cases, outcomes, strict=True)):
        changes = case.scenario.model_dump(exclude={"name"}, exclude_defaults=True, by_alias=True)
        row = {
            "position": position,
            "scenario": case.scenario.name,
            "changes": json.dumps(changes, default=str, ensure_ascii=False),
            "description": describe(case.scenario, cases[0].run.settings, case.run.settings),
        }
        measured.results.append(row)
        if isinstance(outcome, Exception):
            row |= without_figures(outcome)
        elif measured.add_solution(case, outcome):
            row["seconds"] = outcome.lots.seconds + outcome.scheduled.seconds
    return measured


def _methods_named(cases: list[Case]) -> list[list[str]]:
    """Of either kind: those that a description names, which are the base's and the scenario's."""
    settings = [case.run.settings for case in cases]
    return [
        [getattr(own, kind) for own in settings]
        if any(kind in case.scenario.settings for case in cases)
        else []
        for kind in ("lot_sizing", "scheduling")
    ]


def _standing(case: Case, row: Row, base: Prepared, base_row: Row) -> Standing:
    def weeks(one: Prepared) -> tuple[str, int, int]:
        return one.run.first_week, one.run.settings.horizon_weeks, one.problem.weeks

    terms, in_other_weeks = list(repriced(case.problem, base.problem)), weeks(case) != weeks(base)
    money, cost = any(t.is_money for t in terms), any(t.is_minimised for t in terms)
    return Standing(row, base_row, in_other_weeks, money, cost)


def _as_shown(one: Standing) -> Row:
    names = [
        name
        for name in _BESIDE_THE_BASE
        if one.is_comparable and None not in (one.row[name], one.base[name])
    ]
    changes = {f"{name}_change": round(one.row[name]) - round(one.base[name]) for name in names}
    return tables.adding_up(one.row) | changes


def _notes(cases: list[Case], standings: list[Standing], measured: Measured) -> list[str]:
    """What the figures of a scenario do not show, or could be mistaken for."""
    found = measured.failures + on_the_forecast("scenario", measured.solved)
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
