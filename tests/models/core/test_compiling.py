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
