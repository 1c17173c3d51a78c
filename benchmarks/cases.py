"""Input folders as problems, for the benchmarks that time the models alone."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from models.problem import Problem
from tasks import inputs
from tasks.settings.load import load_settings

FIRST_WEEK = "2026-W35"  # unless the folder's settings name one


def names_in(cases: Path) -> list[str]:
    return sorted(path.name for path in cases.iterdir() if path.is_dir())


def load(folder: Path, overrides: Mapping[str, object] | None = None) -> Problem:
    settings = load_settings(folder, overrides or {}, FIRST_WEEK)
    with tempfile.TemporaryDirectory() as work:
        inputs.extract(folder, Path(work) / "work.duckdb", settings)
        return inputs.load_problem(Path(work) / "work.duckdb", settings)
