"""The scenarios' plans as the published rows."""

import json

from models.core.evaluate import InvalidPlanError, evaluate
from models.planning import Solution
from tasks.store.database import Row
from tasks.trials.costs import with_the_tail
from tasks.trials.kpis import Measured, kpis_of, without_figures
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.describing import describe


def measure(cases: list[Case], outcomes: list[Solution | Exception]) -> Measured:
    measured = Measured()
    for position, (case, outcome) in enumerate(zip(cases, outcomes, strict=True)):
        changes = case.scenario.model_dump(exclude={"name"}, exclude_defaults=True, by_alias=True)
        row = {
            "position": position,
            "scenario": case.scenario.name,
            "changes": json.dumps(changes, default=str, ensure_ascii=False),
            "description": describe(case.scenario, cases[0].run.settings, case.run.settings),
        }
        if isinstance(outcome, Exception):
            measured.results.append(row | without_figures(outcome))
        else:
            measured.results.append(row | _figures(measured, case, outcome))
    return measured


def _figures(measured: Measured, case: Case, solution: Solution) -> Row:
    """Adds the plan's other rows to `measured`."""
    lots, scheduled, named = solution.lots, solution.scheduled, {"scenario": case.scenario.name}
    try:
        evaluation = evaluate(case.problem, scheduled.plan).require_valid()
    except InvalidPlanError as error:
        return without_figures(error)
    kpis = kpis_of(case.run.work_db, case.problem, case.run.settings, evaluation, scheduled)
    measured.weeks.extend(named | week for week in kpis.weeks)
    measured.products.extend(named | product for product in kpis.products)
    measured.schedule.extend(named | job for job in kpis.schedule)
    seconds = lots.seconds + scheduled.seconds
    effort = {"status": "solved", "lot_sizing_status": lots.status, "seconds": seconds}
    return kpis.totals | kpis.costs | with_the_tail(evaluation.cost, lots.lower_bound) | effort
