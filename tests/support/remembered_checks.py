"""Spares Great Expectations from running one expectation on the same values twice.

Each takes about 20 ms, and an input has some 80 of them, of which a test changes a few.
"""

from unittest import mock

from tasks.inputs.checks.suites import Suites

_failed_rows = Suites.failed_rows
outcomes = {}


def _remembering(suites, checks, rows):
    keys = [repr((check.expectation, rows[check.expectation.column].to_list())) for check in checks]
    if new := {key: check for key, check in zip(keys, checks, strict=True) if key not in outcomes}:
        outcomes.update(zip(new, _failed_rows(suites, list(new.values()), rows), strict=True))
    return [outcomes[key] for key in keys]


def remembered_checks():
    """A context manager."""
    return mock.patch.object(Suites, "failed_rows", _remembering)
