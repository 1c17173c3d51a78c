"""Each scenario as a case to plan. None is solved until all are known to be sound."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fillplan_base.errors import InputRejected
from models import planning
from models.core import Problem
from models.demand.scaling import scaled
from tasks import inputs
from tasks.preparing import Built, Prepared, forecast, learn_buffers
from tasks.runs.run import Run
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.trials.scenarios.definitions import Scenario, vary, without_effect
from tasks.trials.scenarios.reading import BASE, ScenarioFile
from tasks.trials.trial import prepare_variant
from tasks.trials.variants import usual_hours, variant_settings


@dataclass(frozen=True, eq=False)
class Case(Prepared):
    """The input under a scenario's settings, with its changes made to the problem."""

    scenario: Scenario
    notes: list[str]


def prepare_cases(
    base: Prepared, input_path: Path, overrides: Mapping[str, object], file: ScenarioFile
) -> list[Case]:
    """The base, and then the scenarios."""
    cases, faults = [Case(**vars(base), scenario=Scenario(name=BASE), notes=[])], []
    for scenario in file.scenarios:
        own, place = base, file.place_of(scenario.name)
        try:
            if scenario.settings:
                settings = variant_settings(
                    base.run.settings, input_path, overrides, scenario.settings
                )
                own = prepare_variant(base.run, scenario.name, input_path, settings)
            if scenario.product_terms:
                own = _learnt_anew(own, scenario)
            varied = vary(own.problem, own.run.first_week, usual_hours(own.run), scenario)
        except InputRejected as rejected:
            faults += [f"{place}. {fault}" for fault in rejected.faults]
            continue
        faults += [f"{place}, {fault}" for fault in varied.faults]
        if not faults:
            notes = varied.notes + without_effect(scenario, varied, own.has_errors)
            notes += _on_longer_waits(base.problem, varied.problem)
            learnt = scaled(own.learnt, varied.problem, varied.demand_factor)
            own = replace(own, problem=varied.problem, learnt=learnt)
            cases.append(Case(**vars(own), scenario=scenario, notes=notes))
    if faults:
        raise InputRejected(faults)
    return cases


def _learnt_anew(own: Prepared, scenario: Scenario) -> Prepared:
    """Errors and buffers depend on the products' terms, so those are changed before learning."""
    run, terms = own.run, Scenario(name=scenario.name, product_terms=scenario.product_terms)
    problem = vary(
        inputs.load_problem(run.work_db, run.settings), run.first_week, {}, terms
    ).problem
    built = Built(run, replace(problem, start=own.problem.start), own.earlier)
    return learn_buffers(forecast(built, is_replay=True))  # The input's doubts are on record.


def _on_longer_waits(base: Problem, varied: Problem) -> list[str]:
    before = {product.sku: product.release_weeks for product in base.products}
    if all(p.release_weeks <= before.get(p.sku, p.release_weeks) for p in varied.products):
        return []
    return ["Its longer wait starts at once, so the stock must bridge weeks without a release."]


def solve_cases(run: Run, cases: list[Case]) -> list[planning.Solution | Exception]:
    def request(case: Case) -> SolveRequest[planning.Solution]:
        name, budget = f"Plan {case.scenario.name}", logged(case.run.settings.budget())
        methods = case.run.settings.methods()
        return SolveRequest(name, planning.solve, case.problem, methods, budget=budget)

    return spread(run, list(map(request, cases)))
