"""What to expect when demand differs from the forecast, and the service levels on offer."""

from models.demand.buffers import DEFAULT_SERVICE_LEVEL
from tasks.report.published import PublishedPlan
from tasks.report.words import Tone, count, expected_share, plain, week_ranges
from tasks.store.database import Row

_NEAR_AIM, _FAR_FROM_AIM = 0.005, 0.02
_LIKELY = 0.5
_OUT_OF_REACH = 1.2  # times the lost sales that a level allows
_ONLY_IF = "These figures hold only if the forecast does."


def basis(plan: PublishedPlan) -> str:
    """What a reader must know of the forecast before trusting the figures, if anything."""
    parts = []
    if own := sum(product["is_own"] for product in plan.forecasts):
        some = f" of {own:,} of the products" if own < len(plan.forecasts) else ""
        parts.append(f"The forecast{some} is fillplan's own, made from past sales.")
    if not plan.knows_risk:
        supply = "Give a sales_history table to see the service to expect and the products at risk."
        if plan.buffers:
            supply = "The sales_history is too short to learn the risk from: give more weeks of it."
        parts += [_ONLY_IF, supply]
    return " ".join(parts)


def left_out(plan: PublishedPlan) -> str:
    """The products that sell without a forecast, for a figure that does not count them to name."""
    if not (some := len(plan.unforecast)):
        return ""
    return f"{count(some, 'product')} that {'sells' if some == 1 else 'sell'} without a forecast"


def aim(plan: PublishedPlan) -> str:
    levels = sorted(set(_levels(plan).values()))
    if not levels:
        return "the least cost"
    shown = _in_percent(levels)
    if len(_levels(plan)) < len(plan.buffers):
        return f"{shown} or the least cost, by product"
    return shown if len(levels) == 1 else f"{shown}, by product"


def expected_service(plan: PublishedPlan) -> tuple[Tone, str, str]:
    share, short = plan.run["expected_fill_rate"], _short_of_aim(plan)
    lost = count(round(plan.run["expected_lost_sales"]), "jar")
    return (
        "bad" if short > _FAR_FROM_AIM else "watch" if short > _NEAR_AIM else "good",
        f"{expected_share(share)} expected service; the aim is {aim(plan)}",
        f"Going by past forecast errors, about {lost} will be lost.",
    )


def at_risk(plan: PublishedPlan) -> tuple[Tone, str, str]:
    frozen = [at for at, week in enumerate(plan.weeks) if week["phase"] == "frozen"]
    risks = plan.risks
    if not (frozen or risks):
        return "neutral", "No week is frozen", "Each new plan can change every fill."
    # Where jars wait for their release, later weeks are beyond mending too.
    last = max([len(frozen) - 1, *(plan.labels.index(risk["week"]) for risk in risks)])
    weeks = week_ranges(plan.labels, list(range(last + 1)))
    if not risks:
        why = "None has both a chance above 5% of running out and a jar or more at stake."
        return "good", f"No product is at much risk in {weeks}", why
    jars = count(round(sum(risk["expected_lost_sales"] for risk in risks)), "jar")
    return (
        "bad" if any(risk["stockout_probability"] >= _LIKELY for risk in risks) else "watch",
        f"{count(len(risks), 'product')} may run out in {weeks}",
        f"No later plan can mend these weeks. At stake is what is lost on average: {jars} in all.",
    )


def choices(plan: PublishedPlan) -> list[Row]:
    """The levels that a manager can choose from. Those that give the same result are one."""
    points: dict[tuple[float, int], list[Row]] = {}
    for row in plan.tradeoff:
        if (share := row["horizon_fill_rate"]) is None:  # in a run of an older format
            share = row["expected_fill_rate"]
        point = round(share, 5), round(row["inventory_value"])
        points.setdefault(point, []).append(row)
    value = round(plan.run["average_inventory_value"] or 0)
    return [_choice(*point, rows, value) for point, rows in sorted(points.items())]


def _choice(share: float, value: int, rows: list[Row], plan_value: int) -> Row:
    """The plan's own row has no level."""
    levels = [row["service_level"] for row in rows if row["service_level"] is not None]
    lost = {row["service_level"]: 1 - row["expected_fill_rate"] for row in rows}
    met = [level for level in levels if lost[level] <= _OUT_OF_REACH * (1 - level)]
    is_plan, remarks = len(levels) < len(rows), []
    if len({row["buffer_jars"] for row in rows}) > 1 and len(met) > 1:
        remarks.append(f"Levels from {_in_percent(met)} give the same in these weeks.")
    elif len(met) > 1:
        stock = "lots and safety stocks" if rows[0]["buffer_jars"] else "lots"
        remarks.append(f"Levels from {_in_percent(met)} give the same: {stock} alone meet them.")
    if len(met) < len(levels):
        remarks.append(f"Buffers cannot reach {_in_percent([levels[len(met)]])} or more.")
    return {
        "label": ", ".join(filter(None, ["This plan" if is_plan else "", _in_percent(levels)])),
        "setting": f"service_level = {plain(met[-1] if met else levels[0])}" if levels else "",
        "remark": " ".join(remarks),
        "is_plan": is_plan,
        "service": expected_share(share),
        "expected_fill_rate": share,
        "inventory_value": value,
        "extra_value": 0 if is_plan else value - plan_value,
    }


def _in_percent(levels: list[float]) -> str:
    """The first and the last, as in "90% to 95%"."""
    return " to ".join(f"{plain(100 * level)}%" for level in sorted({*levels[:1], *levels[-1:]}))


def _levels(plan: PublishedPlan) -> dict[str, float]:
    return {
        buffer["sku"]: buffer["service_level"] or DEFAULT_SERVICE_LEVEL
        for buffer in plan.buffers
        if buffer["buffer_aim"] != "least_cost"
    }


def _short_of_aim(plan: PublishedPlan) -> float:
    """Aims are weighed by demand. The least cost is no level, and asks for nothing."""
    demand = {product["sku"]: sum(product["demand"]) for product in plan.products}
    wanted = sum(level * demand[sku] for sku, level in _levels(plan).items())
    return wanted / max(1, sum(demand.values())) - plan.run["expected_fill_rate"]
