"""What to expect when demand differs from the forecast, or why that is not known."""

from models.demand.buffers import DEFAULT_SERVICE_LEVEL
from tasks.report.published import PublishedPlan
from tasks.report.words import Tone, count, expected_share, plain, week_ranges

_NEAR_AIM, _FAR_FROM_AIM = 0.005, 0.02
_LIKELY = 0.5
_ONLY_IF = "These figures hold only if the forecast does."


def basis(plan: PublishedPlan) -> str:
    """What a reader must know of the forecast before trusting the figures, if anything."""
    parts = []
    if any(product["is_own"] for product in plan.forecasts):
        parts.append("The forecast is fillplan's own, made from past sales.")
    if not plan.knows_risk:
        supply = "Give a sales_history table to see the service to expect and the products at risk."
        if plan.buffers:
            supply = "The sales_history is too short to learn the risk from: give more weeks of it."
        parts += [_ONLY_IF, supply]
    return " ".join(parts)


def aim(plan: PublishedPlan) -> str:
    levels = sorted(set(_levels(plan).values()))
    if not levels:
        return "the least cost"
    shown = " to ".join(f"{plain(100 * level)}%" for level in sorted({levels[0], levels[-1]}))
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
    if not frozen:
        return "neutral", "No week is frozen", "Each new plan can change every fill."
    weeks, risks = week_ranges(plan.labels, frozen), plan.risks
    if not risks:
        why = "None has both a chance above 5% of running out and a jar or more at stake."
        return "good", f"No product is at much risk in {weeks}", why
    jars = count(round(sum(risk["expected_lost_sales"] for risk in risks)), "jar")
    return (
        "bad" if any(risk["stockout_probability"] >= _LIKELY for risk in risks) else "watch",
        f"{count(len(risks), 'product')} may run out in {weeks}",
        f"No later plan can mend these weeks. At stake is what is lost on average: {jars} in all.",
    )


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
