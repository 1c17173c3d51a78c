"""What one scenario, or one policy in a backtest, starts from."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

from tasks.inputs.settings_file import load_settings
from tasks.settings import Settings
from tasks.settings.operations import OperationSettings
from tasks.settings.scale_out import ScaleOutSettings

# These say where solving happens and what is published, and have no bearing on a plan.
OF_THE_WHOLE_RUN = frozenset({*OperationSettings.model_fields, *ScaleOutSettings.model_fields})


def variant_settings(
    base: Settings, input_path: Path, overrides: Mapping[str, object], own: Mapping[str, object]
) -> Settings:
    """`own` goes over the run's `overrides`, which go over the input's file."""
    assert base.first_week
    kept = {key: value for key, value in overrides.items() if key not in own}
    given = {**kept, "first_week": base.first_week, **own}
    settings = load_settings(input_path, given, base.first_week)
    return settings.model_copy(update={"timezone": base.timezone})


def usual_hours(work_db: Path) -> dict[str, float]:
    """By site. A problem has only the hours of its calendar."""
    with duckdb.connect(work_db) as db:
        return dict(db.sql("select site, hours_per_week from staging.sites").fetchall())
