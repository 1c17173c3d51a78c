"""Planning the scenarios. Each is a task that takes its problem as data."""

from models import planning
from models.planning import Solution
from tasks.run import Run
from tasks.scale_out import Piece, spread
from tasks.scenarios.preparing import Case
from tasks.solving import limits_of, steadied_methods


def solve_cases(run: Run, cases: list[Case]) -> list[Solution | Exception]:
    pieces = [
        Piece(
            f"Plan {case.scenario.name}",
            planning.solve,
            case.problem,
            steadied_methods(case.run),
            limits=limits_of(case.run.settings),
        )
        for case in cases
    ]
    return spread(run, pieces)
