"""The settings and input of one scenario, or of one policy in a backtest."""

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path

from tasks.inputs.settings_file import load_settings
from tasks.preparing import Prepared, prepare
from tasks.runs.journal import Journal
from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.settings.operations import OperationSettings
from tasks.settings.scale_out import ScaleOutSettings
from tasks.store.folder import OutputFolder

log = logging.getLogger(__name__)

# These say where solving happens and what is published, and have no bearing on a plan.
OF_THE_WHOLE_RUN = frozenset({*OperationSettings.model_fields, *ScaleOutSettings.model_fields})


def prepare_variant(trial: Run, name: str, input_path: Path, settings: Settings) -> Prepared:
    """The input as read under other settings, in a working database of its own."""
    log.info("Reading the input for %s.", name)
    journal = Journal.begin(OutputFolder(Path(tempfile.mkdtemp(dir=trial.journal.path))), None)
    return prepare(Run(trial.folder, journal, settings, trial.solver), input_path)


def variant_settings(
    base: Settings, input_path: Path, overrides: Mapping[str, object], own: Mapping[str, object]
) -> Settings:
    """`own` goes over the run's `overrides`, which go over the input's file."""
    assert base.first_week
    kept = {key: value for key, value in overrides.items() if key not in own}
    given = {**kept, "first_week": base.first_week, **own}
    settings = load_settings(input_path, given, base.first_week)
    return settings.model_copy(update={"timezone": base.timezone})
