"""What the kernels share: how they are compiled, and their random numbers."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from models import problem
from models.scheduling import week

Function = TypeVar("Function", bound=Callable[..., Any])
Dice = NDArray[np.uint64]  # one word of state, so that threads never share a generator

# Without reference counting (`_nrt`), annealing makes half as many moves again in a second.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(week.__file__)]
_VERSION = zlib.crc32(
    b"".join(source.read_bytes() for source in _SOURCES) + repr(problem.HOURS_TOLERANCE).encode()
)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    # numba's cache misses an edit to a callee in another file, but it is kept by this name.
    function.__qualname__ += f"_{_VERSION:08x}"
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


def callee(function: Function) -> Function:
    """Copy a function into the kernels that call it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def new_dice(*seeds: int) -> Dice:
    sequence = np.random.SeedSequence([seed % 2**64 for seed in seeds])
    return cast(Dice, sequence.generate_state(1, np.uint64))


@callee
def roll(dice: Dice, sides: int) -> int:
    """A whole number below `sides`, from the high bits of a linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((dice[0] >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))  # type: ignore[return-value]


@callee
def chance(dice: Dice) -> float:
    """A number above 0 and at most 1."""
    return (roll(dice, 1 << 30) + 1) / (1 << 30)
