"""The compiled search of `newton.Balance`, which describes it."""

import math

from models.base.arrays import Array
from models.base.compiled import (
    FLOAT,
    INT,
    INTEGERS,
    MATRIX,
    READ_VECTOR,
    VECTOR,
    evaluate,
    inner,
    kernel,
)
from models.base.linear import factorise, substitute

_LONGEST_STEP = 2.5  # in the logarithm of any compartment
_ITERATIONS = 60
_CONVERGED = 1e-7  # the step that is then still taken squares the error
_MISSING_SIDE = 1e-9

# The rows of `work`, which is as wide as the present compartments; then the system to solve.
_GAIN_SLOPES, _LOSS_SLOPES, _STEP, SYSTEM = range(4)


@inner
def _flow_sides(
    moves: Array, rates: Array, slopes: Array, state: Array, present: Array, work: Array
) -> tuple[float, float]:
    """One equation's inflow and outflow. Their slopes, by the logarithms, are left in `work`."""
    gains, losses = 0.0, 0.0
    for flow in range(len(moves)):
        if moves[flow] != 0:
            term = moves[flow] * rates[flow]
            side, weight = (_LOSS_SLOPES, -moves[flow]) if term < 0 else (_GAIN_SLOPES, moves[flow])
            gains += 0.0 if term < 0 else term
            losses -= term if term < 0 else 0.0
            for column in range(len(present)):
                work[side, column] += (
                    weight * slopes[flow, present[column]] * state[present[column]]
                )
    return gains, losses


@inner
def _law_sides(law: Array, state: Array, present: Array, work: Array) -> tuple[float, float]:
    """As `_flow_sides`, for weights that are followed by their total."""
    gains, losses = max(-law[-1], 0.0), max(law[-1], 0.0)
    for column in range(len(present)):
        work[_GAIN_SLOPES, column] = state[present[column]] * max(law[column], 0.0)
        work[_LOSS_SLOPES, column] = state[present[column]] * max(-law[column], 0.0)
        gains += work[_GAIN_SLOPES, column]
        losses += work[_LOSS_SLOPES, column]
    return gains, losses


@inner
def _enter(row: int, gains: float, losses: float, work: Array) -> None:
    """Write log(gains / losses) and its slopes into the system."""
    steepness = 0.0
    for column in range(work.shape[1]):
        steepness += abs(work[_GAIN_SLOPES, column] - work[_LOSS_SLOPES, column])
    # A rate such as r*S*(1 - S/K) holds both sides, so one of ours may be missing.
    padding = steepness if min(gains, losses) <= _MISSING_SIDE * steepness else 0.0
    idle = 1.0 if gains + losses + padding == 0 else 0.0
    gains, losses = gains + padding + idle, losses + padding + idle
    for column in range(work.shape[1]):
        slope = work[_GAIN_SLOPES, column] / gains - work[_LOSS_SLOPES, column] / losses
        work[SYSTEM + row, column] = slope
        work[_GAIN_SLOPES, column] = work[_LOSS_SLOPES, column] = 0.0
    work[SYSTEM + row, row] += idle
    work[_STEP, row] = math.log(gains / losses)


@inner
def _longest(vector: Array) -> float:
    longest = 0.0
    for entry in vector:
        longest = max(longest, abs(entry)) if abs(entry) < math.inf else math.inf
    return longest


@kernel(
    INT, INT, FLOAT, READ_VECTOR, INTEGERS, MATRIX, MATRIX, MATRIX, VECTOR, MATRIX, MATRIX, INTEGERS
)
def balance(
    rates_at: int,
    slopes_at: int,
    time: float,
    values: Array,
    present: Array,
    moves: Array,
    laws: Array,
    states: Array,
    rates: Array,
    slopes: Array,
    work: Array,
    pivots: Array,
) -> None:
    """Bring each state to rest, or make its first entry NaN. A row without a law is NaN there."""
    for run in range(len(states)):
        state, rested = states[run], False
        for _ in range(_ITERATIONS):
            evaluate(rates_at, time, state, values, rates)
            evaluate(slopes_at, time, state, values, slopes)
            for row in range(len(present)):
                if math.isnan(laws[row, 0]):
                    gains, losses = _flow_sides(moves[row], rates, slopes, state, present, work)
                else:
                    gains, losses = _law_sides(laws[row], state, present, work)
                _enter(row, gains, losses, work)
            residual = _longest(work[_STEP])
            factorise(work[SYSTEM:], pivots)
            substitute(work[SYSTEM:], pivots, work[_STEP])
            length = _longest(work[_STEP])
            if length == math.inf:
                break
            for row in range(len(present)):
                state[present[row]] *= math.exp(
                    -work[_STEP, row] * min(1.0, _LONGEST_STEP / length)
                )
            rested = max(length, residual) < _CONVERGED
            if rested:
                break
        if not rested:
            state[0] = math.nan
