"""All that users' programs rely on, a line for each fact. A release keeps its lines for ever."""

import dataclasses
import hashlib
import inspect
import json
import pkgutil
from itertools import groupby
from typing import Literal, get_args, get_origin

import duckdb
import typer

import fillplan
from fillplan import cli
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.validation import WARNINGS
from tasks.settings import Settings
from tasks.settings.inputs import TableSettings
from tasks.store import schema
from tasks.trials.scenarios.definitions import CHANGES, Scenario

ENTRYPOINTS = (
    "flows.weekly.weekly_plan",
    "flows.compare.compare_methods",
    "flows.scenarios.scenarios",
    "flows.backtest.backtest",
)


def interface():
    parts = _commands, _settings, _inputs, _published, _migrations, _python_names, _flows
    return [line for part in parts for line in part()]


def _commands():
    main = typer.main.get_command(cli.app)
    for name, command in {"": main, **main.commands}.items():
        command_line = f"fillplan {name}".strip()
        required = [given.name for given in command.params if given.required]
        yield f"command {command_line} requires {required}"
        arguments = [given for given in command.params if given.param_type_name == "argument"]
        for position, given in enumerate(arguments, start=1):
            yield f"command {command_line} argument {position} {given.name} = {given.default}"
        for given in (given for given in command.params if given not in arguments):
            for flag in [*given.opts, *([f"${given.envvar}"] if given.envvar else [])]:
                yield f"command {command_line} {flag} = {given.default}"


def _settings():
    models = {"setting ": Settings, "setting tables.NAME.": TableSettings, "scenario ": Scenario}
    for prefix, model in (models | {f"scenario {key}.": CHANGES[key] for key in CHANGES}).items():
        for name, field in model.model_fields.items():
            key = prefix + (field.alias or name)
            yield (
                f"{key} required" if field.is_required() else f"{key} = {json.dumps(field.default)}"
            )
            yield from (f"{key} may be {choice}" for choice in _choices(field.annotation))
    yield from (f"setting critical_checks may name {name}" for name in WARNINGS)


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _inputs():
    for table in TABLES.values():
        yield from (f"input {table.name}.{column.name}" for column in table.columns)


def _published():
    query = """
        select schema_name, table_name, column_name, data_type from duckdb_columns()
        where not internal order by schema_name, table_name, column_index
    """
    with duckdb.connect() as db:
        schema.migrate(db, from_format=0)
        yield from ("column {}.{}.{} {}".format(*row) for row in db.sql(query).fetchall())


def _migrations():
    """One line for a format, so that neither an edit nor a further file can pass."""
    files = sorted(schema.MIGRATIONS.glob("*.sql"))
    for number, own in groupby(files, lambda file: int(file.name.partition("_")[0])):
        text = "".join(file.read_text(encoding="utf-8") for file in own)
        yield f"migrations of format {number} {hashlib.sha256(text.encode()).hexdigest()}"


def _python_names():
    for name in fillplan.__all__:
        value = getattr(fillplan, name)
        yield f"python fillplan.{name}"
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from _parameters(f"python fillplan.{name}", value)


def _flows():
    for entrypoint in ENTRYPOINTS:
        flow = pkgutil.resolve_name(entrypoint)
        yield f"flow {entrypoint} is named {flow.name}"
        yield from _parameters(f"flow {entrypoint}", flow.fn)


def _parameters(owner, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{owner} requires {[given.name for given in parameters if given.default is given.empty]}"
    for position, given in enumerate(parameters, start=1):
        place = "keyword" if given.kind is given.KEYWORD_ONLY else f"parameter {position}"
        default = "" if given.default is given.empty else f" = {given.default!r}"
        yield f"{owner} {place} {given.name}{default}"
