"""Input folders as problems, for the benchmarks that time the models alone."""

import tempfile
from pathlib import Path

from fillplan.commands.options import overrides_from
from models.problem import Problem
from tasks import inputs
from tasks.settings import Settings
from tasks.settings.load import load_settings

FIRST_WEEK = "2026-W35"  # unless the folder's settings name one


def names_in(cases: Path) -> list[str]:
    return sorted(path.name for path in cases.iterdir() if path.is_dir())


def settings_of(folder: Path, assignments: list[str] | None = None) -> Settings:
    return load_settings(folder, overrides_from(assignments), FIRST_WEEK)


def load(folder: Path, assignments: list[str] | None = None) -> Problem:
    """`assignments` are settings, as KEY=VALUE."""
    settings = settings_of(folder, assignments)
    with tempfile.TemporaryDirectory() as work:
        inputs.extract(folder, Path(work) / "work.duckdb", settings)
        return inputs.load_problem(Path(work) / "work.duckdb", settings)
