"""What the compiled kernels share: how they are compiled, and their random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Dice = NDArray[np.uint64]  # one word of state, so that threads never share a generator

# Kernels get their arrays from the caller. Without reference counting (`_nrt`) they compile in
# half the time, and passing arrays between them costs nothing.
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small kernel that is copied into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def new_dice(*seeds: int) -> Dice:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inlined
def roll(dice: Dice, sides: int) -> int:
    """A whole number below `sides`, from the high bits of a linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((dice[0] >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def chance(dice: Dice) -> float:
    """A number above 0 and at most 1."""
    return (roll(dice, 1 << 30) + 1) / (1 << 30)
