"""How last week went, and which forecast has been the better one."""

from statistics import fmean

from tasks.report.words import Tone, count
from tasks.store.database import Row


def last_week(week: Row) -> tuple[Tone, str, str]:
    if week["is_stock_stale"]:
        why = f"An old export says nothing of {week['week']}. {_forecast(week)}"
        return "watch", "Not known: the stock has not moved", why.strip()
    out, foreseen = week["out_of_stock_skus"] or 0, week["projected_out_of_stock_skus"]
    short = week["fills_in_part"] + week["fills_not_done"]
    headline = f"{count(out, 'product') if out else 'No product'} ran out; {_fills(week, short)}"
    detail = []
    if out or foreseen:
        detail.append(f"The plan foresaw {foreseen:,} running out.")
    if short:
        none, part = week["fills_not_done"], week["fills_in_part"]
        detail.append(f"Of the fills, {none:,} went undone and {part:,} got part of the way.")
    detail.append(_forecast(week) or "Without its sales, this is only what the stock shows.")
    tone: Tone = "bad" if out > foreseen else "watch" if out or short else "good"
    return tone, headline, " ".join(detail)


def _fills(week: Row, short: int) -> str:
    planned, done = week["fills_planned"], week["fills_done"]
    if not planned:
        return "no fill was planned"
    if short:
        return f"{short:,} of {count(planned, 'fill')} fell short"
    return "every fill was done" if done == planned else "no fill evidently fell short"


def _forecast(week: Row) -> str:
    if week["sales"] is None:
        return ""
    if week["forecast_error"] is None:
        return f"Sales were {week['sales']:,}, against a forecast of {week['forecast']:,}."
    bias = round(100 * week["forecast_bias"])
    in_all = f"{abs(bias)}% too {'high' if bias > 0 else 'low'}" if bias else "right"
    error, better = week["forecast_error"], week["better_forecast"]
    if not better:
        return f"The forecast was {error:.0%} off by product, and {in_all} in all."
    return (
        f"The forecast was {error:.1%} off by product, and {in_all} in all. fillplan's own did "
        f"{'better' if better == 'own' else 'worse'}, at {week['own_forecast_error']:.1%}."
    )


def better_forecast(weeks: list[Row]) -> str:
    """Over all the past weeks in which the two forecasts differed. Empty if there are none."""
    compared = [week for week in weeks if week["better_forecast"]]
    if not compared:
        return ""
    given, own = (
        fmean(week[error] for week in compared)
        for error in ("forecast_error", "own_forecast_error")
    )
    winner, name, other = "given", "The given forecast", "fillplan's own"
    if own < given:
        winner, name, other = "own", "fillplan's own forecast", "the given one"
    wins = sum(week["better_forecast"] == winner for week in compared)
    record = f"It was closer in {wins:,} of {len(compared):,} weeks."
    return (
        f"{name} has been better: {min(given, own):.1%} off on average, against "
        f"{max(given, own):.1%} for {other}. "
        f"{record if len(compared) > 1 else 'That is from one week only.'}"
    )
