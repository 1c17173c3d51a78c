"""Checks an extracted input, and reports every fault at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl

from fillplan_base.errors import InputRejected
from tasks.common.frames import fetch
from tasks.common.names import did_you_mean
from tasks.common.sql_files import read_sql
from tasks.inputs.checks.across_weeks import PREVIOUS
from tasks.inputs.checks.check import OBSERVED, Check, Origin, Suite
from tasks.inputs.checks.checker import Checker, Outcome
from tasks.inputs.checks.columns import column_suite, known_codes
from tasks.inputs.checks.data_docs import Pages, write_data_docs
from tasks.inputs.checks.own_suites import SuiteFile, read_suite_files, unusable
from tasks.inputs.checks.queries import QUERY_CHECKS
from tasks.inputs.findings import (
    READING_CHECKS,
    RUN_CHECKS,
    RUN_NOTES,
    CheckResult,
    Finding,
    Level,
    Severity,
    quoted,
    record,
)
from tasks.inputs.readers.sources import input_folder
from tasks.inputs.schema.tables import TABLES
from tasks.settings import Settings

LEVELS: dict[str, Level] = {
    **dict.fromkeys(RUN_CHECKS, "alert"),
    **dict.fromkeys(RUN_NOTES, "info"),
    **READING_CHECKS,
    **{check.name: check.level for check in QUERY_CHECKS},
}
ALERTS = [name for name, level in LEVELS.items() if level == "alert"]
WARNINGS = sorted(name for name, level in LEVELS.items() if level != "critical")
_MOST_FINDINGS = {"critical": 100, "warning": 10, "info": 10}  # of one check; the rest are counted


def validate(
    work_db: Path,
    settings: Settings,
    previous: Mapping[str, pl.DataFrame] | None = None,
    data_docs: Path | None = None,
    input_path: Path | None = None,
) -> list[CheckResult]:
    """Record every check in `staging`, and then raise InputRejected if a critical one failed.

    `previous` has tables of the previous plan, as in PREVIOUS. `data_docs` is a folder to write to.
    With `input_path`, the user's own suites are run too.
    """
    with duckdb.connect(work_db) as db:
        for name, columns in PREVIOUS.items():
            db.register(name, (previous or {}).get(name, pl.DataFrame(schema=columns)).to_arrow())
        db.execute(read_sql("checks/_views.sql"))
        validation = _Validation(db, settings, Checker(keeps_results=bool(data_docs)))
        results = list(validation.results(input_path))
        record(db, results)
    if data_docs:
        write_data_docs(data_docs, validation.pages)
    return _unless_critical(results)


def record_checks(
    work_db: Path, settings: Settings, findings: Mapping[str, Sequence[Finding]]
) -> list[CheckResult]:
    """Add the outcomes of RUN_CHECKS, as `validate` would. One without findings has passed."""
    results = [_result(RUN_CHECKS[name], name, found, settings) for name, found in findings.items()]
    with duckdb.connect(work_db) as db:
        record(db, results)
    return _unless_critical(results)


def findings_of(results: list[CheckResult], severity: Severity) -> list[str]:
    """The lines of the failed checks of one severity."""
    return [line for result in results if result.severity == severity for line in result.lines]


def unknown_check_names(settings: Settings, folder: Path) -> list[tuple[str, str]]:
    """What is wrong with the names in critical_checks and accepted_checks, by setting."""
    files, faults = read_suite_files(folder)
    if faults:
        return []  # Not all names are known, and `validate` rejects the input for those files.
    warnings = WARNINGS + [name for file in files for name in file.warnings]
    names = [*warnings, "sku_known", "from_sku_known", "to_sku_known"]
    acceptable = {*names, *(f"{table}.{name}" for table in TABLES for name in names)}
    return [
        (setting, f"{quoted(entry, 200)} is no warning.{did_you_mean(entry, warnings, 0)}")
        for setting, known in {"critical_checks": warnings, "accepted_checks": acceptable}.items()
        for entry in getattr(settings, setting)
        if entry not in known
    ]


def _unless_critical(results: list[CheckResult]) -> list[CheckResult]:
    if faults := findings_of(results, "critical"):
        raise InputRejected(faults)
    return results


def _severity(table: str | None, name: str, level: Level, settings: Settings) -> Severity:
    if name in settings.critical_checks:
        return "critical"
    if level == "critical" or level == "info":
        return level
    return "warning" if {name, f"{table}.{name}"}.isdisjoint(settings.accepted_checks) else "info"


def _result(
    table: str | None, name: str, found: Sequence[Finding], settings: Settings
) -> CheckResult:
    """Of a check that was made elsewhere, and takes no expectation."""
    severity = _severity(table, name, LEVELS[name], settings)
    first = [replace(finding, table_name=table) for finding in found[: _MOST_FINDINGS[severity]]]
    return CheckResult(table, name, severity, first, len(found), len(found) - len(first))


class _Validation:
    def __init__(self, db: duckdb.DuckDBPyConnection, settings: Settings, checker: Checker) -> None:
        self.db, self.settings, self.checker = db, settings, checker
        self.pages: Pages = {}
        noted = fetch(db, "select * exclude (message) from raw.notes").iter_rows(named=True)
        self.noted = [Finding(**fields) for fields in noted]
        headers = db.execute("select table_name, column_name, header from raw.headers").fetchall()
        self.origins = {
            table: Origin(table, source, {c: header for of, c, header in headers if of == table})
            for table, source in db.execute("select table_name, source from raw.sources").fetchall()
        }

    def results(self, input_path: Path | None) -> Iterator[CheckResult]:
        """Table by table: what reading found, its columns, its queries and the user's suite."""
        files, faults = read_suite_files(input_folder(input_path)) if input_path else ([], [])
        self.noted += faults
        codes = known_codes(self.db)
        given = self.settings.model_fields_set.union(*(it.headers for it in self.origins.values()))
        yield from self._of_reading(None)
        for name, table in TABLES.items():
            own = [self._own_suite(file) for file in files if file.table == name]
            yield from self._of_reading(name)
            if origin := self.origins.get(name):
                suites = [column_suite(self.db, table, origin.headers, codes, self.settings)]
                suites += [
                    check.suite(self.db)
                    for check in QUERY_CHECKS
                    if check.table == name and check.applies(self.origins.keys(), given)
                ]
                for suite in suites + own:
                    yield from self._of_suite(suite, origin)

    def _own_suite(self, file: SuiteFile) -> Suite:
        suite, faults = file.suite(self.db)
        self.noted += faults if file.table in self.origins else [*faults, file.without_table()]
        return suite

    def _of_reading(self, table: str | None) -> Iterator[CheckResult]:
        """The checks that found nothing are reported as one, table_readable."""
        for name in READING_CHECKS:
            found = [it for it in self.noted if (it.table_name, it.check_name) == (table, name)]
            if found or (name == "table_readable" and table in self.origins):
                yield _result(table, name, found, self.settings)

    def _of_suite(self, suite: Suite, origin: Origin) -> Iterator[CheckResult]:
        for check, outcome in zip(suite.checks, self.checker.outcomes(suite), strict=True):
            result = self._of_outcome(suite, origin, check, outcome)
            if outcome.result:
                self.pages.setdefault(suite.name, []).append((outcome, result))
            yield result

    def _of_outcome(
        self, suite: Suite, origin: Origin, check: Check, outcome: Outcome
    ) -> CheckResult:
        about = origin.table, check.name
        if outcome.error:
            if not suite.file:
                raise RuntimeError(f"The check {check.name} did not run: {outcome.error}")
            fault = unusable(origin.table, suite.file, check.name, outcome.error)
            return CheckResult(*about, "critical", [replace(fault, check_name=check.name)], 1)
        severity = _severity(*about, check.level, self.settings)
        if outcome.success:
            return CheckResult(*about, severity)
        if not outcome.positions:
            finding = origin.finding(check, {OBSERVED: outcome.observed})
            return CheckResult(*about, severity, [finding], 1)
        failed = suite.rows[outcome.positions]
        first, unlisted = origin.findings(check, failed, _MOST_FINDINGS[severity])
        return CheckResult(*about, severity, first, failed.height, unlisted)
