"""Stages the jars that wait for their release, where the inventory does not say which do."""

import datetime as dt
import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from models.previous_plan.waiting import (
    AT_FIRST,
    Convention,
    Count,
    Doubts,
    Lot,
    likeliest,
    refutes,
    rival,
    weighed,
)
from tasks.common.frames import fetch, frame, store
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.findings import Finding, listed
from tasks.previous_plan.earlier import EarlierRun
from tasks.runs.run import Run
from tasks.store import database
from tasks.store.database import Row, rows

log = logging.getLogger(__name__)

_IN_WORDS: dict[Convention, str] = {
    "closing": "last week's closing stock, without this week's release",
    "sellable": "all that can be sold now",
    "all": "all jars, waiting ones included",
}
_REMEDY = "To be explicit, give the inventory a column sellable_from, or set stock_count."
_CARRIED: dict[str, Any] = dict.fromkeys(("sku", "fill_week", "order_id", "sellable_from"), str)
_CARRIED |= {"best_before": dt.date, "quantity": int, "is_counted": bool}
_FROM_THE_STORE = {
    "past_fills": """
        select sku, week, quantity, order_id from production_plan where run_id = $1 and week < $2
    """,
    "past_lots": """
        select * exclude (run_id) from inputs.carried_stock where run_id = $1
        union all by name
        select sku, best_before, quantity, sellable_from, true as is_counted
        from inputs.batches anti join inputs.carried_stock using (run_id, sku, sellable_from)
        where run_id = $1 and sellable_from is not null
    """,
    "past_stock": """
        select
            sku, any_value(quantity) as opening, any_value(release_weeks) as earlier_weeks,
            sum(demand - lost_sales)::bigint as to_sell, coalesce(sum(to_kits), 0)::bigint as taken
        from inventory_projection
        join inputs.inventory using (run_id, sku) join products using (run_id, sku)
        where run_id = $1 and week < $2 group by sku
    """,
    "past_expiring": """
        select sku, best_before, sum(quantity)::bigint as quantity from expiring_stock
        where run_id = $1 and fill_week is null group by all
    """,
}
_HAS_WAITING = """
    select exists (from products where run_id = $1 and release_weeks > 0)
        or exists (from inputs.batches where run_id = $1 and sellable_from is not null)
        or exists (from inputs.carried_stock where run_id = $1)
"""
_DOUBTS = "select convention, doubt, is_listed from inputs.count_conventions where run_id = ?"
_FLAGS = """
    select
        exists (from raw.headers where (table_name, column_name) = ('inventory', 'sellable_from')),
        exists (
            from staging.validation_results where check_name = 'stock_refreshed' and not success
        )
"""
_ADD = """
    update staging.inventory set quantity = quantity + jars
    from (
        select sku, sum(quantity) as jars from staging.carried_stock
        where not is_counted group by sku
    ) as added
    where added.sku = inventory.sku
"""
# Such an order only waits to be booked, and is nothing to make up for.
_NOT_OVERDUE = """
    update staging.listed_orders as orders set state = 'waiting'
    from staging.products, (
        select sku, sum(quantity) as jars from staging.batches where sellable_from > $1
        group by sku, sellable_from
        union all select sku, quantity from staging.carried_stock
    ) as lots
    where state = 'overdue' and orders.sku = products.sku and orders.sku = lots.sku
        and week_of(monday_of(week) + 7 * release_weeks::integer) >= $1
        and jars between 0.9 * quantity and 1.25 * quantity
"""


def stage_waiting(run: Run, previous: EarlierRun | None) -> dict[str, list[Finding]]:
    """After `stage_orders`. Returns the findings of each check that was made."""
    with duckdb.connect(run.work_db) as work:
        work.execute(read_sql("macros.sql"))
        store(work, "staging.carried_stock", frame([], **_CARRIED))
        findings = _Carrying(run, previous, work).stage() if previous else {}
        work.execute(_NOT_OVERDUE, [run.first_week])
    return findings


class _Carrying:
    def __init__(self, run: Run, previous: EarlierRun, work: DuckDBPyConnection) -> None:
        self.run, self.previous, self.work, self.week = run, previous, work, run.first_week
        [(self.has_column, self.is_stale)] = work.execute(_FLAGS).fetchall()

    def stage(self) -> dict[str, list[Finding]]:
        if (remembered := self._read_previous()) is None:
            return {}
        before = {name: doubt for name, doubt, _ in remembered} or AT_FIRST
        weeks = {"since": self.previous.first_week, "week": self.week}
        query = read_sql("staging/expected_counts.sql")
        stock = {row["sku"]: row for row in rows(self.work, query, **weeks)}
        lots = defaultdict(list)
        for lot in rows(self.work, read_sql("staging/expected_lots.sql"), **weeks):
            lots[lot["sku"]].append(lot)
        counts = {sku: self._count(stock[sku], own) for sku, own in lots.items() if sku in stock}
        counts = {sku: count for sku, count in counts.items() if count.waiting}

        told = {sku for sku, row in stock.items() if row["is_told"]}
        was_listed = any(is_listed for *_, is_listed in remembered)
        is_listed = self.has_column and (was_listed or _lists_most(counts, told))
        given = {sku: count for sku, count in counts.items() if is_listed or sku in told}
        others = {sku: count for sku, count in counts.items() if sku not in given}
        doubts = weighed([] if self.is_stale else list(others.values()), before)
        convention = self.run.settings.stock_count or likeliest(doubts)
        kept = [(name, doubt, is_listed) for name, doubt in doubts.items()]
        columns: dict[str, type] = {"convention": str, "doubt": float, "is_listed": bool}
        store(self.work, "staging.count_conventions", frame(kept, **columns))

        made = {sku: count.made(convention) for sku, count in others.items()}
        self._carry(made, convention, given, lots)
        left_open = [
            sku
            for sku in others
            for row in lots[sku]
            if row["is_left_open"] and not self._lot(row).is_in(convention)
        ]
        return {
            "waiting_stock_carried": self._taken(made, convention),
            "waiting_stock_clear": [
                *self._unclear(others, doubts, before),
                *self._not_shown(given, stock),
                *_still_open(left_open),
            ],
        }

    def _read_previous(self) -> list[tuple] | None:
        """What that run knew of the count's convention, or None if no jar can be waiting."""
        run_id = self.previous.run_id
        waits = self.run.rows("from staging.products where release_weeks > 0 limit 1")
        with database.reading(self.run.folder) as db:
            if not (waits or db.execute(_HAS_WAITING, [run_id]).fetchall()[0][0]):
                return None
            for name, query in _FROM_THE_STORE.items():
                values = (run_id, self.week) if "$2" in query else (run_id,)
                self.work.register(name, fetch(db, query, *values).to_arrow())
            return db.execute(_DOUBTS, [run_id]).fetchall()

    def _lot(self, row: Row) -> Lot:
        sellable_from, filled_in = (
            week and weeks_between(self.week, week)
            for week in (row["sellable_from"], row["fill_week"])
        )
        flags = row["is_sure"], row["is_unlikely"]
        return Lot(sellable_from, row["quantity"], filled_in, row["best_before"], *flags)

    def _count(self, stock: Row, lots: list[Row]) -> Count:
        """Of the jars that the inventory does not say are waiting."""
        new = sum(lot["quantity"] for lot in lots if not lot["was_counted"])
        weeks = weeks_between(self.previous.first_week, self.week)
        off = 0.05 if stock["has_sales"] else 0.3 / weeks**0.5
        noise = 1 + off * abs(stock["sales"]) + 0.05 * stock["to_kits"] + 0.02 * new
        jars = stock["quantity"] - stock["shown"]
        return Count(jars, stock["left_of_it"] + new, noise, list(map(self._lot, lots)))

    def _carry(
        self,
        made: Mapping[str, list[Lot]],
        convention: Convention,
        given: Mapping[str, Count],
        lots: Mapping[str, list[Row]],
    ) -> None:
        """Of the `given` products, only what is released now is noted: it was on no shelf yet."""
        batches: dict[str, _Batches] = defaultdict(Counter)
        for row in rows(self.work, "from staging.batches"):
            batches[row["sku"]][row["best_before"], row["sellable_from"]] += row["quantity"]
        counted = dict(self.work.execute("select sku, quantity from staging.inventory").fetchall())
        due = {
            sku: [lot for lot in count.made("sellable") if lot.is_in("sellable")]
            for sku, count in given.items()
        }
        carried = []
        for sku, own in {**made, **due}.items():
            numbers = {row["fill_week"]: row["order_id"] for row in lots[sku]}
            for lot in reversed(own):
                is_counted = sku in due or lot.is_in(convention)
                if is_counted and self.has_column and lot.filled_in is None and lot.sellable_from:
                    continue  # Its sellable_from has been rubbed out, so it was released early.
                week = add_weeks(self.week, lot.sellable_from)
                waits_for = week if lot.sellable_from else None
                if not is_counted and (waits_for or lot.best_before):
                    batches[sku][lot.best_before, waits_for] += lot.jars
                elif waits_for:
                    _hold(batches[sku], counted[sku], lot, waits_for)
                filled = None if lot.filled_in is None else add_weeks(self.week, lot.filled_in)
                facts = week, lot.best_before, lot.jars, is_counted
                carried.append((sku, filled, numbers[filled], *facts))
        store(self.work, "staging.carried_stock", frame(carried, **_CARRIED))
        staged = [(sku, *key, n) for sku, own in batches.items() for key, n in own.items() if n]
        columns: dict[str, Any] = {"sku": str, "best_before": dt.date, "sellable_from": str}
        self.work.register("held", frame(staged, **columns, quantity=int).to_arrow())
        self.work.execute("delete from staging.batches")
        self.work.execute(f"insert into staging.batches by name from held order by all; {_ADD}")

    def _taken(self, made: Mapping[str, list[Lot]], convention: Convention) -> list[Finding]:
        lots = [lot for own in made.values() for lot in own]
        added = sum(lot.jars for lot in lots if not lot.is_in(convention))
        waiting = sum(lot.jars for lot in lots if lot.sellable_from)
        problem = (
            f"The stock count is taken as {_IN_WORDS[convention]}. From the plan of "
            f"{self.previous.first_week}, {added:,} jars are added to it, and {waiting:,} jars "
            "wait beyond this week."
        )
        if lots:
            log.info("%s", problem)
        remedy = "" if self.run.settings.stock_count else _REMEDY
        return [Finding("waiting_stock_carried", problem, remedy)] if lots else []

    def _unclear(
        self, counts: Mapping[str, Count], doubts: Doubts, before: Doubts
    ) -> Iterator[Finding]:
        stated, best = self.run.settings.stock_count, likeliest(doubts)
        other = rival(list(counts.values()), doubts, before)
        taken, other = (
            (stated, best if refutes(doubts, stated) else None) if stated else (best, other)
        )
        if other is None:
            return
        skus = {
            sku: jars
            for sku, count in counts.items()
            if (
                jars := sum(
                    lot.jars for lot in count.waiting if lot.is_in(taken) != lot.is_in(other)
                )
            )
        }
        problem = (
            f"The stock count is taken as {_IN_WORDS[taken]}, but it may be {_IN_WORDS[other]}. "
            f"That makes a difference of {sum(skus.values()):,} jars, of {listed(list(skus), 5)}."
        )
        remedy = "Check stock_count." if stated else _REMEDY
        remedy += " If fills were missed, report them in fills_done."
        if skus:
            yield Finding("waiting_stock_clear", problem, remedy, setting="stock_count")

    def _not_shown(self, given: Mapping[str, Count], stock: Mapping[str, Row]) -> Iterator[Finding]:
        """A single lot may have been missed, or released early. Many are a fault of the export."""
        lacks_due = refutes(weighed(list(given.values()), AT_FIRST), "sellable", "closing")
        expected, missing = 0, {}
        for sku, count in given.items():
            jars = sum(lot.jars for lot in count.waiting_fills if lot.sellable_from or lacks_due)
            expected += jars
            if 2 * stock[sku]["shown"] < jars or (lacks_due and jars):
                missing[sku] = max(0, jars - stock[sku]["shown"])
        if 4 * (jars := sum(missing.values())) > expected:
            problem = (
                f"By the plan of {self.previous.first_week}, {jars:,} more jars were waiting for "
                f"their release than the inventory shows, of {listed(list(missing), 5)}. They are "
                "not counted on."
            )
            remedy = (
                "List them with their sellable_from, or remove that column to have them taken from "
                "the plan. If they were not filled, report that in fills_done."
            )
            yield Finding("waiting_stock_clear", problem, remedy)


_Batches = Counter[tuple[dt.date | None, str | None]]  # jars by best_before and sellable_from


def _lists_most(counts: Mapping[str, Count], told: set[str]) -> bool:
    """Whether the inventory gives the waiting fills, and not just a batch that is in inspection."""
    weeks = {
        sku: max(fills)
        for sku, count in counts.items()
        if (fills := [lot.sellable_from for lot in count.waiting_fills])
    }
    # What is released this week needs no sellable_from.
    skus = {sku for sku, week in weeks.items() if week} or set(weeks)
    return bool(skus) and 2 * len(skus & told) >= len(skus)


def _hold(batches: _Batches, counted: int, lot: Lot, week: str) -> None:
    """Make a part of the count wait: jars of the lot's date, or with none, or else the freshest."""
    dates = sorted((date for date, waits in batches if date and not waits), reverse=True)
    undated, jars = counted - sum(batches[date, None] for date in dates), lot.jars
    undated -= sum(n for (_, waits), n in batches.items() if waits)
    for date in [*({lot.best_before} & set(dates)), None, *dates]:
        jars -= (taken := min(jars, batches[date, None] if date else max(0, undated)))
        batches[date or lot.best_before, week] += taken
        if date:
            batches[date, None] -= taken


def _still_open(skus: list[str]) -> Iterator[Finding]:
    if skus:
        problem = (
            f"firm_orders still has past fills of {listed(sorted(set(skus)), 5)} as open. They are "
            "taken as filled, and as waiting for their release."
        )
        remedy = "Report them in fills_done, with a quantity of 0 if they were not made."
        yield Finding("waiting_stock_clear", problem, remedy)
