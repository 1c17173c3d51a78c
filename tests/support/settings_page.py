"""After a change to tasks/settings, `python -m tests.support.settings_page` rewrites its page."""

import json
from typing import Literal, get_args, get_origin

from tasks.settings import Settings
from tasks.settings.inputs import TableSettings
from tasks.settings.planning import PlanningSettings
from tests.support.documents import DOCS

FIRST_GENERATED = "\n## Planning\n"
_HEADINGS = {
    "MethodSettings": "Lot-sizing and scheduling",
    "OperationSettings": "Operations",
    "RollingSettings": "Rolling plans and backtests",
}


def settings_page():
    """docs/settings.md: its own introduction, and then a table for each group of settings."""
    introduction = (DOCS / "settings.md").read_text(encoding="utf-8").partition(FIRST_GENERATED)[0]
    groups = dict.fromkeys([PlanningSettings, *reversed(Settings.__bases__)])
    sections = [(_heading(group), group) for group in groups]
    sections.append(("One table, under `[tables.NAME]`", TableSettings))
    return introduction + "".join(_section(*section) for section in sections)


def _heading(group):
    return _HEADINGS.get(group.__name__, group.__name__.removesuffix("Settings"))


def _section(heading, group):
    rows = "".join(_row(name, field) for name, field in group.model_fields.items())
    return f"\n## {heading}\n\n| setting | default | meaning |\n|---|---|---|\n{rows}"


def _row(name, field):
    default = "" if field.default in (None, [], {}) else f"`{json.dumps(field.default)}`"
    meaning = " ".join(field.description.split())
    for kind in (field.annotation, *get_args(field.annotation)):
        if get_origin(kind) is Literal:
            meaning += f" One of {', '.join(f'`{json.dumps(each)}`' for each in get_args(kind))}."
    return f"| `{name}` | {default} | {meaning} |\n"


if __name__ == "__main__":
    (DOCS / "settings.md").write_text(settings_page(), encoding="utf-8")
