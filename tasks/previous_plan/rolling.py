"""What a plan takes over from the one before it."""

import logging
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl

from models.core import HOURS_TOLERANCE, Problem
from tasks import inputs
from tasks.common.frames import fetch, frame
from tasks.common.weeks import add_weeks, weeks_between
from tasks.settings import Settings
from tasks.store import database, history
from tasks.store.folder import OutputFolder

log = logging.getLogger(__name__)

FirmOrderRow = tuple[str, str, int, str | None]  # sku, week, quantity, site
_OF_A_PLAN = (
    "select sku, week, quantity from inputs.forecast where run_id = ?",
    """select sku, week, quantity, site, hours_available
    from schedule join site_load using (run_id, site, week) where run_id = ? order by week, sku""",
    "select max(week) from site_load where run_id = ?",
)


@dataclass(frozen=True, eq=False)
class PreviousPlan:
    run_id: str
    last_week: str
    forecast: pl.DataFrame
    jobs: pl.DataFrame  # its schedule, with the hours that each job's site had


def previous_plan(folder: OutputFolder, week: str) -> PreviousPlan | None:
    """The newest published plan of an earlier week."""
    if not folder.history.exists():
        return None
    with database.reading(folder) as db:
        run = history.plan_before(db, week)
        if run is None:
            return None

        forecast, jobs, weeks = (fetch(db, query, run["run_id"]) for query in _OF_A_PLAN)
        return PreviousPlan(run["run_id"], weeks.item(), forecast, jobs)


def carry_frozen_weeks(work_db: Path, settings: Settings, previous: PreviousPlan | None) -> None:
    """With no firm_orders table, make the previous plan's fills in the frozen weeks firm."""
    assert settings.first_week
    with duckdb.connect(work_db) as db:
        given = db.execute("from staging.sources where table_name = 'firm_orders'").fetchall()
    if given or not settings.frozen_weeks:
        return
    frozen = [add_weeks(settings.first_week, index) for index in range(settings.frozen_weeks)]
    orders: list[FirmOrderRow] = []
    doubts: list[str] = []
    if previous is None:
        doubts.append("The frozen weeks are empty: there is no earlier plan to take them from.")
    else:
        jobs = previous.jobs.filter(pl.col("week").is_in(frozen))
        orders, doubts = _still_possible(jobs, inputs.load_problem(work_db, settings), frozen[0])
        if previous.last_week < frozen[-1]:
            doubts.append(
                f"Frozen weeks after {previous.last_week} are empty: the last plan ends there."
            )
        log.info(
            "Carried %d fills into the frozen weeks from run %s.", len(orders), previous.run_id
        )
    _record(work_db, orders, doubts)


def _still_possible(
    jobs: pl.DataFrame, problem: Problem, first_week: str
) -> tuple[list[FirmOrderRow], list[str]]:
    """A fill keeps its site, unless that can no longer fill it or has lost hours."""
    products = {product.sku: index for index, product in enumerate(problem.products)}
    sites = {site.name: index for index, site in enumerate(problem.sites)}
    orders: list[FirmOrderRow] = []
    dropped = []
    for sku, label, quantity, site_name, hours_then in jobs.iter_rows():
        product, site = products.get(sku), sites.get(site_name)
        week = weeks_between(first_week, label)
        if week >= problem.weeks:
            continue
        if product is None:
            dropped.append(f"{sku} in {label} is dropped: it is no longer a planned product.")
        elif not problem.rates[product].any():
            dropped.append(f"{sku} in {label} is dropped: no site may fill it now.")
        elif week < problem.products[product].available_from:
            dropped.append(f"{sku} in {label} is dropped: its bulk now arrives later.")
        else:
            stays = (
                site is not None
                and problem.rates[product, site] > 0
                and problem.hours[site, week] >= hours_then - HOURS_TOLERANCE
            )
            orders.append((sku, label, quantity, site_name if stays else None))
    return orders, dropped


def _record(work_db: Path, orders: list[FirmOrderRow], doubts: list[str]) -> None:
    message = None
    if doubts:
        more = [f"And {len(doubts) - 10} more."] if len(doubts) > 10 else []
        remedy = "To fix the fills of the frozen weeks yourself, give a firm_orders table."
        message = " ".join([*doubts[:10], *more, remedy])
        log.warning("%s", message)
    with duckdb.connect(work_db) as db:
        db.register("carried", frame(orders, sku=str, week=str, quantity=int, site=str))
        db.execute("insert into staging.firm_orders by name from carried")
        check = {"table_name": "firm_orders", "check_name": "frozen_weeks_carried"}
        result = {"success": not doubts, "failed_rows": len(doubts), "message": message}
        history.add_row(db, "staging.validation_results", check | {"severity": "warning"} | result)
