"""The comparison as a page: its tables, jars per week, and each method's progress."""

from pathlib import Path

from tasks.comparison.measuring import Measured
from tasks.comparison.tables import notes, tables_of
from tasks.pages import write_page
from tasks.run import Run
from tasks.store.database import Row

_TEMPLATE = Path(__file__).with_name("comparison.html")

Curve = list[tuple[float, float]]  # seconds, and a figure at that moment


def write_comparison_page(path: Path, run: Run, measured: Measured) -> None:
    solved = [row for row in measured.methods if row["status"] == "solved"]
    # Methods that differ only in scheduling have the same lots, so those are drawn once.
    by_lots = {row["lot_sizing"]: row for row in solved}
    data = {
        "weeks": list(dict.fromkeys(week["week"] for week in measured.weeks)),
        "lots": [_lots(row, measured) for row in by_lots.values()],
        "schedules": [_schedule(row, solved, measured) for row in solved],
    }
    write_page(
        path,
        _TEMPLATE,
        f"Methods compared from {run.first_week}",
        data,
        run=run,
        tables=tables_of(measured.methods),
        notes=notes(measured.methods),
    )


def _lots(row: Row, measured: Measured) -> Row:
    def curve(figure: str, less: float = 0.0) -> Curve:
        return _curve(measured, row, "lot_sizing", figure, less)

    return {
        "name": row["lot_sizing"],
        "jars": [week["jars_filled"] for week in measured.weeks if week["method"] == row["method"]],
        "cost": curve("objective", row["unavoidable_cost"]),
        "bound": curve("bound", row["unavoidable_cost"]),
        "differences": curve("weekly_differences"),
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
        for now in measured.progress
        if (now["method"], now["step"]) == (row["method"], step) and now[figure] is not None
    ]
    return [*points, (row[f"{step}_seconds"], points[-1][1])] if points else []
