"""Real sales as a business to plan for, each with its forecast and the rule that it is set against.

The rules have no limit on hours and no smoothing. docs/benchmarks.md describes the data.
"""

import datetime as dt
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from benchmarks.generating import ALLERGEN_ODDS
from benchmarks.public import find
from models.core import Bools, Floats, Problem, Product, Site
from models.demand.foreknowledge import Event

LEAD = 2  # frozen weeks
_FACTORS = np.arange(0, 4.1, 0.25)  # of its past error, that a rival may keep as its buffer
Rule = Callable[[int, Floats, list[Floats]], Floats]  # week, stock, fills on their way: new fills


@dataclass(frozen=True, eq=False)
class Market:
    problem: Problem  # without a forecast or stock
    first_monday: dt.date
    sales: Floats
    in_stock: Bools
    weeks: range  # in which fills are decided
    stock: Floats
    on_their_way: list[Floats]
    forecast: Callable[[int, int], Floats] | None  # made in a week, for so many weeks
    rivals: list[Rule]  # the cheapest counts, with hindsight
    events: tuple[Event, ...] = ()  # by the week of `sales`


def _read(name: str, keys: int) -> tuple[list[str], dt.date, Floats]:
    rows = pl.read_csv(find(name), infer_schema_length=None)
    names = rows.select(pl.concat_str(rows.columns[:keys], separator="-")).to_series().to_list()
    day = dt.date.fromisoformat(rows.columns[keys])
    return names, day - dt.timedelta(day.weekday()), rows[:, keys:].to_numpy().astype(float)


def _topped_up(stock: Floats, on_their_way: list[Floats], ahead: Floats, buffer: Floats) -> Floats:
    """The jars that the week after the lead time lacks, if demand is as forecast."""
    for week, fills in enumerate(on_their_way):
        stock = (stock + fills - ahead[:, week]).clip(0)
    return buffer + ahead[:, LEAD] - stock


def _smoothed(sales: Floats) -> Floats:
    """Exponentially, as known before each week."""
    levels = [sales[:, :4].mean(axis=1)]
    for week in sales.T:
        levels.append(0.8 * levels[-1] + 0.2 * week)
    return np.column_stack(levels)


def _economic_lots(terms: Product, level: Floats) -> Floats:
    return np.sqrt(2 * terms.setup_cost * level / terms.holding_cost).clip(terms.min_lot).round()


def grocer(start: int) -> Market:
    """M5's 400 best sellers at 110 jars a week, against economic lots and a safety stock."""
    return _grocer(*_read("m5_foods_weekly.csv", 1), start, usual_jars=110)


def _grocer(
    names: list[str], first_monday: dt.date, sold: Floats, start: int, usual_jars: int
) -> Market:
    recent = sold[:, start - 26 : start].mean(axis=1)
    best = np.argsort(-recent, kind="stable")[:400]
    sales = (sold[best] * usual_jars / sold[best, start - 26 : start].mean()).round()
    level = _smoothed(sales)
    terms = Product("", (), unit_cost=2, min_lot=100, stockout_cost=5, buffer_aim="least_cost")
    lots = _economic_lots(terms, level)

    def forecast(week: int, weeks: int) -> Floats:
        return np.tile(level[:, [week]], weeks)

    def textbook(factor: float) -> Rule:
        def rule(week: int, stock: Floats, on_their_way: list[Floats]) -> Floats:
            past = np.arange(week - 52, week - LEAD)
            errors = sum(sales[:, past + ahead] - level[:, past] for ahead in range(LEAD + 1))
            buffer = factor * np.sqrt(np.mean(np.square(errors), axis=1))
            short = np.ceil(_topped_up(stock, on_their_way, forecast(week, LEAD + 1), buffer))
            return np.maximum(short, lots[:, week]) * (short > 0) * (level[:, week] > 1)

        return rule

    rng, usual, lot = random.Random(0), level[:, start], lots[:, start]
    stock = (2 * usual + lot * [rng.random() for _ in best]).round()

    def for_two_weeks_of_buffer(left: Floats) -> Iterator[Floats]:
        for _ in range(LEAD):
            yield (fills := lot * (left - usual < 2 * usual))
            left = left - usual + fills

    allergens = rng.choices(list(ALLERGEN_ODDS), list(ALLERGEN_ODDS.values()), k=len(best))
    products = tuple(
        replace(terms, sku=names[at], allergens=frozenset(own.split("|")) - {""})
        for at, own in zip(best, allergens, strict=True)
    )
    sites = tuple(Site(f"S{number}", (49.0,) * 42) for number in range(1, 6))  # 60% load
    return Market(
        Problem(products, sites, 42, LEAD, tail_weeks=12),
        first_monday,
        sales,
        np.ones(sales.shape, dtype=bool),
        range(start, start + 24),
        stock,
        list(for_two_weeks_of_buffer(stock)),
        forecast,
        [textbook(factor) for factor in _FACTORS],
    )


def unannounced_promotions(start: int) -> Market:
    """Dominick's 25 juices and tunas at 500 jars a week, with the grocer's costs and rival."""
    names, first_monday, sold = _promoted("quantity")
    market = _grocer(names, first_monday, sold / sold[:, :start].mean(1, keepdims=True), start, 500)
    sites = tuple(Site(name, (400.0,) * 42) for name in ("S1", "S2"))
    problem = replace(market.problem, sites=sites, smoothing_cost=0)
    return replace(market, problem=problem, forecast=None)


def promotions(start: int) -> Market:
    """The same with its events, against a regression of log sales on discount and advert."""
    market, names = unannounced_promotions(start), _promoted("quantity")[0]
    order = [names.index(product.sku) for product in market.problem.products]
    discount, is_advertised = (_promoted(name)[2][order] for name in ("discount", "advertised"))
    sales, causes = market.sales, np.stack([-np.log1p(-discount), is_advertised], axis=2)
    made = {week: _regressed(sales[:, :week], causes) for week in range(start - 40, start + 24)}
    lots = _economic_lots(market.problem.products[0], _smoothed(sales))

    def informed(factor: float) -> Rule:
        def rule(week: int, stock: Floats, on_their_way: list[Floats]) -> Floats:
            errors = [
                np.log((1 + sales[:, then : then + LEAD + 1].sum(axis=1)) / made[then].sum(axis=1))
                for then in range(week - 40, week - LEAD)
            ]
            buffer = factor * np.sqrt(np.mean(np.square(errors), axis=0)) * made[week].sum(axis=1)
            short = np.ceil(_topped_up(stock, on_their_way, made[week], buffer))
            return (short + lots[:, week]) * (short > 0)

        return rule

    events = tuple(
        Event(at, week, "advert" if is_advertised[at, week] else "price cut", discount[at, week])
        for at, week in np.argwhere(discount + is_advertised).tolist()
    )
    return replace(market, rivals=[informed(factor) for factor in _FACTORS], events=events)


def _promoted(column: str) -> tuple[list[str], dt.date, Floats]:
    rows = pl.read_csv(find("promotions.csv"), try_parse_dates=True)
    wide, day = rows.pivot("week", index="sku", values=column), rows["week"][0]
    return wide["sku"].to_list(), day - dt.timedelta(day.weekday()), wide[:, 1:].to_numpy() * 1.0


def _regressed(sales: Floats, causes: Floats) -> Floats:
    """The lead time and a week more. Each product's slopes are shrunk towards those of all."""
    now, ridge, logs = sales.shape[1], np.diag([0.1, 2.0]), np.log1p(sales)
    centred = causes[:, :now] - causes[:, :now].mean(axis=1, keepdims=True)
    squares, sums = centred.mT @ centred, centred.mT @ logs[..., None]
    pooled = np.linalg.solve(squares.sum(axis=0), sums.sum(axis=0))
    lift = (causes @ np.linalg.solve(squares + ridge, sums + ridge @ pooled))[..., 0]
    base = np.average(logs - lift[:, :now], axis=1, weights=0.9 ** np.arange(now)[::-1])
    return np.exp(base[:, None] + lift[:, now : now + LEAD + 1])


def vn2(start: int) -> Market:
    """The challenge's 599 slow movers, against topping up to the forecast and about its root."""
    names, first_monday, sales = _read("sales.csv", 2)
    in_stock = _read("in_stock.csv", 2)[2] > 0
    mondays = (first_monday + dt.timedelta(weeks=week) for week in range(sales.shape[1] + 44))
    of_year = np.array([min(day.isocalendar().week, 52) - 1 for day in mondays])

    def forecast(week: int, weeks: int) -> Floats:
        known, past = in_stock[:, :week], of_year[:week]
        means = (sales[:, :week] * known).sum(axis=0) / known.sum(axis=0)
        season = np.bincount(past, means) / np.bincount(past)
        plain = (sales[:, :week] * known / season[past])[:, -13:]
        level = plain.sum(axis=1) / known[:, -13:].sum(axis=1).clip(1)
        return np.outer(level, season[of_year[week : week + weeks]])

    def projected(week: int, stock: Floats, on_their_way: list[Floats]) -> Floats:
        ahead = forecast(week, LEAD + 1)
        buffer = 0.967 * np.sqrt(ahead[:, LEAD])
        return _topped_up(stock, on_their_way, ahead, buffer).clip(0).round()

    terms = Product("", (), jars_per_hour=1000, unit_cost=1, buffer_aim="least_cost")
    terms = replace(terms, holding_cost=0.2, stockout_cost=1, setup_cost=0, setup_hours=0)
    products = tuple(replace(terms, sku=name) for name in names)
    problem = Problem(products, (Site("S1", (1000.0,) * 12),), 12, LEAD, smoothing_cost=0)
    stock, *on_their_way = forecast(start, LEAD + 1).round().T
    weeks = range(start, start + 6)
    return Market(
        problem, first_monday, sales, in_stock, weeks, stock, on_their_way, forecast, [projected]
    )
