"""Whether a run follows on from the one before it: in its week, and in the tables it is given."""

import datetime as dt

import duckdb

from tasks.common.weeks import week_at, weeks_between
from tasks.inputs.findings import Finding
from tasks.previous_plan.earlier import Earlier, EarlierRun
from tasks.runs.run import Run

# Firm orders come and go, and have checks of their own. Only a backtest reads actuals.
_MAY_GO = ("firm_orders", "actuals")


def check_continuity(run: Run, earlier: Earlier) -> dict[str, list[Finding]]:
    findings = {"first_week_near": _far_ahead(run, earlier.previous)}
    if last := earlier.replaced or earlier.previous:
        findings["tables_kept"] = _missing_tables(run, last)
    return findings


def _far_ahead(run: Run, previous: EarlierRun | None) -> list[Finding]:
    week, today = run.first_week, week_at(dt.datetime.now(dt.UTC), run.settings.timezone)
    ahead = weeks_between(today, week)
    # Whoever gets there a week at a time is rehearsing, and has not mistyped.
    is_next = previous is not None and weeks_between(previous.first_week, week) == 1
    problem = (
        f"The first week, {week}, is {ahead} weeks in the future: this is {today}. No plan of an "
        "earlier week will displace this one."
    )
    remedy = (
        "If the week is a slip, take the run out of use with `fillplan withdraw RUN_ID`; if not, "
        "raise max_weeks_ahead."
    )
    is_near = ahead <= run.settings.max_weeks_ahead or is_next
    return [] if is_near else [Finding("first_week_near", problem, remedy)]


def _missing_tables(run: Run, last: EarlierRun) -> list[Finding]:
    with duckdb.connect(run.work_db) as db:
        given = db.execute("select table_name from staging.sources").fetchall()
    return [
        Finding(
            "tables_kept",
            f"The {table} table is gone: the plan from {last.first_week} had it, from {source}. "
            "This one is made without it.",
            "Check that its export still runs.",
        )
        for table, source in sorted(last.sources.items())
        if (table,) not in given and table not in _MAY_GO
    ]
