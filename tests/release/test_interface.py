import shutil

import pytest

from tests.release import record
from tests.release.interface import interface
from tests.release.record import RELEASED

# Defaults that gave wrong plans. The docs say which setting brings each back.
CORRECTED = {
    "setting smoothing_cost = 100": "setting smoothing_cost = null",
    "setting stability_cost = 0": "setting stability_cost = null",
}


def test_all_that_was_released_is_still_there():
    released, now = RELEASED.read_text(encoding="utf-8").splitlines(), set(interface())

    assert "flow flows.weekly.weekly_plan is named weekly-plan" in released
    assert [line for line in released if CORRECTED.get(line, line) not in now] == []


def test_this_version_is_above_every_released_one_and_is_released_only_once(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "VERSIONS", shutil.copyfile(record.VERSIONS, tmp_path / "versions"))
    record.record_version("1111111")

    with pytest.raises(AssertionError, match="is released"):
        record.record_version("2222222")
