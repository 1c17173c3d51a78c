"""What our own forecast cannot know, and must ask the planner."""

import logging

import numpy as np
from scipy.ndimage import binary_opening

from models.core import Floats, Ints
from models.demand.features import Pattern
from models.demand.learning import Learnt
from models.demand.season import YEAR
from models.demand.study import Study
from tasks.common.weeks import add_weeks
from tasks.inputs.findings import Finding, listed, quoted

log = logging.getLogger(__name__)

_SEASON_WEEKS, _SEASON_TIMES = 3, 2.5  # so many weeks in a row at so many times the usual sales


def doubts_of(learnt: Learnt, first_week: str, horizon: int) -> dict[str, list[Finding]]:
    """The findings of RUN_CHECKS. There are no such checks if every forecast is given."""
    study, demand, skus = learnt.study, learnt.demand, learnt.problem.per_product("sku")
    if study is None or demand.is_given.all():
        return {}
    is_open = ~demand.is_given & ~learnt.problem.per_product("is_delisted")
    is_paused = is_open & (study.own.patterns[:, -1] == Pattern.PAUSED)
    if paused := skus[is_paused & demand.forecast[:, :horizon].any(axis=1)].tolist():
        log.warning(
            "These have stopped selling, and are forecast in case they come back: %s. "
            "Give those that are discontinued a last_sale_week in products.",
            listed(paused, 10),
        )
    peaks = _peaks_seen_once(study, demand.forecast[:, :horizon])
    is_answered = (peaks * demand.is_overridden[:, :horizon]).any(axis=1)
    peaks *= (is_open & ~is_answered)[:, None]
    seasons = [
        f"{skus[at]} ({peaks[at].sum():,.0f} jars from "
        f"{add_weeks(first_week, int(np.flatnonzero(peaks[at])[0]))} on)"
        for at in np.argsort(-peaks.sum(axis=1), kind="stable")
        if peaks[at].any()
    ]
    is_base = (learnt.problem.levels > 0) & ~demand.forecast.any(axis=1)  # Only kits take it.
    is_lifted = ~demand.is_given & ~is_base
    events = sorted({quoted(name) for name, at in study.lifts.unknown if is_lifted[at]})
    doubts = {
        "seasons_seen_twice": (
            seasons,
            "These had a peak a year ago, which is not forecast, since it has come only once. If "
            f"it came again, they would need: {listed(seasons, 10)}.",
            "If it will, give the jars in forecast_overrides. If a product is no longer sold, give "
            "it a last_sale_week.",
        ),
        "events_have_lift": (
            events,
            f"No past week has an event named {listed(events, 5)}, so the forecast is not changed "
            "for it.",
            "Give it a factor or a discount in events, or the name of a similar past event.",
        ),
    }
    return {
        name: [Finding(name, *words)] if found else [] for name, (found, *words) in doubts.items()
    }


def _peaks_seen_once(study: Study, forecast: Ints) -> Floats:
    """By product and coming week: last year's peak, if there is no year before it."""
    history, year_ago = study.history, study.year_ago[:, : forecast.shape[1]]
    usual = np.maximum(forecast, np.median(history.sales[:, -YEAR:], axis=1, keepdims=True))
    age = history.is_launched.sum(axis=1, keepdims=True) + np.arange(forecast.shape[1])
    is_peak = (year_ago > _SEASON_TIMES * (usual + 2)) & (age < 2 * YEAR)
    return year_ago * binary_opening(is_peak, np.ones((1, _SEASON_WEEKS)))
