import os
import shutil
import tempfile
from collections import Counter
from unittest import mock

import pytest

from fillplan_base.child_process import collect_garbage_rarely
from tasks.report.documents import DOCUMENTS
from tasks.runtime.solver_process import solver_process
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, write_small_grocer

# Before Prefect is imported: no test may touch the developer's own server, profile or plans.
for name in [name for name in os.environ if name.startswith("PREFECT_") or name == "FILLPLAN_OUT"]:
    del os.environ[name]
PREFECT_HOME = os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="prefect-home-")
collect_garbage_rarely()

SLOWNESS = {"server": 3, "browser": 1, "slow": 1}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "solver" in item.fixturenames:  # every fixture that plans asks for it
            item.add_marker(pytest.mark.slow)
    # Slow files come first, so that no worker is still busy with one when the others have finished.
    slowness = Counter()
    for item in items:
        slowness[item.path] += sum(SLOWNESS.get(mark.name, 0) for mark in item.iter_markers())
    items.sort(key=lambda item: -slowness[item.path])


def pytest_unconfigure():
    shutil.rmtree(PREFECT_HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def solver():
    """One solver process for all the runs in this process, since starting it takes seconds."""
    with solver_process() as shared:
        yield shared


@pytest.fixture
def grocer(tmp_path, solver):
    """A small input folder, with a forecast from 2026-W50 on."""
    with remembered_checks():
        yield write_small_grocer(tmp_path / "input")


@pytest.fixture
def any_plan(grocer):
    """For tests of what happens around the solve: the grocer takes the first plan that is found."""
    with (grocer / "fillplan.toml").open("a") as settings:
        settings.write("target_gap = 1\n")


@pytest.fixture(scope="session")
def first_plan(tmp_path_factory, solver):
    """An output folder with the small grocer's plan from 2026-W52. Read it only."""
    folder = tmp_path_factory.mktemp("first_plan")
    plan(write_small_grocer(folder / "input"), folder / "out", "2026-W52")
    return folder / "out"


@pytest.fixture(scope="module")
def no_documents(first_plan):
    """For modules that read neither report nor workbook, which are a fifth of a small run."""
    with mock.patch.dict(DOCUMENTS, clear=True):
        yield


@pytest.fixture
def out(first_plan, tmp_path):
    """A copy of `first_plan` to change."""
    return shutil.copytree(first_plan, tmp_path / "out")
