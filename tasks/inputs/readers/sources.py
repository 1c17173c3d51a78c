"""Finds where each table is: a file, a sheet or a query."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fillplan_base.errors import InputRejected
from tasks.common.names import fold, nearest
from tasks.inputs.findings import Finding, Unreadable, all_quoted, quoted
from tasks.inputs.readers.workbook import sheet_names
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.schema.terms import Table
from tasks.inputs.schema.vocabulary import spellings_of
from tasks.settings.inputs import InputSettings, TableSettings

# .xlsb and .gz are not read. They are here so that they are refused and not overlooked.
WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"}
JSON_FILES = {".jsonl", ".ndjson", ".json"}
_DATA_FILES = WORKBOOKS | JSON_FILES | {".csv", ".tsv", ".tab", ".txt", ".parquet", ".pq", ".gz"}
# What is named after a table without holding it: notes, queries, scripts, settings and backups.
_NEVER_DATA = re.compile(
    r"(?i)(?:\.(?:md|rst|sql|toml|ya?ml|ini|py|ipynb|r|sh|bat|ps1|log|bak|backup|bk|old|orig|save"
    r"|sw[op]|te?mp|xlk|lock|sha\d+|md5)\d*|[~#])$"
)


@dataclass(frozen=True)
class Source:
    """A file, or one sheet of it."""

    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path.name}, sheet {quoted(self.sheet)}" if self.sheet else self.path.name

    @property
    def name(self) -> str:
        return self.sheet or self.path.stem

    def setting(self, table: Table) -> str:
        """The setting that would make this the table's source."""
        return table.setting("sheet" if self.sheet else "file")


def input_folder(given: Path) -> Path:
    """Where the settings are, and what relative paths start from."""
    if given.is_dir():
        return given
    if not given.exists():
        raise InputRejected(
            f"{given} does not exist. `fillplan init` writes a folder to start from."
        )
    if given.suffix.lower() not in WORKBOOKS:
        raise InputRejected(
            f"{given} is not a folder or a workbook. Give the folder that holds it."
        )
    return given.parent


class Sources:
    """The files and sheets of one input."""

    def __init__(self, given: Path, settings: InputSettings) -> None:
        self.given = given
        self.folder = input_folder(given)
        self.settings = settings
        self._unknown: list[Source] = []
        self._found: list[Source] = []
        self._unopened: dict[str, Unreadable] = {}  # workbooks that may hold a missing table
        if given.is_dir():
            files = _files(given)
            self.candidates = [Source(p) for p in files if p.suffix.lower() in _DATA_FILES]
            self._unknown = [Source(p) for p in files if p.suffix.lower() not in _DATA_FILES]
            self._add_sheets_if_needed()
        else:
            try:
                self.candidates = sheets_of(given)
            except Unreadable as error:
                raise InputRejected(replace(error.finding, source=given.name).message) from None

    def _add_sheets_if_needed(self) -> None:
        """A workbook beside a full set of files, such as last week's plan, is not input."""
        lacking = [t for t in TABLES.values() if t.required and not self._is_given(t)]
        if not lacking:
            return
        is_enough = all(map(self._has_stand_in, lacking))
        for source in list(self.candidates):
            if source.path.suffix.lower() in WORKBOOKS and not _names_a_table(source.name):
                try:
                    sheets = sheets_of(source.path)
                except Unreadable as error:
                    self._unopened[source.path.name] = error
                    continue
                if not is_enough or any(best_named(sheets, table) for table in lacking):
                    self.candidates += sheets

    def _is_given(self, table: Table) -> bool:
        own = self.settings.for_table(table.name)
        return bool(own.file or own.query or self._named_for(table))

    def _named_for(self, table: Table) -> list[Source]:
        found = best_named(self.candidates, table)
        return [source for source in found if not (table.gives_way and self._is_claimed(source))]

    def _is_claimed(self, source: Source) -> bool:
        """Whether a setting names it as the source of some table."""
        return any(
            fold(own.sheet or "") == fold(source.sheet)
            if source.sheet
            else own.file and self._file_of(own) == source
            for own in self.settings.tables.values()
        )

    def _file_of(self, own: TableSettings) -> Source:
        return Source(self.folder / (own.file or "").replace("\\", "/"))

    def _has_stand_in(self, table: Table) -> bool:
        return table.stand_in is not None and self._is_given(TABLES[table.stand_in])

    def find(self, table: Table) -> Source | None:
        """None for a table that is not there, and need not be."""
        own = self.settings.for_table(table.name)
        sheets = [s for s in self.candidates if s.sheet and fold(s.sheet) == fold(own.sheet or "")]
        found = sheets if own.sheet and sheets else self._named_for(table)
        if own.file:
            found = [self._file_of(own)]
        if len(found) > 1:
            raise Unreadable(
                f"could be {' or '.join(map(str, found))}.",
                f"Keep one, or name it in the setting {found[0].setting(table)}.",
            )
        if not found and (own.sheet or (table.required and not self._has_stand_in(table))):
            raise self._missing(table, own.sheet)
        self._found += found
        return found[0] if found else None

    def _missing(self, table: Table, sheet: str | None) -> Unreadable:
        add, setting = f"a sheet named {quoted(sheet or table.name)}", "sheet"
        if self.given.is_dir() and not sheet:
            add, setting = f"{table.name}.csv", "file"
        there = all_quoted(source.sheet or source.path.name for source in self.candidates)
        problem = f"is not in {self.given}, which has {there or 'no tables'}."
        remedy = f"Add {add}, or say where it is in the setting {table.setting(setting)}."
        if table.stand_in and not sheet:
            remedy += f" Or add a {table.stand_in} table, to have it made from that."
        for name, error in self._unopened.items():
            return type(error)(problem, f"{remedy} {replace(error.finding, source=name).message}")
        return Unreadable(problem, remedy)

    def passed_over(self, table: Table) -> Iterator[Finding]:
        """Warns of each file or sheet that was not read, though its name suggests this table."""
        taken = {(it.path, fold(sheet or "")) for it in self._found for sheet in (it.sheet, "")}
        may_be_missed = not table.required or (
            self._has_stand_in(table) and not self._is_given(table)
        )
        databases = {self.settings.for_table(name).database for name in TABLES}
        warning = partial(Finding, "file_names_known", starts_with_verb=True)
        # Beside a table that is given, a file in an unknown format is likely its original.
        for source in () if self._is_given(table) else self._unknown:
            is_read = (source.path, "") in taken or source.path.name in databases
            if not is_read and _rank(source.name, table):
                yield warning(
                    f"is not read from {source}, whose ending names no format that is read.",
                    f"If it should be, save it as {table.name}.csv or {table.name}.xlsx.",
                )
        for source in self.candidates:
            is_read = (source.path, fold(source.sheet or "")) in taken
            is_hinted = fold(source.name) in spellings_of("files_may_mean", table.name)
            is_hinted &= not self._is_given(table)
            if not is_read and (is_hinted or _resembles(source.name, table, may_be_missed)):
                setting = source.setting(table)
                yield warning(
                    f"is not read from {source}.",
                    f"If it should be, rename that to {table.name}, or name it in the setting "
                    f"{setting}.",
                    setting=setting,
                )


def best_named(sources: Iterable[Source], table: Table) -> list[Source]:
    """Those whose names are nearest to the table's, of the ones that name it at all."""
    ranks = {source: rank for source in sources if (rank := _rank(source.name, table))}
    return [source for source, rank in ranks.items() if rank == min(ranks.values())]


def _rank(name: str, table: Table) -> int | None:
    """1 for the table's own name, 2 for another, 3 and 4 for those with a date or a suffix."""
    is_set_aside = re.search(r"\b(old|bak|backup|copy|orig)\b", name, re.IGNORECASE)
    plain = "" if is_set_aside else _without_date_or_suffix(name)
    matches = [
        spelling in known
        for spelling in (fold(name), plain)
        for known in ({fold(table.name)}, spellings_of("files", table.name))
    ]
    return matches.index(True) + 1 if any(matches) else None


def _without_date_or_suffix(name: str) -> str:
    """Both "stock w35" and "stock.erp" give "stock", but "forecast.history" stays whole."""
    whole, stem = (re.sub(r"[wv]?\d+", "", fold(text)) for text in (name, name.partition(".")[0]))
    return whole if whole in map(fold, TABLES) else stem


def _names_a_table(name: str) -> bool:
    return any(_rank(name, table) for table in TABLES.values())


def _resembles(name: str, table: Table, may_be_missed: bool) -> bool:
    if _names_a_table(name):
        return bool(_rank(name, table))
    contained = [other for other in TABLES if fold(other) in fold(name)]
    is_within_another = any(table.name in other and table.name != other for other in contained)
    contains_it = may_be_missed and table.name in contained and not is_within_another
    return contains_it or nearest(name, TABLES) == table.name


def _files(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.iterdir()
        # Excel and LibreOffice keep a lock file beside each open one.
        if not path.name.startswith(("~", ".")) and not _NEVER_DATA.search(path.name)
    )


def sheets_of(path: Path) -> list[Source]:
    return [Source(path, sheet) for sheet in sheet_names(path)]
