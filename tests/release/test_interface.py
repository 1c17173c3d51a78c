from tests.release.interface import interface
from tests.release.record import RELEASED


def test_all_that_was_released_is_still_there():
    released, now = RELEASED.read_text(encoding="utf-8").splitlines(), set(interface())

    assert "flow flows.weekly.weekly_plan is named weekly-plan" in released
    assert [line for line in released if line not in now] == []
