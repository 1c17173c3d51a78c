"""The scenarios' plans as the published rows."""

import json

from models.core.evaluate import InvalidPlanError, evaluate
from models.planning import Solution
from tasks.results.solved import cost_columns
from tasks.trials.kpis import Measured, without_figures
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.definitions import describe


def measure(cases: list[Case], outcomes: list[Solution | Exception]) -> Measured:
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
            continue
        run, lots, scheduled = case.run, outcome.lots, outcome.scheduled
        try:
            evaluation = evaluate(case.problem, scheduled.plan).require_valid()
        except InvalidPlanError as error:
            row |= without_figures(error)
            continue
        measured.add_plan(run.work_db, case.problem, run.settings, evaluation, scheduled)
        row |= cost_columns(evaluation.cost, lots.lower_bound)
        row |= {"lot_sizing_status": lots.status, "seconds": lots.seconds + scheduled.seconds}
    return measured
