"""Checks an extracted input, and reports every fault at once."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import groupby
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from fillplan_base.errors import InputRejected
from tasks.common.frames import fetch, store
from tasks.common.names import did_you_mean
from tasks.common.sql_files import read_sql
from tasks.inputs.checks.across_tables import ACROSS_TABLES
from tasks.inputs.checks.across_weeks import ACROSS_WEEKS, PREVIOUS
from tasks.inputs.checks.check import Check, empty
from tasks.inputs.checks.columns import declared_checks
from tasks.inputs.checks.messages import READING, Places
from tasks.inputs.checks.plant import PLANT
from tasks.inputs.checks.suites import Suites
from tasks.inputs.findings import (
    READING_CHECKS,
    RUN_CHECKS,
    TO_ACCEPT,
    CheckResult,
    Finding,
    Severity,
    as_rows,
    quoted,
)
from tasks.inputs.schema.tables import TABLES
from tasks.settings import Settings

SQL_CHECKS = ACROSS_TABLES + PLANT + ACROSS_WEEKS
SEVERITIES = (
    READING_CHECKS
    | {declared.name: declared.severity for declared in SQL_CHECKS}
    | dict.fromkeys(RUN_CHECKS, "warning")
)
WARNINGS = sorted(name for name, severity in SEVERITIES.items() if severity != "critical")
_NAMES_A_SETTING = re.compile(r"\b(?:tables\.\w+\.|[Ss]et \w+_\w+ (?:=|to) |raise \w+_jump)")


def validate(
    work_db: Path,
    settings: Settings,
    previous: Mapping[str, pl.DataFrame] | None = None,
    data_docs: Path | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> list[CheckResult]:
    """Fill `staging.validation_results`, and then raise InputRejected if a critical check failed.

    `previous` has tables of the previous plan, as in PREVIOUS. `data_docs` is a folder to write to.
    `meanwhile` is work to do while Great Expectations is busy.
    """
    suites = Suites(data_docs)
    with duckdb.connect(work_db) as db:
        for name, columns in PREVIOUS.items():
            db.register(name, (previous or {}).get(name, pl.DataFrame(schema=columns)).to_arrow())
        db.execute(read_sql("checks/_views.sql"))
        results = list(_run_checks(db, suites, settings, meanwhile))
        store(db, "staging.validation_results", as_rows(results))
    suites.write_data_docs()
    return _unless_critical(results)


def record_checks(
    work_db: Path, settings: Settings, findings: Mapping[str, Any]
) -> list[CheckResult]:
    """Add the outcomes of RUN_CHECKS, each as its table and its findings, as `validate` would."""
    findings = {
        name: found if isinstance(found, tuple) else _as_lines(name, found)
        for name, found in findings.items()
    }
    results = [
        _result(
            table, name, _severity(table, name, "warning", settings), len(lines), "\n".join(lines)
        )
        for name, (table, lines) in findings.items()
    ]
    with duckdb.connect(work_db) as db:
        db.register("recorded", as_rows(results))
        db.execute("insert into staging.validation_results from recorded")
    return _unless_critical(results)


def unknown_check_names(settings: Settings, folder: Path) -> list[tuple[str, str]]:
    """What is wrong with the names in critical_checks and accepted_checks, by setting."""
    faults = [
        ("critical_checks", f"{quoted(name)} is no warning.{did_you_mean(name, WARNINGS, 0)}")
        for name in settings.critical_checks
        if name not in WARNINGS
    ]
    acceptable = [*WARNINGS, "sku_known", "from_sku_known", "to_sku_known"]
    for entry in settings.accepted_checks:
        table, _, name = entry.rpartition(".")
        if name not in acceptable or table not in ("", *TABLES):
            near = did_you_mean(name, acceptable, 0)
            faults.append(("accepted_checks", f"{quoted(entry)} is no warning.{near}"))
    return faults


def _as_lines(name: str, found: list[Finding]) -> tuple[str | None, list[str]]:
    return "firm_orders" if name.startswith("frozen") else None, [f.message for f in found]


def _severity(table: str | None, name: str, usual: Severity, settings: Settings) -> Severity:
    if name in settings.critical_checks:
        return "critical"
    is_accepted = not {name, f"{table}.{name}"}.isdisjoint(settings.accepted_checks)
    return "info" if is_accepted and usual == "warning" else usual


def _result(
    table: str | None, name: str, severity: Severity, failed: int, message: str
) -> CheckResult:
    """A warning that no setting decides can still be accepted for good, and says how."""
    if failed and severity == "warning" and not _NAMES_A_SETTING.search(message):
        entry = f"{table}.{name}" if table else name
        message += f"{TO_ACCEPT}{quoted(entry)} to accepted_checks."
    return CheckResult(table, name, severity, not failed, failed, message or None)


def _unless_critical(results: list[CheckResult]) -> list[CheckResult]:
    if faults := findings_of(results, "critical"):
        raise InputRejected(faults)
    return results


def findings_of(results: list[CheckResult], severity: str) -> list[str]:
    """The lines of the failed checks of one severity, table by table."""
    failed = [result for result in results if result.severity == severity and result.message]
    failed.sort(key=lambda result: [None, *TABLES].index(result.table_name))
    return [line for result in failed for line in str(result.message).split("\n")]


def _run_checks(
    db: duckdb.DuckDBPyConnection,
    suites: Suites,
    settings: Settings,
    meanwhile: Callable[[], object],
) -> Iterator[CheckResult]:
    places = _places(db)
    checks = [
        replace(check, severity=_severity(check.table, check.name, check.severity, settings))
        for check in _checks(db, places, settings)
    ]
    background = ThreadPoolExecutor(1)  # One suite is checked while the rows of others are fetched.
    try:
        started = []
        for _, group in groupby(checks, attrgetter("suite")):
            suite = list(group)
            rows = fetch(db, suite[0].query)
            started.append((suite, rows, background.submit(suites.failed_rows, suite, rows)))
        meanwhile()
        for suite, rows, outcome in started:
            for check, failed in zip(suite, outcome.result(), strict=True):
                message = places.describe(check, rows[failed]) if failed else ""
                yield _result(check.table, check.name, check.severity, len(failed), message)
    finally:
        background.shutdown(wait=False, cancel_futures=True)  # Ctrl-C must not wait for them.


def _places(db: duckdb.DuckDBPyConnection) -> Places:
    headers: dict[str, dict[str, str | None]] = defaultdict(dict)
    for table, column, header in db.execute("from raw.headers").fetchall():
        headers[table][column] = header
    return Places(
        dict(db.execute("select table_name, source from raw.sources").fetchall()), headers
    )


def _checks(db: duckdb.DuckDBPyConnection, places: Places, settings: Settings) -> list[Check]:
    read = [TABLES[name] for name in places.sources]
    codes = {
        table.name: sorted(set(fetch(db, f"from raw.{table.name}")[table.key[0]].drop_nulls()))
        for table in read
        if table.is_master
    }
    checks = list(_reading_checks(db, places))
    for table in read:
        checks += declared_checks(table, places.headers[table.name], codes, settings)
    given = settings.model_fields_set.union(*places.headers.values())
    possible = (check for check in SQL_CHECKS if check.applies(places.sources.keys(), given))
    return checks + [check.as_check() for check in possible]


def _reading_checks(db: duckdb.DuckDBPyConnection, places: Places) -> Iterator[Check]:
    """Each expects that reading left no note. Those that left none are reported as one."""
    noted = db.execute("select table_name, check_name from raw.notes").fetchall()
    for table in TABLES:
        names = [name for name in READING_CHECKS if (table, name) in noted]
        if table in places.sources:
            names = list(dict.fromkeys(["table_readable", *names]))
        columns = ", ".join(f"if(check_name = '{name}', message, null) as {name}" for name in names)
        query = f"select {columns} from raw.notes where table_name = '{table}'"
        for name in names:
            suite = f"{READING}_{table}"
            yield Check(
                table, name, READING_CHECKS[name], suite, query, empty(name), itemgetter(name)
            )
