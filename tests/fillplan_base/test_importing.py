import sys

import pytest

from fillplan_base.importing import defer_import


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    """A package whose module `jars` notes on it that it has been run."""
    (tmp_path / "shelf").mkdir()
    (tmp_path / "shelf/__init__.py").write_text("runs = 0")
    (tmp_path / "shelf/jars.py").write_text("import shelf\nshelf.runs += 1\nCOUNT = 7")
    monkeypatch.syspath_prepend(tmp_path)
    defer_import("shelf.jars")
    yield sys.modules["shelf"]
    del sys.modules["shelf"], sys.modules["shelf.jars"]


def test_a_deferred_module_runs_once_and_only_when_it_is_used(shelf):
    from shelf import jars

    assert shelf.runs == 0

    assert jars.COUNT == 7
    from shelf.jars import COUNT

    assert (COUNT, shelf.jars.COUNT, shelf.runs) == (7, 7, 1)


def test_a_module_that_is_not_installed_stays_missing():
    defer_import("no_such_module")

    assert "no_such_module" not in sys.modules
