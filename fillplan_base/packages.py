"""`flows`, `tasks` and `models` are names that users have for modules of their own."""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from pkgutil import extend_path

_ROOT = Path(__file__).parents[1]


class _OwnPackages:
    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_ours = name in ("flows", "tasks", "models")
        return PathFinder.find_spec(name, [str(_ROOT)]) if is_ours else None


def prefer_own_packages() -> None:
    """For fillplan's own processes: those names mean fillplan's packages, whatever the path."""
    sys.meta_path.insert(0, _OwnPackages)


def search_path(package: str) -> list[str]:
    """Elsewhere a user's folder comes first. Without an __init__.py, ours would hide it."""
    own = [str(_ROOT / package)]
    return own if _OwnPackages in sys.meta_path else [*extend_path([], package), *own]


def keep_analytics_off() -> None:
    """Prefect sends usage analytics as it is imported. That is off unless the user has chosen."""
    os.environ.setdefault("DO_NOT_TRACK", "1")
    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
