"""The service levels that a manager can choose from. Those that give the same result are one."""

from dataclasses import dataclass

from tasks.report.published import PublishedPlan
from tasks.report.words import expected_share, plain
from tasks.store.database import Row

_OUT_OF_REACH = 1.2  # times the lost sales that a level allows


@dataclass(frozen=True)
class Choice:
    label: str
    setting: str  # empty for a plan that no single level gives
    remark: str
    is_plan: bool
    service: str
    expected_fill_rate: float
    inventory_value: int
    extra_value: int  # over the plan's


def choices(plan: PublishedPlan) -> list[Choice]:
    points: dict[tuple[float, int], list[Row]] = {}
    for row in plan.rows("tradeoff"):
        point = round(row["expected_fill_rate"], 5), round(row["inventory_value"])
        points.setdefault(point, []).append(row)
    value = round(plan.run["average_inventory_value"] or 0)
    return [_choice(*point, rows, value) for point, rows in sorted(points.items())]


def _choice(share: float, value: int, rows: list[Row], plan_value: int) -> Choice:
    levels = [row["service_level"] for row in rows if row["service_level"] is not None]
    is_plan = len(levels) < len(rows)
    if not levels:
        return Choice("This plan", "", "", True, expected_share(share), share, value, 0)
    label = " to ".join(map(_percent, sorted({levels[0], levels[-1]})))
    met = [level for level in levels if 1 - share <= _OUT_OF_REACH * (1 - level)]
    remarks = []
    if len(met) > 1:
        stock = "lots and safety stocks" if rows[0]["buffer_jars"] else "lots"
        same = f"{_percent(met[0])} to {_percent(met[-1])}"
        remarks.append(f"Levels from {same} give the same: {stock} alone meet them.")
    if len(met) < len(levels):
        remarks.append(f"Buffers cannot reach {_percent(levels[len(met)])} or more.")
    return Choice(
        label=f"This plan, {label}" if is_plan else label,
        setting=f"service_level = {plain(met[-1] if met else levels[0])}",
        remark=" ".join(remarks),
        is_plan=is_plan,
        service=expected_share(share),
        expected_fill_rate=share,
        inventory_value=value,
        extra_value=0 if is_plan else value - plan_value,
    )


def _percent(level: float) -> str:
    return f"{plain(100 * level)}%"
