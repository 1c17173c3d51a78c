"""Spares Great Expectations from running one expectation on the same values twice.

Each takes about 10 ms, and an input has some 50 of them, of which a test changes a few.
"""

from unittest import mock

from tasks.inputs.checks.checker import Checker

_run = Checker.run
outcomes = {}


def _key(expectation, rows, parameters):
    named = [column for column in rows.columns if repr(column) in repr(expectation)]
    return repr((expectation, parameters, rows.select(named or rows.columns).to_dicts()))


def _remembering(checker, expectations, rows, parameters):
    if checker.keeps_results:
        return _run(checker, expectations, rows, parameters)
    keys = [_key(expectation, rows, parameters) for expectation in expectations]
    if new := {key: it for key, it in zip(keys, expectations, strict=True) if key not in outcomes}:
        outcomes.update(zip(new, _run(checker, list(new.values()), rows, parameters), strict=True))
    return [outcomes[key] for key in keys]


def remembered_checks():
    """A context manager."""
    return mock.patch.object(Checker, "run", _remembering)
