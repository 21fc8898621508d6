"""The compiled loops of the scan that `level_scan` describes.

A row holds the entries named below, then the state. Rows are kept in order of their levels.
"""

import math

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
from models.base.compiled import FLOAT, INT, INTEGERS, MATRIX, READ_VECTOR, VECTOR, inner, kernel
from models.base.linear import factorise, substitute
from models.solvers.stretch import copy

LOG_LEVEL, FORCING, FORCING_SLOPE, STATE = range(4)
_ROUTE = FIRST_SPARE  # the row of the work matrix that says where recruits come from and go

_ITERATIONS = 25
_CONVERGED = 1e-9
_MOST_APPROACHES = 12
_MOST_REFINEMENTS = 12
_MOST_EXTREMA = 16  # more than this is noise, which refining would only multiply
# The rows that a scan may add, and one for the lowest level that it cannot hold.
SPARE_ROWS = _MOST_APPROACHES + _MOST_REFINEMENTS * _MOST_EXTREMA + 1

# The model's code, its clock, its parameters, the population, and `iteration`'s matrix and pivots.
Scan = tuple[int, float, Array, float, Array, Array]


@inner
def _held_step(level: float, population: float, state: Array, work: Array) -> None:
    """Scale the system, with the level as its last equation and the forcing as its last unknown.

    Affected states and equations are divided by the level, so tiny levels lose no digits.
    """
    size, system = work.shape[1] - 2, work[system_row(work) :]
    for row in range(size):
        system[row, size] = work[_ROUTE, row] * level
        system[size, row] = work[AFFECTED, row]
    constrain(state, work)
    for row in range(size):
        scale = level if work[AFFECTED, row] else population
        for column in range(size):
            system[row, column] *= (level if work[AFFECTED, column] else population) / scale
        system[row, size] /= scale
        work[STEP, row] /= -scale
        work[SLOPE, row] = 0.0
    system[size, size] = 0.0
    work[STEP, size], work[SLOPE, size] = 1 - level_of(state, work) / level, 1.0


@inner
def _hold(scan: Scan, row: Array) -> bool:
    """Complete a row that has its level and a guess at its state. True if that is feasible."""
    address, time, values, population, work, pivots = scan
    level, state, moving = math.exp(row[LOG_LEVEL]), row[STATE:], True
    size, system = len(state), work[system_row(work) :]
    for _ in range(_ITERATIONS):
        linearise(address, time, values, state, work)
        _held_step(level, population, state, work)
        factorise(system, pivots[: size + 1])
        substitute(system, pivots[: size + 1], work[STEP])
        moving = False
        for index in range(size):
            scale = level if work[AFFECTED, index] else population
            state[index] += work[STEP, index] * scale
            moving |= abs(work[STEP, index]) > _CONVERGED * (1 + abs(state[index]) / scale)
        if not moving:
            break
    substitute(system, pivots[: size + 1], work[SLOPE])
    row[FORCING] = math.nan if moving else work[STEP, size]
    row[FORCING_SLOPE] = work[SLOPE, size] - row[FORCING]
    feasible = _is_finite(row)
    for index in range(size):
        feasible &= state[index] >= -1e-12 * (level if work[AFFECTED, index] else population)
    return feasible


@inner
def _is_finite(row: Array) -> bool:
    total = 0.0
    for value in row:
        total += value
    return abs(total) < math.inf


@inner
def _between(left: Array, right: Array, share: float, row: Array) -> None:
    for index in range(len(row)):
        change = right[index] - left[index]
        row[index] = left[index] + (share * change if abs(change) < math.inf else 0.0)


@inner
def _sort_in(rows: Array, place: int) -> int:
    """Move a row down among the sorted ones before it, and return where it ends."""
    while place and rows[place - 1, LOG_LEVEL] > rows[place, LOG_LEVEL]:
        for index in range(rows.shape[1]):
            rows[place - 1, index], rows[place, index] = rows[place, index], rows[place - 1, index]
        place -= 1
    return place


@inner
def _share_until_empty(inside: Array, outside: Array, population: float) -> float:
    """States are often linear in the level, and then this lands right at the end."""
    share = math.inf
    for index in range(STATE, len(inside)):
        if outside[index] < -1e-12 * population:
            share = min(share, inside[index] / (inside[index] - outside[index]))
    return share * (1 - 1e-13) if share < math.inf and _is_finite(outside) else 0.5


@inner
def _reach_highest_level(scan: Scan, rows: Array, count: int, last: int) -> tuple[int, bool]:
    """Add levels after row `last` up to the one that empties a compartment, if that is reached.

    Beyond it u can have a pole, where a total passes zero, which would cancel the change of sign
    at a zero just below.
    """
    population, outside = scan[3], rows[-1]
    for _ in range(_MOST_APPROACHES):
        inside, row = rows[last], rows[count]
        low, high = math.exp(inside[LOG_LEVEL]), math.exp(outside[LOG_LEVEL])
        share = _share_until_empty(inside, outside, population)
        if share * (high - low) < 1e-11 * low:
            return count, True
        _between(inside, outside, share, row)
        row[LOG_LEVEL] = math.log(low + share * (high - low))
        if not _hold(scan, row):
            copy(row, outside)
            continue
        last, count = _sort_in(rows, count), count + 1
        for index in range(STATE, len(row)):
            if outside[index] < -1e-12 * population and rows[last, index] < 1e-11 * population:
                return count, True
    return count, False


@inner
def _suspect_extrema(left: Array, right: Array) -> tuple[float, float]:
    """The extrema of Hermite's cubic for u that may hide two zeros, as shares of the interval.

    Any other is NaN.
    """
    start, end, width = left[FORCING], right[FORCING], right[LOG_LEVEL] - left[LOG_LEVEL]
    linear, last = left[FORCING_SLOPE] * width, right[FORCING_SLOPE] * width
    square, cube = 3 * (end - start) - 2 * linear - last, linear + last - 2 * (end - start)
    pivot = -(square + math.copysign(math.sqrt(square * square - 3 * linear * cube), square))
    one, other = pivot / (3 * cube), linear / pivot
    if not start * end > 0:
        both = 1e-9 < one < 1 - 1e-9 and 1e-9 < other < 1 - 1e-9
        return (one, other) if both else (math.nan, math.nan)

    def if_dipping(share: float) -> float:
        height = start + share * (linear + share * (square + share * cube))
        dips = height * math.copysign(1.0, start) < 0.7 * min(abs(start), abs(end))
        return share if dips and 1e-9 < share < 1 - 1e-9 else math.nan

    return if_dipping(one), if_dipping(other)


@inner
def _resolve_extrema(scan: Scan, rows: Array, count: int) -> int:
    """Add a level at each suspect extremum, and return the new number of rows."""
    guessed = count
    for place in range(count - 1):
        for share in _suspect_extrema(rows[place], rows[place + 1]):
            if not math.isnan(share):
                if guessed - count == _MOST_EXTREMA:
                    return count
                _between(rows[place], rows[place + 1], share, rows[guessed])
                guessed += 1
    for place in range(count, guessed):
        if _hold(scan, rows[place]):
            copy(rows[place], rows[count])
            _sort_in(rows, count)
            count += 1
    return count


@inner
def _noise(scan: Scan, drug_free: Array) -> float:
    """Below this, u is rounding."""
    address, time, values, _, work, _ = scan
    linearise(address, time, values, drug_free, work)
    fastest = 0.0
    for index in range(len(drug_free)):
        if abs(work[system_row(work) + index, index]) > fastest:
            fastest = min(abs(work[system_row(work) + index, index]), 1e308)
    return 1e-14 * fastest


@inner
def _hold_each(scan: Scan, levels: Array, drug_free: Array, rows: Array) -> tuple[int, bool]:
    """The number of feasible rows, and whether they reach up to the highest feasible level."""
    population, work = scan[3], scan[4]
    affected = 0.0
    for index in range(len(drug_free)):
        affected += work[AFFECTED, index]
    count, unbroken = 0, len(levels)
    for place in range(len(levels)):
        row, level = rows[count], population * levels[place]
        row[LOG_LEVEL] = math.log(level)
        for index in range(len(drug_free)):
            row[STATE + index] = level / affected if work[AFFECTED, index] else drug_free[index]
        if _hold(scan, row):
            count += 1
        elif place < unbroken:
            unbroken = place
            copy(row, rows[-1])
    if unbroken in (0, len(levels)):
        return count, unbroken > 0
    added, reached = _reach_highest_level(scan, rows, count, unbroken - 1)
    return added, reached and count == unbroken


@kernel(INT, FLOAT, READ_VECTOR, FLOAT, MATRIX, INTEGERS, *[READ_VECTOR] * 3, MATRIX)
def scan_levels(
    address: int,
    time: float,
    values: Array,
    population: float,
    work: Array,
    pivots: Array,
    route: Array,
    levels: Array,
    drug_free: Array,
    rows: Array,
) -> tuple[int, bool, float]:
    """Fill `rows`. Returns how many there are, whether they are complete, and the noise in u."""
    scan = (address, time, values, population, work, pivots)
    copy(route, work[_ROUTE])
    count, complete = _hold_each(scan, levels, drug_free, rows)
    noise, silent = _noise(scan, drug_free), 0
    for place in range(count):
        silent += abs(rows[place, FORCING]) <= noise
    if silent > len(levels) / 4:
        return 0, False, noise  # every level is an equilibrium, as when nobody leaves
    for _ in range(_MOST_REFINEMENTS):
        before, count = count, _resolve_extrema(scan, rows, count)
        if count == before:
            break
    return count, complete, noise


@kernel(INT, FLOAT, READ_VECTOR, FLOAT, MATRIX, INTEGERS, VECTOR)
def hold_level(
    address: int,
    time: float,
    values: Array,
    population: float,
    work: Array,
    pivots: Array,
    row: Array,
) -> None:
    """Complete one more row, with the matrix that `scan_levels` was given."""
    _hold((address, time, values, population, work, pivots), row)
