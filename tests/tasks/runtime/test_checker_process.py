import pyarrow as pa
import pytest

from fillplan_base.errors import RunFailed
from tasks.runtime.checker import Expected
from tasks.runtime.checker_process import CheckerProcess

ROWS = pa.table({"jars": [5, -1, None, -2], "name": ["a", "b", "c", "d"]})


def at_least(column, least):
    return Expected("ExpectColumnValuesToBeBetween", {"column": column, "min_value": least})


@pytest.fixture
def checker():
    checker = CheckerProcess()
    yield checker
    checker.stop()


@pytest.mark.slow
def test_the_child_finds_the_rows_at_fault_and_outlasts_a_check_that_raises(checker):
    with pytest.raises(RuntimeError, match="The check text did not run"):
        checker.failed_rows("suite", {"text": at_least("name", 0)}, ROWS)

    checks = {"loose": at_least("jars", -5), "strict": at_least("jars", 0)}
    assert checker.failed_rows("suite", checks, ROWS) == [[], [1, 3]]


def test_a_child_that_dies_passes_no_check(checker):
    checker.child.kill()

    with pytest.raises(RunFailed, match="Checking the input ended unexpectedly"):
        checker.failed_rows("suite", {"loose": at_least("jars", -5)}, ROWS)
