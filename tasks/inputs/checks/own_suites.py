"""The suites that a user keeps beside the input, as expectations/TABLE.json."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from tasks.common.frames import fetch
from tasks.common.names import did_you_mean, nearest
from tasks.inputs.checks.check import OBSERVED, Check, Expectation, Row, Suite, Words
from tasks.inputs.checks.checker import load
from tasks.inputs.findings import Finding, Level, listed, quoted
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import WEEK_HEADER
from tasks.inputs.schema.tables import TABLES

# Notepad adds .txt. YAML is not read, but must not be overlooked.
_SUITE_FILE = re.compile(r"(?i)([^.~].*)\.(?:json(?:\.txt)?|ya?ml)")
_COLUMN_ARGUMENTS = ("column", "column_A", "column_B")
_HOW_TO_SAVE = "Save the suite as JSON, as its to_json_dict() gives it."


@dataclass(frozen=True)
class SuiteFile:
    table: str
    file: str
    expectations: dict[str, Expectation]  # by the name of their check
    parameters: dict[str, Any]

    @property
    def warnings(self) -> list[str]:
        """The checks that do not stop a run."""
        return [name for name, it in self.expectations.items() if _level_of(it) != "critical"]

    def without_table(self) -> Finding:
        return Finding(
            "suite_has_table",
            f"it is not run, as no {self.table} table was read.",
            "Add the table, or remove the suite.",
            table_name=self.table,
            source=self.file,
        )

    def suite(self, db: DuckDBPyConnection) -> tuple[Suite, list[Finding]]:
        """The expectations that can be run on the cleaned table, and the faults of the others."""
        rows = fetch(db, _with_source_rows(self.table))
        cleaned = rows.drop(ROW, WEEK_HEADER)
        checks, faults = [], []
        for name, expectation in self.expectations.items():
            if fault := _fault_of(expectation, self.table, cleaned.columns):
                faults.append(unusable(self.table, self.file, name, *fault))
                continue
            columns = _columns_of(expectation)
            explain = partial(self._explain, expectation)
            level = _level_of(expectation)
            checks.append(Check(name, level, expectation, explain, next(iter(columns), None)))
        name = f"expectations.{self.table}"
        return Suite(name, checks, rows, cleaned, self.file, self.parameters), faults

    def _explain(self, expectation: Expectation, row: Row) -> Words:
        if OBSERVED in row:
            what = "the table" if row[OBSERVED] is None else f"the value {_shown(row[OBSERVED])}"
        else:
            names = dict.fromkeys([*TABLES[self.table].key, *_columns_of(expectation)])
            what = ", ".join(f"{name} {_shown(row[name])}" for name in names)
        arguments = ", ".join(
            f"{key}={_shown(value)}"
            for key, value in expectation["kwargs"].items()
            if key not in (*_COLUMN_ARGUMENTS, "batch_id", "result_format")
        )
        return Words(
            f"{what} fails {expectation['type']}({arguments}) in {self.file}.",
            _one_line(expectation.get("description") or "Correct the data, or the expectation."),
        )


def read_suite_files(folder: Path) -> tuple[list[SuiteFile], list[Finding]]:
    """The suites of an input folder, and a finding for each file that is no suite."""
    files, faults = [], []
    folders = [it for it in folder.iterdir() if it.name.lower() == "expectations" and it.is_dir()]
    for path in sorted(path for it in folders for path in it.iterdir()):
        if not (named := _SUITE_FILE.fullmatch(path.name)):
            continue
        file, table = f"{path.parent.name}/{path.name}", nearest(named[1], TABLES, cutoff=1)
        fault = partial(Finding, "suite_usable", table_name=table, source=file)
        if not table:
            remedy = f"Name it after one of {listed(list(TABLES), 99)}."
            faults.append(fault("it names no table.", remedy + did_you_mean(named[1], TABLES)))
            continue
        try:
            suite = json.loads(path.read_bytes())  # in any form of Unicode, with or without a BOM
            parameters = dict(suite.get("suite_parameters") or {})
            files.append(SuiteFile(table, file, _by_name(suite["expectations"]), parameters))
        except OSError as error:
            faults.append(fault(f"it cannot be opened ({error.strerror}).", "Check the file."))
        except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
            faults.append(fault(f"it is not JSON in UTF-8 ({error}).", _HOW_TO_SAVE))
        except (AttributeError, KeyError, TypeError, ValueError):
            problem = 'it needs a list of "expectations", each with a "type" and "kwargs".'
            faults.append(fault(problem, _HOW_TO_SAVE))
    return files, faults


def unusable(table: str, file: str, name: str, why: str, remedy: str = "") -> Finding:
    """An expectation that cannot be run has checked nothing, whatever its severity."""
    problem = f"{_one_line(name)} cannot be run: {_one_line(why).rstrip('.')}."
    remedy = remedy or "Correct the expectation, or remove it."
    return Finding("suite_usable", problem, remedy, table_name=table, source=file)


def _by_name(expectations: object) -> dict[str, Expectation]:
    """A check is named TYPE:COLUMN, and a second one of that name TYPE:COLUMN:2."""
    if not isinstance(expectations, list):
        raise TypeError
    named, seen = {}, Counter[str]()
    for expectation in expectations:
        name = ":".join([expectation["type"], *_columns_of(expectation)])
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name}:{seen[name]}"] = expectation
    return named


def _level_of(expectation: Expectation) -> Level:
    return expectation.get("severity", "critical")


def _columns_of(expectation: Expectation) -> list[str]:
    arguments = expectation["kwargs"]
    named = [arguments[key] for key in _COLUMN_ARGUMENTS if key in arguments]
    is_of_table = expectation["type"].startswith("expect_table")  # It judges names, not cells.
    return named if is_of_table else [*named, *arguments.get("column_list", ())]


def _fault_of(expectation: Expectation, table: str, columns: list[str]) -> tuple[str, str] | None:
    try:
        load(expectation)
    except Exception as error:  # Great Expectations raises errors of many kinds.
        return str(error), ""
    for column in _columns_of(expectation):
        if column not in columns:
            remedy = f"Use one of {', '.join(columns)}.{did_you_mean(column, columns)}"
            return f"{table} has no column {quoted(column)} once it is cleaned", remedy
    return None


def _with_source_rows(table: str) -> str:
    """SQL for the cleaned table, each row with the rows of the source that it was made from."""
    key = TABLES[table].key
    return f"""
        select cleaned.*, {ROW}, {WEEK_HEADER}
        from staging.{table} as cleaned
        left join (
            select {", ".join(key)}, list_sort(list(distinct {ROW})) as {ROW},
                min({WEEK_HEADER}) as {WEEK_HEADER}
            from raw.{table} where left_out is null group by all
        ) as given on {" and ".join(f"cleaned.{c} is not distinct from given.{c}" for c in key)}
        order by cleaned.rowid
    """


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return f"[{listed([_shown(item) for item in value[:1000]], 8)}]"
    return "empty" if value is None else _one_line(value)


def _one_line(text: object) -> str:
    return quoted(" ".join(str(text).split()), longest=300)[1:-1]
