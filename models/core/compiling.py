"""The one numba set-up, and the kernels' random numbers.

Python calls a *kernel*, and kernels call *callees*. `_nrt` is private to numba, which is why
pyproject.toml gives numba an upper version.
"""

import inspect
import re
import sys
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from fillplan_base.folders import spare_folder

Function = TypeVar("Function", bound=Callable[..., Any])
RngState = NDArray[np.uint64]  # one word, so that threads never share a generator

# Without reference counting (`_nrt`), annealing makes half as many moves again in a second.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function, **options: object) -> Function:
    """Compile a function that allocates no array, and keep the result on disk."""
    # numba's cache misses an edit to a callee in another file, but it goes by this name.
    function.__qualname__ += f"_{_checksum(function.__module__):08x}"
    compiled = numba.njit(cache=True, **_OPTIONS | options)
    try:
        return cast(Function, compiled(function))
    except RuntimeError:  # numba can write neither beside the source nor in the home folder
        numba.config.CACHE_DIR = str(spare_folder() / "numba")
        return cast(Function, compiled(function))


def allocating_kernel(**options: object) -> Callable[[Function], Function]:
    """The same for one that does, with any further options of numba's."""
    return lambda function: kernel(function, _nrt=True, **options)


def callee(function: Function) -> Function:
    """Copy a function into the kernels that call it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def _checksum(module: str) -> int:
    """Of a module's source, and of all that it imports by name from `models`."""
    source = inspect.getsource(sys.modules[module])
    imported = re.findall(r"^from (models\S+) import", source, re.MULTILINE)
    return zlib.crc32(f"{source}{[*map(_checksum, imported)]}".encode())


def new_rng(*seeds: int) -> RngState:
    sequence = np.random.SeedSequence([seed % 2**64 for seed in seeds])
    return cast(RngState, sequence.generate_state(1, np.uint64))


@callee
def random_int(rng: RngState, end: int) -> int:
    """A whole number below `end`, from the high bits of a linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((rng[0] >> np.uint64(32)) * np.uint64(end)) >> np.uint64(32))  # type: ignore[return-value]


@callee
def random_share(rng: RngState) -> float:
    """A number above 0 and at most 1."""
    return (random_int(rng, 1 << 30) + 1) / (1 << 30)
