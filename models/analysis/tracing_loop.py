"""The compiled steps of `continuation`, which describes them. `iteration` lays out their matrix."""

import math

import numba
import numpy as np

from models.analysis.iteration import (
    AFFECTED,
    FIRST_SPARE,
    SLOPE,
    STEP,
    constrain,
    level_of,
    linearise,
    system_row,
)
from models.base.arrays import Array
from models.base.compiled import (
    INTEGERS,
    MATRIX,
    READ_MATRIX,
    READ_VECTOR,
    VECTOR,
    inner,
    interrupted,
    kernel,
)
from models.base.linear import factorise, substitute
from models.solvers.stretch import copy
from models.solvers.watch import Record

_LONGEST_STEP = 0.16
_SHORTEST_STEP = 1e-7
_SHARPEST_TURN = 0.25  # radians
_RUNAWAY = 1e7
_ITERATIONS = 9
_CONVERGED = 1e-7
_PLACE_SCALE, _TYPICAL_SHARE = 0.2, 0.1

# The parameter at `index` runs from `low` to `high`; by equal factors, if `ratio` is their ratio.
BRANCH = np.dtype(
    [
        *((whole, "i8") for whole in ("address", "budget", "index")),
        *((real, "f8") for real in ("time", "low", "high", "ratio", "least_level")),
    ]
)
_BRANCHES = numba.types.Array(numba.from_dtype(BRANCH), 1, "C")
ENDINGS = ("", "edge", "drug-free", "boundary", "loop", "runaway", "stalled")
_GOES_ON, _EDGE, _DRUG_FREE, _BOUNDARY, _LOOP, _RUNS_AWAY, _STALLED, INTERRUPTED = range(8)
TYPICAL, GUESS, NORMAL, _POINT, _TANGENT, _SCALE, _PRECISION = range(FIRST_SPARE, FIRST_SPARE + 7)


def scales(point: Array, typical: Array) -> Array:
    """Lengths are partly relative, so that features at low levels are not stepped over."""
    return np.append(np.abs(point[:-1]) + _TYPICAL_SHARE * typical, _PLACE_SCALE)


@inner
def _scale(point: Array, work: Array, index: int) -> float:
    """One entry of `scales`."""
    if index == work.shape[1] - 2:
        return _PLACE_SCALE
    return abs(point[index]) + _TYPICAL_SHARE * work[TYPICAL, index]


@inner
def _set_parameter(branch: Record, place: float, values: Array) -> float:
    """Returns the parameter's slope by its place."""
    value, slope = branch.low + place * (branch.high - branch.low), branch.high - branch.low
    if branch.ratio:
        value = branch.low * branch.ratio**place
        slope = value * math.log(branch.ratio)
    values[branch.index] = branch.high if place == 1 else value
    return slope


@inner
def _correct(branch: Record, values: Array, work: Array, pivots: Array) -> bool:
    """Move GUESS onto the branch, within the plane across NORMAL; leave the tangent in SLOPE."""
    size, system, point = work.shape[1] - 2, work[system_row(work) :], work[GUESS]
    for index in range(size + 1):
        work[_PRECISION, index] = _CONVERGED * _scale(point, work, index)
    for _ in range(_ITERATIONS):
        level, slope = level_of(point, work), _set_parameter(branch, point[size], values)
        if not level > 0:
            return False
        linearise(branch.address, branch.time, values, point, work)
        for row in range(size):
            system[row, size] *= slope
            for column in range(size if work[AFFECTED, row] else 0):
                system[row, column] -= work[AFFECTED, column] * work[STEP, row] / level
            work[SLOPE, row] = 0.0
        copy(work[NORMAL], system[size])
        work[STEP, size], work[SLOPE, size] = 0.0, 1.0
        constrain(point, work)
        factorise(system, pivots[: size + 1])
        substitute(system, pivots[: size + 1], work[STEP])
        converged = True
        for index in range(size + 1):
            point[index] -= work[STEP, index]
            converged &= abs(work[STEP, index]) < work[_PRECISION, index]
        if converged:
            substitute(system, pivots[: size + 1], work[SLOPE])
            return True
    return False


@inner
def _aim(work: Array, step: float, across: int, sign: float) -> None:
    """A guess along the tangent, to be corrected at a fixed `across`, or else at right angles."""
    for index in range(work.shape[1] - 1):
        work[GUESS, index] = work[_POINT, index] + step * work[_TANGENT, index]
        work[NORMAL, index] = sign if index == across else 0.0
        if across < 0:
            work[NORMAL, index] = work[_TANGENT, index] / work[_SCALE, index] ** 2


@inner
def _predict(branch: Record, step: float, work: Array) -> int:
    """A step along the tangent, cut short where it would leave the range or the people."""
    size, point, tangent, guess = work.shape[1] - 2, work[_POINT], work[_TANGENT], work[GUESS]
    ending, level = _GOES_ON, level_of(point, work)
    _aim(work, step, -1, 0.0)
    if not 0 < guess[size] < 1:
        ending, edge = _EDGE, 1.0 if guess[size] >= 1 else 0.0
        step = (edge - point[size]) / (tangent[size] if tangent[size] else 1.0)
        _aim(work, step, size, math.copysign(1.0, tangent[size]))
    if level_of(guess, work) < branch.least_level and level_of(tangent, work) < 0:
        _aim(work, (branch.least_level - level) / level_of(tangent, work), size, 0.0)
        for index in range(size):
            if work[AFFECTED, index]:
                guess[index], work[NORMAL, index] = point[index] * branch.least_level / level, -1.0
        return _DRUG_FREE
    first, reach = -1, math.inf
    for index in range(size):
        leaves = guess[index] < -1e-9 * work[_SCALE, index] and tangent[index] < 0
        if leaves and -point[index] / tangent[index] < reach:
            first, reach = index, -point[index] / tangent[index]
    if first < 0:
        return ending
    _aim(work, reach, first, -1.0)
    # An affected compartment that empties together with the rest is no boundary.
    if level_of(guess, work) < 0.5 * level:
        _aim(work, reach / 2, -1, 0.0)
        return _GOES_ON
    return _BOUNDARY


@inner
def _product(one: Array, other: Array, work: Array) -> float:
    total = 0.0
    for index in range(work.shape[1] - 1):
        total += one[index] * other[index] / work[_SCALE, index] ** 2
    return total


@inner
def _chord(work: Array) -> float:
    """The length from the point to the guess, whose difference is left in STEP."""
    for index in range(work.shape[1] - 1):
        work[STEP, index] = work[GUESS, index] - work[_POINT, index]
    return math.sqrt(_product(work[STEP], work[STEP], work))


@inner
def _turn(work: Array) -> float:
    """How much a corrected step bends. Infinite if it may hide two folds, or leaves the range."""
    size, tangent, onward, length = work.shape[1] - 2, work[_TANGENT], work[SLOPE], _chord(work)
    if not -1e-9 <= work[GUESS, size] <= 1 + 1e-9:
        return math.inf
    if length < 1e-9:
        return 0.0
    pace = math.sqrt(_product(onward, onward, work))
    first, last = tangent[size] / _PLACE_SCALE, onward[size] / pace / _PLACE_SCALE
    if first * last > 0 and length > 1e-4:
        # The parameter's slope along the step, from Hermite's cubic, must keep its sign.
        middle = 3 * work[STEP, size] / _PLACE_SCALE / length - first - last
        if middle * first < 0 and middle**2 > 0.5 * first * last > 1e-24:
            return math.inf
    kept = min(_product(tangent, onward, work) / pace, _product(tangent, work[STEP], work) / length)
    return math.acos(max(-1.0, min(1.0, kept)))


@kernel(READ_VECTOR, READ_MATRIX, MATRIX)
def distance(point: Array, path: Array, work: Array) -> float:
    """From a point to the nearest place on a path."""
    nearest = math.inf
    for place in range(len(path)):
        before = path[max(place - 1, 0)]
        gap, along, length = 0.0, 0.0, 1e-300
        for index in range(len(point)):
            scale = _scale(point, work, index)
            offset = (point[index] - before[index]) / scale
            stride = (path[place, index] - before[index]) / scale
            gap, along, length = gap + offset**2, along + offset * stride, length + stride**2
        share = min(max(along / length, 0.0), 1.0)
        nearest = min(nearest, max(gap - 2 * share * along + share**2 * length, 0.0))
    return math.sqrt(nearest)


@inner
def _total(state: Array, work: Array) -> float:
    total = 0.0
    for index in range(work.shape[1] - 2):
        total += state[index]
    return total


@inner
def _move_on(work: Array) -> None:
    """Take the corrected guess as the point, with a tangent of length 1."""
    copy(work[GUESS], work[_POINT])
    for index in range(work.shape[1] - 1):
        work[_SCALE, index] = _scale(work[_POINT], work, index)
    pace = math.sqrt(_product(work[SLOPE], work[SLOPE], work))
    for index in range(work.shape[1] - 1):
        work[_TANGENT, index] = work[SLOPE, index] / pace


@kernel(_BRANCHES, VECTOR, MATRIX, INTEGERS, MATRIX)
def trace(
    branches: Array, values: Array, work: Array, pivots: Array, points: Array
) -> tuple[int, int]:
    """Correct GUESS, which is the first of `points`, and go on along NORMAL to fill the others.

    Returns how many are filled and the path's ending. With none to fill, it only corrects.
    """
    branch, size = branches[0], work.shape[1] - 2
    if not _correct(branch, values, work, pivots):
        return 1, _STALLED
    count, step = 1, _LONGEST_STEP / 2
    if len(points) == 1:
        return 1, _GOES_ON
    _move_on(work)
    for attempt in range(1, len(points)):
        if attempt % 32 == 0 and interrupted(branch.budget):
            return count, INTERRUPTED
        ending = _predict(branch, step, work)
        aimed = _chord(work)
        turn = _turn(work) if _correct(branch, values, work, pivots) else math.inf
        if turn > _SHARPEST_TURN:
            step = min(step, aimed) / 2
            if step < _SHORTEST_STEP:
                return count, ending if ending else _STALLED
            continue
        if ending == _EDGE:
            work[GUESS, size] = 1.0 if work[GUESS, size] > 0.5 else 0.0
        _move_on(work)
        copy(work[_POINT], points[count])
        count += 1
        if ending:
            return count, ending
        usual = max(_total(work[TYPICAL], work), _total(points[0], work))
        if _total(work[_POINT], work) > _RUNAWAY * usual:
            return count, _RUNS_AWAY
        if count > 6 and distance(points[0], points[count - 2 : count], work) < 0.05 * step:
            copy(points[0], points[count - 1])
            return count, _LOOP
        step = min(_LONGEST_STEP, step * min(2.0, 0.7 * _SHARPEST_TURN / max(turn, 1e-9)))
    return count, _STALLED
