"""What the comparison's charts draw: jars per week, and each method's progress."""

from tasks.store.database import Row
from tasks.trials.comparison.measuring import one_for_each_lot_sizing
from tasks.trials.comparison.trying import UNSMOOTHED
from tasks.trials.kpis import Measured

Curve = list[tuple[float, float]]  # seconds, and a figure at that moment


def curves_of(measured: Measured) -> Row:
    solved = measured.solved
    best_bound = max((row["lower_bound"] or row["unavoidable_cost"] for row in solved), default=0.0)
    return {
        "weeks": list(dict.fromkeys(week["week"] for week in measured.details["weeks"])),
        "lots": [_lots(row, best_bound, measured) for row in one_for_each_lot_sizing(solved)],
        "schedules": [_schedule(row, solved, measured) for row in solved],
    }


def _lots(row: Row, best_bound: float, measured: Measured) -> Row:
    def curve(figure: str, less: float = 0.0) -> Curve:
        return _curve(measured, row, "lot_sizing", figure, less)

    differences = curve("weekly_differences")
    return {
        "name": row["lot_sizing"],
        "jars": [
            week["jars_filled"]
            for week in measured.details["weeks"]
            if week["method"] == row["method"]
        ],
        # The costs on its way leave out smoothing, so they cannot be set against the others.
        "cost": [] if row["lot_sizing"] == UNSMOOTHED else curve("objective", best_bound),
        "bound": curve("bound", row["unavoidable_cost"]),
        "differences": [(seconds - differences[0][0], jars) for seconds, jars in differences],
    }


def _schedule(row: Row, solved: list[Row], measured: Measured) -> Row:
    """Other lots take other hours, so the curve is of what the best bound for these leaves open."""
    bounds = [
        bound
        for other in solved
        if other["lot_sizing"] == row["lot_sizing"]
        for _, bound in _curve(measured, other, "scheduling", "bound")
    ]
    hours = _curve(measured, row, "scheduling", "objective", max(bounds, default=0.0))
    return {"name": row["method"], "hours": hours}


def _curve(measured: Measured, row: Row, step: str, figure: str, less: float = 0.0) -> Curve:
    """The figure over time, up to the end of the step."""
    points = [
        (now["seconds"], max(0.0, now[figure] - less))
        for now in measured.details["progress"]
        if (now["method"], now["step"]) == (row["method"], step) and now[figure] is not None
    ]
    return [*points, (row[f"{step}_seconds"], points[-1][1])] if points else []
