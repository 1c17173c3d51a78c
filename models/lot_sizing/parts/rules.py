"""The problem as the one tuple of arrays that every lot-sizing kernel reads."""

from typing import NamedTuple

import numpy as np

from models.core import Bools, Floats, Ints, Problem
from models.core.smoothing import smoothing_band
from models.lot_sizing.parts.families import families_of, family_changeovers

NONE = -1  # no such week, site or product
MOST_JARS = 1e12  # in a lot with no `max_lot`: keeps stock levels exact in floating point
_BY_WEEK = ("demand", "buffer", "cover_limit", "firm_quantity", "stockout_cost")  # of the Problem
_BY_PRODUCT = ("smallest_lot", "lot_multiple")  # of each Product
_PRICES = ("holding_cost", "buffer_cost")


class Rules(NamedTuple):
    demand: Floats  # by product and week, as are the next six
    buffer: Floats
    cover_limit: Floats
    firm_quantity: Floats  # negative where there is no firm order
    stockout_cost: Floats
    setup_cost: Floats
    is_open: Bools  # whether a method may choose a fill
    opening_stock: Floats  # by product, as are the next six
    smallest_lot: Floats
    largest_lot: Floats
    lot_multiple: Floats
    holding_cost: Floats
    buffer_cost: Floats
    family: Ints
    rates: Floats  # by product and site; 0 where the site may not fill it
    hours_per_jar: Floats  # the inverse of that
    hours: Floats  # regular ones, by site and week
    changeovers: Floats  # by table, previous family and family
    table: Ints  # by site
    earlier: Ints  # by week: its neighbours in the smoothing band, or NONE
    later: Ints
    low: Floats  # by week: the band around `earlier`
    high: Floats
    smoothing_cost: float


def largest_lots(problem: Problem) -> Floats:
    lots = [MOST_JARS if p.max_lot is None else p.max_lot for p in problem.products]
    return np.array(lots, dtype=float)


def rules_of(problem: Problem, surcharge: Floats | None = None) -> Rules:
    """A `surcharge` counts as set-up cost. The changeover tables are empty until `with_lines`."""
    band, (low, high) = smoothing_band(problem), np.zeros((2, problem.weeks))
    earlier, later = np.full((2, problem.weeks), NONE, dtype=np.int64)
    earlier[band.later], later[band.earlier] = band.earlier, band.later
    low[band.later], high[band.later] = band.low, band.high
    setup_cost = np.outer(problem.per_product("setup_cost"), np.ones(problem.weeks))
    with np.errstate(divide="ignore"):
        hours_per_jar = 1 / problem.rates
    return Rules(
        **{name: getattr(problem, name).astype(float) for name in _BY_WEEK},
        **{name: problem.per_product(name).astype(float) for name in _BY_PRODUCT + _PRICES},
        opening_stock=problem.opening_stock.astype(float),
        setup_cost=setup_cost if surcharge is None else setup_cost + surcharge,
        is_open=~(problem.is_firm | problem.too_early),
        largest_lot=largest_lots(problem),
        family=families_of(problem),
        rates=problem.rates,
        hours_per_jar=hours_per_jar,
        hours=problem.hours,
        changeovers=np.zeros((0, 0, 0)),
        table=np.zeros(0, dtype=np.int64),
        earlier=earlier,
        later=later,
        low=low,
        high=high,
        smoothing_cost=float(problem.smoothing_cost),
    )


def with_lines(rules: Rules, problem: Problem) -> Rules:
    changeovers, table = family_changeovers(problem)
    return rules._replace(changeovers=changeovers, table=table)
