"""Imported once by the process that every `Command` is forked from, since it takes seconds."""

from importlib import import_module

from fillplan_base.child_process import collect_garbage_rarely

collect_garbage_rarely()
for name in ("tests.support.commands", "flows.weekly", "tasks.steps", "great_expectations"):
    import_module(name)
import_module("models.planning").warm_up()
