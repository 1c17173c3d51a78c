import os
import re
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

from models.core.compiling import kernel
from tests.support.checkout import ROOT

pytestmark = pytest.mark.slow

KERNEL = (
    "from models.core.compiling import kernel\nfrom models.scratch_callee import answer\n\n"
    "@kernel\ndef ask():\n    return answer()\n"
)
CALLEE = "from models.core.compiling import callee\n\n@callee\ndef answer():\n    return {}\n"
ASK = "from models.scratch_kernel import ask; print(ask(), len(ask.stats.cache_hits))"


@pytest.fixture
def models(tmp_path):
    """A package with the numba set-up and one kernel, and so with a cache of its own."""
    (core := tmp_path / "models" / "core").mkdir(parents=True)
    (core / "__init__.py").touch()
    shutil.copy(ROOT / "models" / "core" / "compiling.py", core)
    (core.parent / "scratch_kernel.py").write_text(KERNEL)
    return core.parent


def ask(models, **variables):
    env = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", ASK]
    return subprocess.check_output(command, cwd=models.parent, env=env, text=True)


def test_the_cache_is_used_and_hides_no_edit_to_a_callee_in_another_file(models):
    for answer, hits in (1, 0), (2, 0), (2, 1):
        (models / "scratch_callee.py").write_text(CALLEE.format(answer))
        assert ask(models) == f"{answer} {hits}\n"


def test_with_a_read_only_installation_and_home_the_cache_is_temporary(models, tmp_path):
    (models / "scratch_callee.py").write_text(CALLEE.format(7))
    (file := models / "core" / "__pycache__").touch()  # Not even root can write below a file.
    read_only = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(file))

    assert ask(models, TMPDIR=str(tmp_path), **read_only) == "7 0\n"
    assert list(tmp_path.glob("fillplan-*/numba/*/*.ask_*.nbc"))


def test_a_kernel_counts_no_references_where_numba_alone_would(tmp_path, monkeypatch):
    def juggle(pair, turns):
        held = pair[0]
        for turn in range(turns):
            held[0] += 1
            held = pair[0] if turn % 3 else pair[1]

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))  # cached code cannot be inspected
    for compiled, counts in (numba.njit(juggle), True), (kernel(juggle), False):
        compiled(pair := (np.zeros(1), np.zeros(1)), 9)
        code = compiled.inspect_llvm(compiled.signatures[0])
        body = re.search("^define.*?^}", code, re.DOTALL | re.MULTILINE)[0]  # before the wrappers
        assert ("@NRT_" in body) == counts
        assert np.concatenate(pair).tolist() == [6, 3]
