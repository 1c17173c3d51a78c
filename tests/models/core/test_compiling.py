import os
import subprocess
import sys

import pytest

from tests.support.checkout import ROOT

KERNEL = """
from models.core.compiling import kernel
from models.scratch_callee import answer

@kernel
def ask():
    return answer()
"""
CALLEE = "from models.core.compiling import callee\n\n@callee\ndef answer():\n    return {}\n"


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "scratch_kernel.py").write_text(KERNEL)
    command = [sys.executable, "-B", "-c", "from models.scratch_kernel import ask; print(ask())"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}

    for answer in (1, 2):
        (tmp_path / "models" / "scratch_callee.py").write_text(CALLEE.format(answer))
        assert subprocess.check_output(command, cwd=tmp_path, env=env, text=True) == f"{answer}\n"


@pytest.mark.slow
def test_with_a_read_only_installation_and_home_the_cache_is_temporary(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "scratch_kernel.py").write_text(KERNEL)
    (tmp_path / "models" / "scratch_callee.py").write_text(CALLEE.format(7))
    (file := tmp_path / "models" / "__pycache__").touch()  # Not even root can write below a file.
    command = [sys.executable, "-B", "-c", "from models.scratch_kernel import ask; print(ask())"]
    env = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)}
    env |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(file))

    assert subprocess.check_output(command, cwd=tmp_path, env=env, text=True) == "7\n"
    assert list(tmp_path.glob("fillplan-*/numba/*/scratch_kernel*.nbc"))
