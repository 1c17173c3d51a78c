"""Carries the previous plan's fills into the frozen weeks, and says which agreed ones are lost."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import duckdb
import polars as pl

from models.core import HOURS_TOLERANCE, Problem
from tasks import inputs
from tasks.common.frames import frame, store
from tasks.common.weeks import add_weeks
from tasks.inputs.findings import listed
from tasks.inputs.schema.reasons import Reason
from tasks.previous_plan.earlier import Earlier, EarlierPlan
from tasks.settings import Settings

log = logging.getLogger(__name__)

Findings = dict[str, tuple[str | None, list[str]]]  # by check: its table, and what it found

_GIVEN = """
    select
        (select source from staging.sources where table_name = 'firm_orders'),
        exists (from raw.firm_orders where left_out = ?) or exists (
            from staging.validation_results where check_name = 'firm_orders_current' and not success
        )
"""
# An order that is closed or cancelled speaks for its fill too.
_NAMED = """
    select sku, week from raw.firm_orders
    where left_out is null or left_out in ('closed', 'cancelled')
"""
# The work lists are out, so an order that asks for no more than was carried stays at its site.
_KEEP_SITES = """
    update staging.firm_orders as orders set site = agreed.site
    from agreed
    where (orders.sku, orders.week) = (agreed.sku, agreed.week)
        and orders.site is null and orders.quantity between 1 and agreed.quantity
"""
_ORDER = {"sku": str, "week": str, "quantity": int, "site": str}


class Fill(NamedTuple):
    sku: str
    week: str
    quantity: int
    site: str | None  # if it can stay there
    obstacle: str | None  # why it can no longer be filled


@dataclass(frozen=True)
class _Orders:
    source: str | None
    named: set[tuple[str, str]]  # by sku and week
    replace_the_carry: bool


def carry_frozen_weeks(work_db: Path, settings: Settings, earlier: Earlier) -> Findings:
    """Make the previous plan's fills in the frozen weeks firm, unless firm_orders overrules it."""
    assert settings.first_week
    frozen = [add_weeks(settings.first_week, index) for index in range(settings.frozen_weeks)]
    orders = _given_orders(work_db, settings)
    problem = inputs.load_problem(work_db, settings)
    agreed, rerun = (
        list(_frozen_fills(plan, problem, frozen)) if plan else []
        for plan in (earlier.previous, earlier.replaced)
    )
    carried = [] if orders.replace_the_carry else agreed
    _stage(work_db, [fill for fill in carried if not fill.obstacle], orders)

    findings: Findings = {}
    if frozen and not orders.replace_the_carry:
        doubts = _gaps(earlier.previous, frozen, orders) + [
            f"{fill.sku} in {fill.week} is dropped: {fill.obstacle}."
            for fill in carried
            if fill.obstacle and fill[:2] not in orders.named
        ]
        findings["frozen_weeks_carried"] = "firm_orders", _in_brief(doubts)
    if agreed or rerun:
        settled = orders.named | {fill[:2] for fill in carried}
        lost = {
            fill[:2]: fill
            for fill in agreed + rerun
            if not fill.obstacle and fill[:2] not in settled
        }
        findings["frozen_fills_kept"] = "firm_orders", _say_lost(list(lost.values()), orders)
    return findings


def _given_orders(work_db: Path, settings: Settings) -> _Orders:
    with duckdb.connect(work_db) as db:
        [(source, lists_only_some)] = db.execute(_GIVEN, [Reason.NOT_PINNED.value]).fetchall()
        named = set(db.execute(_NAMED).fetchall())
    lists_all = bool(source) and settings.firm_orders_mode == "replace" and not lists_only_some
    return _Orders(source, named, lists_all)


def _frozen_fills(plan: EarlierPlan, problem: Problem, frozen: list[str]) -> Iterator[Fill]:
    """A fill keeps its site, unless that can no longer fill it or has lost hours."""
    products = {product.sku: index for index, product in enumerate(problem.products)}
    sites = {site.name: index for index, site in enumerate(problem.sites)}
    jobs = plan.jobs.filter(pl.col("week").is_in(frozen[: problem.weeks]))
    for sku, label, quantity, site_name, hours_then in jobs.iter_rows():
        product, site, week = products.get(sku), sites.get(site_name), frozen.index(label)
        stays = (
            product is not None
            and site is not None
            and problem.rates[product, site] > 0
            and problem.hours[site, week] > max(0, hours_then - HOURS_TOLERANCE)
        )
        obstacle = _obstacle(problem, product, week)
        yield Fill(sku, label, quantity, site_name if stays else None, obstacle)


def _obstacle(problem: Problem, product: int | None, week: int) -> str | None:
    if product is None:
        return "it is no longer a planned product"
    if not problem.rates[product].any():
        return "no site may fill it now"
    if not problem.has_open_site(product, week):
        return "every site that may fill it is closed"
    if week < problem.products[product].available_from:
        return "its bulk now arrives later"
    return None


def _stage(work_db: Path, agreed: list[Fill], orders: _Orders) -> None:
    carried = [fill[:4] for fill in agreed if fill[:2] not in orders.named]
    with duckdb.connect(work_db) as db:
        db.register("agreed", frame([fill[:4] for fill in agreed], **_ORDER))
        db.execute(_KEEP_SITES)
        store(db, "staging.carried_fills", frame(carried, **_ORDER))
        db.execute("insert into staging.firm_orders by name from staging.carried_fills")
    if carried:
        log.info("Carried %d fills of the previous plan into the frozen weeks.", len(carried))


def _gaps(previous: EarlierPlan | None, frozen: list[str], orders: _Orders) -> list[str]:
    """Frozen weeks that neither a plan nor an order speaks for."""
    ordered = {week for _, week in orders.named}
    if previous is None:
        if ordered.isdisjoint(frozen):
            return ["The frozen weeks are empty: there is no earlier plan to take them from."]
    elif any(week > previous.last_week and week not in ordered for week in frozen):
        return [f"Frozen weeks after {previous.last_week} are empty: the last plan ends there."]
    return []


def _in_brief(doubts: list[str], most: int = 10) -> list[str]:
    more = [f"And {len(doubts) - most} more."] if len(doubts) > most else []
    remedy = 'To add fills to the frozen weeks, give firm_orders, with firm_orders_mode = "add".'
    return [" ".join([*doubts[:most], *more, remedy])] if doubts else []


def _say_lost(lost: list[Fill], orders: _Orders) -> list[str]:
    if not lost:
        return []
    jars = sum(fill.quantity for fill in lost)
    what = f"{len(lost):,} agreed fill(s) of {jars:,} jars are dropped from the frozen weeks"
    why = "the last run of this week had them, and no firm order does now. Order them again"
    if orders.replace_the_carry:
        why = (
            f'{orders.source} lacks them, and firm_orders_mode is "replace". Set it to "add" to '
            "keep them"
        )
    by_week = (
        f"In {week}: {listed([fill.sku for fill in lost if fill.week == week], most=50)}."
        for week in sorted({fill.week for fill in lost})
    )
    return [" ".join([f"{what}: {why}, or cancel each with a quantity of 0.", *by_week])]
