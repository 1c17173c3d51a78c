"""What our own forecast cannot know, and must ask the planner."""

import logging

import numpy as np

from models.demand.features import Pattern
from models.demand.learning import Learnt
from models.demand.season import YEAR
from tasks.common.weeks import add_weeks
from tasks.inputs.findings import Finding, listed, quoted

log = logging.getLogger(__name__)


def doubts_of(learnt: Learnt, first_week: str, horizon: int) -> dict[str, list[Finding]]:
    """The findings of RUN_CHECKS. There are no such checks if every forecast is given."""
    study, demand, products = learnt.study, learnt.demand, learnt.problem.products
    if study is None or demand.is_given.all():
        return {}
    skus = learnt.problem.per_product("sku")
    is_open = ~demand.is_given & [product.last_sale_week is None for product in products]
    has_demand = demand.forecast[:, :horizon].any(axis=1)
    if len(paused := skus[is_open & has_demand & (study.own.patterns[:, -1] == Pattern.PAUSED)]):
        log.warning(
            "These have stopped selling, and are forecast in case they come back: %s. "
            "Give those that are discontinued a last_sale_week in products.",
            listed(paused.tolist(), 10),
        )
    year_ago = study.year_ago[:, :horizon]
    is_brief = np.count_nonzero(study.history.sales[:, -2 * YEAR :], axis=1) <= YEAR // 2
    seasons = [
        f"{skus[at]} ({year_ago[at].sum():,.0f} jars from "
        f"{add_weeks(first_week, int(year_ago[at].astype(bool).argmax()))} on)"
        for at in np.flatnonzero(is_open & is_brief & ~has_demand & year_ago.any(axis=1))
        if study.own.patterns[at, -1] == Pattern.PAUSED
    ]
    events = sorted({name for name, at in study.lifts.unknown if not demand.is_given[at]})
    return {
        "seasons_seen_twice": [
            Finding(
                "seasons_seen_twice",
                "These sold in one season only, and get no demand. If the season came back, they "
                f"would need: {listed(seasons, 10)}.",
                "If it will, give the jars in forecast_overrides. If not, give a last_sale_week.",
            )
        ]
        * bool(seasons),
        "events_have_lift": [
            Finding(
                "events_have_lift",
                f"No past week has an event named {listed(list(map(quoted, events)), 5)}, so the "
                "forecast is not changed for it.",
                "Give it a factor or a discount in events, or the name of a similar past event.",
            )
        ]
        * bool(events),
    }
