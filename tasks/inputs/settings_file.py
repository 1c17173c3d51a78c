"""Reads fillplan.toml and lays a run's overrides over it."""

import datetime as dt
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fillplan_base.errors import InputRejected
from tasks.common.names import did_you_mean, fold, nearest
from tasks.common.passwords import holds_password
from tasks.common.weeks import week_at
from tasks.inputs.findings import Unreadable, quoted
from tasks.inputs.readers.decoding import decode
from tasks.inputs.readers.sources import input_folder
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.spellings.week_text import read_first_week
from tasks.inputs.validation import unknown_check_names
from tasks.settings import Settings
from tasks.settings.inputs import TableSettings

SETTINGS_FILE = "fillplan.toml"


def load_settings(
    source: Path,
    overrides: Mapping[str, object],
    default_week: str | Callable[[Settings], str] | None = None,
) -> Settings:
    """The settings for an input, with `first_week` filled in. Overrides may be plain text."""
    path = _settings_file(input_folder(source))
    values = read_toml(path) if path else {}
    for key, value in overrides.items():
        _assign(values, key.split("."), _structured(value))

    def where(key: str) -> str:
        overridden = any(f"{key}.".startswith(f"{given}.") for given in overrides)
        return f"{path.name}, setting {key}" if path and not overridden else f"Setting {key}"

    faults = _normalise_first_week(values) + _misplaced_booleans(values)
    try:
        settings = Settings.model_validate(values)
        faults += unknown_check_names(settings, input_folder(source))
        faults += _table_faults(settings)
    except ValidationError as error:
        faults += [_explain(details) for details in error.errors()]
    if faults:
        raise InputRejected(f"{where(key)}: {problem}" for key, problem in faults) from None
    if settings.first_week is None:
        week = default_week(settings) if callable(default_week) else default_week
        week = week or week_at(dt.datetime.now(dt.UTC), settings.timezone)
        return settings.model_copy(update={"first_week": read_first_week(week)})
    return settings


def _settings_file(folder: Path) -> Path | None:
    files = {path.name.lower(): path for path in sorted(folder.iterdir(), reverse=True)}
    for suffix in ("", ".txt", ".toml"):  # Notepad adds .txt, and Explorer hides that it did.
        if path := files.get(SETTINGS_FILE + suffix):
            return path
    for path in files.values():
        if path.suffix.lower() == ".toml" and nearest(path.stem, ["fillplan"], cutoff=0.85):
            raise InputRejected(f"{path.name} is not read. Rename it to {SETTINGS_FILE}.")
    return None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        text, _ = decode(path.read_bytes(), None, ignore=r"#.*")
    except OSError as error:
        raise InputRejected(f"{path.name} cannot be opened ({error.strerror}).") from None
    except Unreadable:
        raise InputRejected(f"{path.name} is in an unknown encoding. Save it as UTF-8.") from None
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # The line itself is not shown: it might hold a password.
        raise InputRejected(f"{path.name}: {error}. {_toml_remedy(text, str(error))}") from None


def _toml_remedy(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        return 'Replace the curly quotation marks with straight ones (").'
    if "\\" in line:
        return "Write a path in single quotation marks, or with forward slashes."
    if re.search(r"=\s*\d+,\d", line):
        return "Write numbers with a decimal point and no thousands mark."
    if "overwrite" in error or "twice" in error:
        return "Give each setting once."
    return 'Write each setting as key = value, with text in quotes: first_week = "2026-W35".'


def _structured(value: object) -> object:
    """A list or table written on the command line, as in the file."""
    if isinstance(value, str) and value.startswith(("[", "{", '"')):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {value}")["value"]
    return value


def _assign(values: dict[str, Any], path: list[str], value: object) -> None:
    for key in path[:-1]:
        inner = values.get(key)
        values[key] = values = dict(inner) if isinstance(inner, dict) else {}
    values[path[-1]] = value


def _normalise_first_week(values: dict[str, Any]) -> list[tuple[str, str]]:
    given = values.pop("first_week", None)
    if given is None:
        return []
    text = given.isoformat()[:10] if isinstance(given, dt.date) else str(given)
    try:
        values["first_week"] = read_first_week(text, values.get("date_order"))
    except ValueError as error:
        return [("first_week", f"{quoted(text)} {error}")]
    return []


def _misplaced_booleans(values: dict[str, Any]) -> list[tuple[str, str]]:
    """Pydantic would take `true` for 1."""
    numbers = [key for key, it in Settings.model_fields.items() if it.annotation in (int, float)]
    wrong = [key for key in numbers if isinstance(values.get(key), bool)]
    return [(key, f"should be a number, not {str(values[key]).lower()}.") for key in wrong]


def _table_faults(settings: Settings) -> Iterator[tuple[str, str]]:
    for name, own in settings.tables.items():
        if not (table := TABLES.get(name)):
            yield f"tables.{name}", f"is no input table.{did_you_mean(name, TABLES, 0)}"
            continue
        for key, header in own.columns.items():
            setting, known = table.setting(f"columns.{key}"), table.by_name
            if key not in known and header in known:
                yield setting, f"is the wrong way round. Write {header} = {quoted(key)}."
            elif key not in known:
                yield setting, f"is no column of this table.{did_you_mean(key, known, 0)}"
        if own.query and not settings.for_table(name).database:
            yield table.setting("query"), "needs a database. Set database as well."
        if own.period == "months" and name != "forecast":
            yield table.setting("period"), "only a forecast can be given in months."
        if own.sum_over and not table.parts:
            yield table.setting("sum_over"), "this table's rows do not add up. Remove it."


def _explain(details: Any) -> tuple[str, str]:
    path = [str(part) for part in details["loc"]]
    key, given = ".".join(path), details["input"]
    if details["type"] == "extra_forbidden":
        known = TableSettings.model_fields if len(path) > 1 else Settings.model_fields
        if len(path) > 1 and path[-1] in Settings.model_fields:
            return key, "belongs above the first [section] of the file. Move it up."
        if isinstance(given, dict) and given.keys() & known.keys():
            return key, "is not a section. Remove its [heading] and keep the settings at the top."
        if len(path) == 1 and path[0] in TABLES:
            return key, f"is not a setting. Did you mean [tables.{key}]?"
        return key, f"is not a setting.{did_you_mean(path[-1], known, 0)}"
    problem = details["msg"].removeprefix("Value error, ").removeprefix("Input ")
    may_be_secret = isinstance(given, dict | list) or "database" in fold(key) or "://" in str(given)
    may_be_secret |= holds_password(str(given))
    if not key:  # a rule about several settings, which its message names
        return "values", f"{problem}."
    return key, f"{problem}." if may_be_secret else f"{quoted(str(given))} {problem}."
