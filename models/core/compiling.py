"""The one numba set-up, and the kernels' random numbers.

Python calls a *kernel*, and kernels call *callees*.

numba counts the references to an array whenever it is passed on, which would cost annealing a
third of its speed. The Python caller keeps a kernel's arguments alive anyway, so the kernel
*borrows* them: their arrays get a type whose references are not counted. Arrays that a kernel
allocates or slices are still counted, so keep those out of inner loops.
"""

import inspect
import re
import sys
import zlib
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_jitable, register_model
from numpy.typing import NDArray

from fillplan_base.folders import spare_folder

Function = TypeVar("Function", bound=Callable[..., Any])
RngState = NDArray[np.uint64]  # one word, so that threads never share a generator

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function, and keep the result on disk. It takes its arguments by position."""
    # Not a closure, which numba would pickle for the key of its cache: that may differ by run.
    entry = FunctionType(_entry.__code__, globals() | {"_function": callee(function)})
    # numba's cache does not notice an edit in another file, so the name changes with the source.
    entry.__qualname__ = f"{function.__name__}_{_checksum(function.__module__):08x}"
    compiled = numba.njit(cache=True, **_OPTIONS)
    try:
        return cast(Function, compiled(entry))
    except RuntimeError:  # numba can write neither beside the source nor in the home folder
        numba.config.CACHE_DIR = str(spare_folder() / "numba")
        return cast(Function, compiled(entry))


def callee(function: Function) -> Function:
    """Copy a function into the kernels that call it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def _entry(*arguments: Any) -> Any:
    """Each kernel is a copy of this, with a `_function` of its own."""
    return _function(*_borrow(arguments))  # type: ignore[name-defined]  # noqa: F821


class _BorrowedArray(types.Array):
    """An array that someone else keeps alive."""


@register_model(_BorrowedArray)
class _BorrowedArrayModel(models.ArrayModel):
    def traverse(self, builder: Any) -> list[Any]:
        """The members whose references are counted."""
        return []


def _borrowed(kind: Any) -> Any:
    """The same numba type with every array borrowed, also inside tuples."""
    if isinstance(kind, types.Array):
        name, readonly = f"borrowed {kind}", not kind.mutable
        return _BorrowedArray(kind.dtype, kind.ndim, kind.layout, readonly, name, kind.aligned)
    if isinstance(kind, types.BaseTuple):
        named_tuple = getattr(kind, "instance_class", None)
        return types.BaseTuple.from_types([*map(_borrowed, kind)], named_tuple)
    return kind


@intrinsic
def _borrow(_: Any, kind: Any) -> Any:
    """Changes the type of a value, and not the value."""
    return _borrowed(kind)(kind), lambda context, builder, signature, values: values[0]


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
