import os
import shutil
import subprocess
import sys

import pytest

from tests.support.checkout import ROOT

pytestmark = pytest.mark.slow

KERNEL = """
from models.core.compiling import kernel
from models.scratch_callee import answer

@kernel
def ask():
    return answer()
"""
CALLEE = "from models.core.compiling import callee\n\n@callee\ndef answer():\n    return {}\n"
ASK = "from models.scratch_kernel import ask; print(ask(), len(ask.stats.cache_hits))"
JUGGLING = """
import re
from collections import namedtuple

import numba
import numpy as np

from models.core.compiling import kernel

Pair = namedtuple("Pair", "one other")

def juggle(pair, turns):
    held = pair.one
    for turn in range(turns):
        held[0] += 1
        held = pair.one if turn % 3 else pair.other

for compiled in numba.njit(juggle), kernel(juggle):
    pair = Pair(np.zeros(1), np.zeros(1))
    compiled(pair, 9)
    code = compiled.inspect_llvm(compiled.signatures[0])
    body = re.search("^define.*?^}", code, re.DOTALL | re.MULTILINE)[0]  # before the wrappers
    print(pair.one[0], pair.other[0], "@NRT_" in body)
"""


@pytest.fixture
def models(tmp_path):
    """A package with the numba set-up and one kernel, and so with a cache of its own."""
    (core := tmp_path / "models" / "core").mkdir(parents=True)
    (core / "__init__.py").touch()
    shutil.copy(ROOT / "models" / "core" / "compiling.py", core)
    (core.parent / "scratch_kernel.py").write_text(KERNEL)
    return core.parent


def python(models, *arguments, **variables):
    env = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", *arguments]
    return subprocess.check_output(command, cwd=models.parent, env=env, text=True)


def test_the_cache_is_used_and_hides_no_edit_to_a_callee_in_another_file(models):
    for answer, hits in (1, 0), (2, 0), (2, 1):
        (models / "scratch_callee.py").write_text(CALLEE.format(answer))
        assert python(models, "-c", ASK) == f"{answer} {hits}\n"


def test_with_a_read_only_installation_and_home_the_cache_is_temporary(models, tmp_path):
    (models / "scratch_callee.py").write_text(CALLEE.format(7))
    (file := models / "core" / "__pycache__").touch()  # Not even root can write below a file.
    read_only = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(file))

    assert python(models, "-c", ASK, TMPDIR=str(tmp_path), **read_only) == "7 0\n"
    assert list(tmp_path.glob("fillplan-*/numba/*/*.ask_*.nbc"))


def test_a_kernel_counts_no_references_where_numba_alone_would(models, tmp_path):
    (tmp_path / "juggling.py").write_text(JUGGLING)
    assert python(models, "juggling.py").splitlines() == ["6.0 3.0 True", "6.0 3.0 False"]
