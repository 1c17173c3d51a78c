"""The weekly plan."""

from pathlib import Path
from typing import Any

from prefect import flow

from tasks.orchestration import weekly_run
from tasks.steps import extract, publish, purchase, schedule, size_lots, validate
from tasks.summary import Summary


@flow(name="weekly-plan", persist_result=False)
def weekly_plan(
    input_path: Path,
    out_dir: Path,
    week: str | None = None,
    settings: dict[str, Any] | None = None,
) -> Summary:
    """Plan which products to fill in each coming week, at which site and in what order.

    Args:
        input_path: The input folder or workbook, as an absolute path.
        out_dir: The folder to publish to, as an absolute path.
        week: The plan's first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    with weekly_run(input_path, out_dir, week, settings) as run:
        extracted = extract(run, input_path)
        validated = validate(extracted)
        lots = size_lots(validated)
        scheduled = schedule(validated, lots)
        purchased = purchase(validated, scheduled)
        return publish(purchased, lots, scheduled)
