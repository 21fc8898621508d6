"""What is watched during an adaptive solve: its work, its budget, explosions and troughs."""

from typing import Any

import numba
import numpy as np

from models.base.arrays import Array
from models.base.compiled import WORK_PER_CHECK, inlined, inner, interrupted
from models.solvers.stretch import SPAN, copy, evaluate_in

EXPLOSION = 1e30
SHORTEST_STEP = 1e-14  # as a share of the time elapsed
# The one-step methods estimate the error of an order below their own. At this multiple of the
# tolerance, whole runs are still as accurate as LSODA's.
_TOLERANCE_FACTOR = 5.0
RUNNING, FINISHED, STIFF, EXPLODED, UNDEFINED, OUT_OF_STEPS, INTERRUPTED, TROUGH, NO_ROOM = range(9)

# The settings of a solve, then how far it has come. Loops are given an array of one such record.
RECORD = np.dtype(
    [
        *((address, "i8") for address in ("rhs", "jumps", "budget")),
        *((count, "i8") for count in ("cost", "compartments", "most_steps")),
        *((size, "f8") for size in ("relative", "floor", "longest", "horizon")),
        *((count, "i8") for count in ("jacobian", "status", "stretch", "written", "steps", "work")),
        *((time, "f8") for time in ("elapsed", "step")),
    ]
)
NOT_BEGUN = (0,) * 8
RECORDS = numba.types.Array(numba.from_dtype(RECORD), 1, "C")
Record = Any

# The rows of the `watched` matrix, which ends in a square block for the low compartments' slopes.
AFFECTED, FILLED, _LOW, _PROBE, _PROBED, BLOCK = range(6)


@inlined
def allowed(job: Record, absolute: float, old: float, new: float) -> float:
    """The error that one step may make in a compartment."""
    return absolute + _TOLERANCE_FACTOR * job.relative * max(abs(old), abs(new))


@inner
def spend(job: Record, evaluations: int) -> None:
    """Count one step, and set the status if the solve must stop."""
    job.steps += 1
    job.work += evaluations * job.cost
    if job.steps > job.most_steps:
        job.status = OUT_OF_STEPS
    elif job.work > WORK_PER_CHECK:
        job.work = 0
        if interrupted(job.budget):
            job.status = INTERRUPTED


@inner
def _grows(block: Array, size: int) -> bool:
    """Whether a matrix with no negative entry off its diagonal has a positive eigenvalue.

    It has none if and only if elimination meets only negative pivots (Berman and Plemmons,
    "Nonnegative Matrices in the Mathematical Sciences").
    """
    for pivot in range(size):
        if block[pivot, pivot] >= 0:
            return True
        for row in range(pivot + 1, size):
            factor = block[row, pivot] / block[pivot, pivot]
            if factor != 0:
                for column in range(pivot + 1, size):
                    block[row, column] -= factor * block[pivot, column]
    return False


@inner
def inspect(
    job: Record, row: Array, elapsed: float, state: Array, slope: Array, watched: Array
) -> None:
    """Stop at an explosion, or where an affected compartment is below the floor and would multiply.

    In such a trough the solver's noise regrows in place of the people.
    """
    count = 0
    for index in range(len(state)):
        if not abs(state[index]) < EXPLOSION:
            job.status = EXPLODED
            return
        if state[index] != 0:
            watched[FILLED, index] = watched[AFFECTED, index]
        if watched[FILLED, index] and abs(state[index]) < job.floor:
            watched[_LOW, count] = index
            count += 1
    block = watched[BLOCK:]
    for column in range(count):
        copy(state, watched[_PROBE])
        watched[_PROBE, int(watched[_LOW, column])] += job.floor
        evaluate_in(job.rhs, row, elapsed, watched[_PROBE], watched[_PROBED])
        for place in range(count):
            index = int(watched[_LOW, place])
            rate = (watched[_PROBED, index] - slope[index]) / job.floor
            block[place, column] = rate - 1 / row[SPAN] if place == column else max(rate, 0.0)
    job.work += count * job.cost
    if count and _grows(block, count):
        job.status = TROUGH
