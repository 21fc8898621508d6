"""How compiled loops read a timetable: a row for each stretch of time with smooth rates.

A row holds the entries named below, then the parameters. While an intervention is phased in, there
follow the parameters' coefficients as polynomials in the time since ORIGIN, lowest power first.
"""

import math

from models.base.arrays import Array
from models.base.compiled import INT, MATRIX, STACK, evaluate, inlined, inner, interrupted, kernel

BEGIN, END = 0, 1
# The clock is kept between these, so that a rate that jumps at an edge is read on the right side.
EARLIEST, LATEST = 2, 3
SINCE = 4  # events after this time, and no later than BEGIN, fire as the stretch begins
ORIGIN, SPAN = 5, 6  # the begin and length of the scenario's segment, of which this may be a part
DEGREE, PARAMETERS = 7, 8
HEAD = 9

# A share of the time itself: above the rounding of an edge to `_EDGE_DIGITS`.
MARGIN = 1e-12
FIRST_MOMENT = 1e-30
_EDGE_DIGITS = 13
_SCANS = 512
NO_ROOM, INTERRUPTED = -1, -2


@inner
def _phase_in(row: Array, time: float) -> None:
    count = int(row[PARAMETERS])
    for parameter in range(HEAD, HEAD + count):
        value = 0.0
        for power in range(int(row[DEGREE]), -1, -1):
            value = value * (time - row[ORIGIN]) + row[parameter + (power + 1) * count]
        row[parameter] = value


@inlined
def evaluate_in(address: int, row: Array, elapsed: float, state: Array, out: Array) -> None:
    """Run a program at some time after the stretch's begin."""
    time = min(max(row[BEGIN] + elapsed, row[EARLIEST]), row[LATEST])
    if row[DEGREE] > 0:
        _phase_in(row, time)
    evaluate(address, time, state, row[HEAD:], out)


@inner
def jacobian_in(address: int, row: Array, elapsed: float, state: Array, out: Array) -> None:
    """The Jacobian as an implicit method wants it."""
    evaluate_in(address, row, elapsed, state, out)
    for equation in range(len(state)):
        for column in range(len(state)):
            # Pivoting would leak round-off into a compartment that must stay empty, and an unstable
            # drug-free state would grow an epidemic from it. Without its column, it stays exact.
            # The slope of a root is infinite at zero; Newton's method can do without that too.
            if state[column] == 0 or not abs(out[equation, column]) < math.inf:
                out[equation, column] = 0.0


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(min(len(source), len(target))):
        target[index] = source[index]


@inner
def fire_events(address: int, row: Array, compartments: int, state: Array, spare: Array) -> None:
    """`address` is that of the model's jumps, or 0. `spare` is longer than the compartments."""
    if address:
        copy(state, spare)
        spare[compartments] = row[SINCE]
        if row[DEGREE] > 0:
            _phase_in(row, row[BEGIN])
        evaluate(address, row[BEGIN], spare, row[HEAD:], state)


@inner
def _switched(address: int, row: Array, time: float, work: Array) -> bool:
    """Whether the switches at `time` differ from those in the first row of `work`."""
    if row[DEGREE] > 0:
        _phase_in(row, time)
    evaluate(address, time, work[0], row[HEAD:], work[1])
    for index in range(work.shape[1]):
        if work[1, index] < work[0, index] or work[1, index] > work[0, index]:
            return True
    return False


@inner
def _next_switch(address: int, row: Array, work: Array) -> float:
    """The first time in the stretch at which a switch moves, or else its end."""
    low = row[EARLIEST]
    _switched(address, row, low, work)
    copy(work[1], work[0])
    while low < row[LATEST]:
        high = min(max(low + row[SPAN] / _SCANS, low * (1 + MARGIN)), row[LATEST])
        if _switched(address, row, high, work):
            while high - low > 1e-15 * high:
                middle = (low + high) / 2
                if _switched(address, row, middle, work):
                    high = middle
                else:
                    low = middle
            scale = 10.0 ** (_EDGE_DIGITS - 1 - math.floor(math.log10(high)))
            edge = math.floor(high * scale + 0.5) / scale
            return edge if edge < row[LATEST] else row[END]
        low = high
    return row[END]


@inner
def _split_one(address: int, table: Array, split: Array, work: Array, budget: int) -> int:
    count = 0
    for index in range(len(table)):
        begin = table[index, BEGIN]
        while begin < table[index, END]:
            if count == len(split):
                return NO_ROOM
            if count % 16 == 15 and interrupted(budget):
                return INTERRUPTED
            row = split[count]
            copy(table[index], row)
            row[BEGIN] = begin
            row[EARLIEST] = max(begin * (1 + MARGIN), FIRST_MOMENT)
            if count:
                row[SINCE] = split[count - 1, BEGIN]
            begin = _next_switch(address, row, work)
            row[END] = begin
            row[LATEST] = begin * (1 - MARGIN)
            count += 1
    return count


@kernel(INT, STACK, STACK, MATRIX, INT)
def split_at_switches(address: int, tables: Array, split: Array, work: Array, budget: int) -> int:
    """Give each corner, jump and event an edge. Returns the rows that the longest table needs."""
    most = 0
    for run in range(len(tables)):
        count = _split_one(address, tables[run], split[run], work, budget)
        if count < 0:
            return count
        most = max(most, count)
    return most
