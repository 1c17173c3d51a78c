"""Shorter imports for fillplan's own processes, whose start is much of a run."""

import gc
import pkgutil
import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any


def defer_unused_imports() -> None:
    """Put off what libraries import for features that fillplan does not use."""
    defer_import("scipy.stats")  # by Pyomo and Great Expectations
    defer_import("altair")  # by Great Expectations
    defer_import("numpy.f2py")  # by SciPy
    defer_import("numpy.testing")


def defer_import(name: str) -> None:
    """Import the module only once something is taken from it.

    importlib's LazyLoader will not do: a second `import` statement is enough to set it off.
    """
    if name in sys.modules or (spec := find_spec(name)) is None:
        return

    class StandIn(ModuleType):
        def __getattr__(self, attribute: str) -> object:
            if sys.modules.get(name) is self:
                del sys.modules[name]
            return getattr(import_module(name), attribute)

    stand_in = sys.modules[name] = StandIn(name)
    # `inspect` asks every module for its file.
    stand_in.__spec__, stand_in.__file__ = spec, spec.origin
    package, _, own_name = name.rpartition(".")
    if package:
        setattr(sys.modules[package], own_name, stand_in)


def import_for_good(name: str) -> Any:
    """A module or `module:name`. What a first import makes is never searched for garbage."""
    if name.partition(":")[0] in sys.modules:
        return pkgutil.resolve_name(name)
    gc.disable()
    try:
        return pkgutil.resolve_name(name)
    finally:
        gc.freeze()
        gc.enable()
