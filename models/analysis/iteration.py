"""Newton's method for an equilibrium as a compiled loop, in parts that other loops use too.

A loop works in one matrix, two columns wider than the compartments. It has the rows named below,
then three blocks: the laws, the model's linearisation, and the system to solve.
"""

import math

from models.base.arrays import Array
from models.base.compiled import (
    FLOAT,
    INT,
    INTEGERS,
    MATRIX,
    READ_MATRIX,
    VECTOR,
    evaluate,
    inlined,
    inner,
    kernel,
)
from models.base.linear import factorise, substitute

# For each compartment: 1 if affected; what settles it; and the total of its law, if that does.
AFFECTED, SETTLED_BY, TOTAL, STEP, SLOPE, FIRST_SPARE = range(6)
OWN_EQUATION, LAW, NOTHING = range(3)
LAWS = 16  # the rows from FIRST_SPARE to here are each loop's own


@inlined
def system_row(work: Array) -> int:
    return LAWS + 2 * (work.shape[1] - 2)


@inner
def level_of(state: Array, work: Array) -> float:
    level = 0.0
    for index in range(work.shape[1] - 2):
        level += work[AFFECTED, index] * state[index]
    return level


@inner
def linearise(address: int, time: float, values: Array, state: Array, work: Array) -> None:
    """Put the Jacobian and the slopes by one parameter in the system, and the residuals in STEP."""
    size, system = work.shape[1] - 2, work[system_row(work) :]
    linear = work[LAWS + size :]
    evaluate(address, time, state, values, linear)
    for row in range(size):
        for column in range(size + 1):
            system[row, column] = linear[row, column]
        work[STEP, row] = linear[row, size + 1]


@inner
def constrain(state: Array, work: Array) -> None:
    """Replace the equations that laws stand in for, and fix the compartments that cannot move."""
    size, system = work.shape[1] - 2, work[system_row(work) :]
    for row in range(size):
        if work[SETTLED_BY, row] == LAW:
            work[STEP, row], system[row, size] = -work[TOTAL, row], 0.0
            for column in range(size):
                system[row, column] = work[LAWS + row, column]
                work[STEP, row] += work[LAWS + row, column] * state[column]
    for row in range(size):
        if work[SETTLED_BY, row] == NOTHING:
            for other in range(size + 1):
                system[row, other] = system[other, row] = 0.0
            work[STEP, row], system[row, row] = 0.0, 1.0


@kernel(INT, FLOAT, READ_MATRIX, MATRIX, FLOAT, INT, MATRIX, INTEGERS, VECTOR)
def approach(
    address: int,
    time: float,
    sets: Array,
    states: Array,
    tolerance: float,
    iterations: int,
    work: Array,
    pivots: Array,
    last_steps: Array,
) -> None:
    """Move each state towards rest under its parameter set, until its step is within `tolerance`.

    A step is measured against the number affected for those, and against everybody for the rest.
    """
    size, system = work.shape[1] - 2, work[system_row(work) :]
    for run in range(len(states)):
        state = states[run]
        for _ in range(iterations):
            linearise(address, time, sets[run], state, work)
            constrain(state, work)
            factorise(system, pivots[:size])
            substitute(system, pivots[:size], work[STEP])
            everybody, longest = 0.0, 0.0
            for index in range(size):
                state[index] -= work[STEP, index]
                everybody += abs(state[index])
            level = abs(level_of(state, work))
            for index in range(size):
                if work[STEP, index] != 0:
                    scale = level if work[AFFECTED, index] else everybody
                    longest = max(longest, abs(work[STEP, index]) / scale)
            last_steps[run] = longest if everybody < math.inf else math.nan
            if not last_steps[run] > tolerance:
                break
