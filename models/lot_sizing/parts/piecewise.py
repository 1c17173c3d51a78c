"""Piecewise-linear functions of a whole number, for the dynamic programme.

A function is an array with a row for each piece: the first whole number it covers, its value there
and its slope. One more row holds the end.
"""

import numpy as np

from models.core import Floats
from models.core.compiling import callee

START, VALUE, SLOPE = range(3)


@callee
def lowest(
    function: Floats, count: int, start: float, length: float, values: tuple, slopes: tuple
) -> int:
    """Append the lower envelope of some lines, over `length` whole numbers from `start`."""
    at = 0.0
    while at < length:
        value, slope = np.inf, 0.0
        for line in range(len(values)):
            here = values[line] + slopes[line] * at
            if here < value:
                value, slope = here, slopes[line]
        count = append(function, count, start + at, value, slope)
        lowest_for = length - at
        for line in range(len(values)):
            above, gain = values[line] + slopes[line] * at - value, slope - slopes[line]
            if above < gain * (lowest_for - 1):
                lowest_for = np.floor(above / gain) + 1
        at += lowest_for
    return count


@callee
def append(function: Floats, count: int, start: float, value: float, slope: float) -> int:
    """Add a piece, unless it only continues the last one."""
    if count:
        reached = value_at(function, count - 1, start)
        if value == np.inf:
            if reached == np.inf:
                return count
        elif _is_close(slope, function[count - 1, SLOPE]) and _is_close(value, reached):
            return count
    function[count, START], function[count, VALUE], function[count, SLOPE] = start, value, slope
    return count + 1


@callee
def _is_close(value: float, other: float) -> bool:
    return abs(value - other) <= 1e-12 * abs(value)


@callee
def value_at(function: Floats, piece: int, level: float) -> float:
    return function[piece, VALUE] + function[piece, SLOPE] * (level - function[piece, START])


@callee
def coarsen(function: Floats, count: int, max_pieces: int) -> int:
    """Replace pairs of pieces by a line below both, which keeps every bound true."""
    while count > max_pieces:
        end = function[count, START]
        for piece in range(0, count, 2):
            start, value = function[piece, START], function[piece, VALUE]
            slope = function[piece, SLOPE]
            if piece + 1 < count:
                joint, last = function[piece + 1, START], function[piece + 2, START] - 1
                before, after = value_at(function, piece, joint - 1), function[piece + 1, VALUE]
                final = value_at(function, piece + 1, last)
                slope = (final - value) / (last - start) if max(value, final) < np.inf else 0.0
                value = min(value, before - slope * (joint - 1 - start))
                value = min(value, after - slope * (joint - start), final - slope * (last - start))
            joined = function[piece // 2]
            joined[START], joined[VALUE], joined[SLOPE] = start, value, slope
        count = (count + 1) // 2
        function[count, START] = end
    return count
