"""Compiled looks along a solved curve: its extent, where it bends, and where it peaks."""

import numpy as np

from models.base.arrays import Array, Mask
from models.base.compiled import MATRIX, READ_MATRIX, READ_VECTOR, VECTOR, inner, kernel

# How far a point may lie from the line through its neighbours, as a share of the curve's height.
_MOST_BEND = 0.006
_LEVEL_WITH_TOP = 1 - 1e-7
_NEIGHBOURS = 2
_TRIES, _ZOOMS = 16, 4


@kernel(READ_VECTOR)
def _extent(values: Array) -> tuple[float, float, bool]:
    low, high, ascending, defined = np.inf, -np.inf, True, True
    for value in values:
        ascending &= value >= high
        defined &= value == value
        low, high = min(low, value), max(high, value)
    return low, high if defined else np.nan, ascending


def extent(values: Array) -> tuple[float, float, bool]:
    """The lowest, the highest (NaN if any is) and whether they ascend, in one pass."""
    return _extent(np.ascontiguousarray(values, float).reshape(-1))


@kernel(READ_VECTOR, READ_MATRIX, VECTOR)
def _mark_bends(times: Array, states: Array, marks: Array) -> None:
    for column in range(states.shape[1]):
        height = 0.0
        for row in range(len(times)):
            height = max(height, abs(states[row, column]))
        for row in range(1, len(times) - 1):
            before, after = times[row] - times[row - 1], times[row + 1] - times[row]
            chord = after * states[row - 1, column] + before * states[row + 1, column]
            width = before + after
            if abs(states[row, column] * width - chord) > _MOST_BEND * height * width:
                marks[row - 1] = marks[row] = 1.0


def bends(times: Array, states: Array) -> Mask:
    """The gaps between the times that are too wide to draw with a straight line."""
    marks = np.zeros(len(times) - 1)
    _mark_bends(times, states, marks)
    return marks > 0


@inner
def _through(times: Array, level: Array, first: int, last: int, time: float) -> float:
    """The polynomial through these points."""
    total = 0.0
    for point in range(first, last + 1):
        term = level[point]
        for other in range(first, last + 1):
            if other != point:
                term *= (time - times[other]) / (times[point] - times[other])
        total += term
    return total


@inner
def _peak(times: Array, level: Array, edges: Array, out: Array) -> None:
    top = 0
    for index in range(len(level)):
        if level[index] > level[top]:
            top = index
    for end in (0, len(level) - 1):
        if level[end] >= level[top] * _LEVEL_WITH_TOP:
            out[0], out[1] = times[end], level[end]
            return
    out[0], out[1] = times[top], level[top]
    first, last = max(top - _NEIGHBOURS, 0), min(top + _NEIGHBOURS, len(level) - 1)
    for edge in edges:
        # The curve is smooth only between edges, and at one it may jump.
        while times[first] < edge <= times[top]:
            first += 1
        while times[top] < edge <= times[last]:
            last -= 1
    low, high = times[max(top - 1, first)], times[min(top + 1, len(level) - 1)]
    for _ in range(_ZOOMS):
        gap = (high - low) / _TRIES
        for index in range(_TRIES + 1):
            height = _through(times, level, first, last, low + index * gap)
            if height > out[1]:
                out[0], out[1] = low + index * gap, height
        low, high = max(low, out[0] - gap), min(high, out[0] + gap)


@kernel(READ_VECTOR, READ_MATRIX, READ_VECTOR, MATRIX)
def _peaks(times: Array, levels: Array, edges: Array, out: Array) -> None:
    for run in range(len(levels)):
        _peak(times, levels[run], edges, out[run])


def peaks(times: Array, levels: Array, edges: Array) -> Array:
    """For each row of levels, the time and height of its top, located between the times."""
    out = np.empty((len(levels), 2))
    _peaks(*(np.ascontiguousarray(each, float) for each in (times, levels, edges)), out)
    return out
