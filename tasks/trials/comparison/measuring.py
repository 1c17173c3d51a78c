"""What the methods found, as the published rows. The KPIs are the weekly run's own."""

import json
from itertools import zip_longest

from models.core.budget import Progress
from models.core.cost import Cost
from models.methods import LOT_SIZING
from models.planning import Solution
from tasks.preparing import Prepared
from tasks.store.database import Row
from tasks.trials.comparison.trying import Pairing
from tasks.trials.kpis import Measured

_HORIZON = "horizon_"  # marks the costs without the tail, since the others here include it


def measure(prepared: Prepared, outcomes: dict[Pairing, Solution | Row]) -> Measured:
    measured = Measured("method")
    plans = [one for one in outcomes.values() if isinstance(one, Solution)]
    bounds = [plan.lots.lower_bound for plan in plans if plan.lots.lower_bound is not None]
    for position, (method, outcome) in enumerate(outcomes.items(), start=1):
        row: Row = {"position": position, "method": method.name}
        row |= {"lot_sizing": method.lot_sizing, "scheduling": method.scheduling}
        measured.results.append(row)
        if not isinstance(outcome, Solution):
            row |= outcome
            continue
        row["lot_sizing_seconds"] = outcome.lots.seconds
        if evaluation := measured.add_solution(prepared, outcome):
            measured.add_details("progress", _progress(outcome))
            cost = evaluation.cost
            row |= {_HORIZON + name: row[name] for name in (*cost.terms, "money", "penalties")}
            row |= _with_the_tail(outcome, cost, max(bounds, default=None))
            row |= _effort(outcome, prepared.run.settings.horizon_weeks)
    return measured


def over_the_horizon(row: Row) -> Row:
    """With the horizon's costs under the names that the other trials give them."""
    return row | {n.removeprefix(_HORIZON): v for n, v in row.items() if n.startswith(_HORIZON)}


def one_for_each_lot_sizing(solved: list[Row]) -> list[Row]:
    """Methods that differ only in scheduling have the same lots, so those are shown once."""
    return list({row["lot_sizing"]: row for row in solved}.values())


def _with_the_tail(planned: Solution, cost: Cost, best_bound: float | None) -> Row:
    lots, terms = planned.lots, {name: float(weekly.sum()) for name, weekly in cost.terms.items()}
    is_integrated = LOT_SIZING[lots.method].is_integrated
    return terms | {
        "gap_to_best_bound": None if best_bound is None else cost.gap(best_bound),
        "cost_with_deep_cleans": cost.total + terms["deep_clean_cost"],
        "bound_with_deep_cleans": lots.history[-1].bound if is_integrated else None,
    }


def _effort(planned: Solution, horizon: int) -> Row:
    lots, scheduled = planned.lots, planned.scheduled
    relaxations = [bound for bound in scheduled.lp_bounds[:horizon] if bound is not None]
    improvements = {**lots.improvements, **scheduled.improvements}
    return {
        "scheduling_seconds": scheduled.seconds,
        "schedule_lp_bound": sum(relaxations) if len(relaxations) == horizon else None,
        "lot_sizing_columns": lots.columns,
        "scheduling_columns": scheduled.columns,
        "improvements": json.dumps(improvements) if improvements else None,
    }


def _progress(planned: Solution) -> list[Row]:
    def moment(step: str, now: Progress, differences: int | None = None) -> Row:
        figures = {"seconds": now.seconds, "objective": now.objective, "bound": now.bound}
        return {"step": step, **figures, "weekly_differences": differences}

    sizing = zip_longest(planned.lots.history, planned.lots.weekly_differences)
    return [
        *(moment("lot_sizing", now, differences) for now, differences in sizing),
        *(moment("scheduling", now) for now in planned.scheduling_history),
    ]
