import os
import shutil
import tempfile

import pytest

from fillplan_base.importing import defer_unused_imports
from fillplan_base.processes import collect_rarely
from tasks.runtime.solver_process import solver_process
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, write_small_grocer

# Before Prefect is imported: no test may touch the developer's own server, profile or plans.
for name in [name for name in os.environ if name.startswith("PREFECT_") or name == "FILLPLAN_OUT"]:
    del os.environ[name]
PREFECT_HOME = os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="prefect-home-")
collect_rarely()
defer_unused_imports()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "solver" in item.fixturenames:  # every fixture that plans asks for it
            item.add_marker(pytest.mark.slow)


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


@pytest.fixture
def out(first_plan, tmp_path):
    """A copy of `first_plan` to change."""
    return shutil.copytree(first_plan, tmp_path / "out")
