"""The explicit Runge-Kutta pair of orders 5 and 4 of Dormand and Prince.

The pair, its dense output, the proportional-integral control of the step and the test for
stiffness follow Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations", I and II.
"""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import (
    inlined,
    inner,
)
from models.solvers.stretch import BEGIN, END, copy, evaluate_in
from models.solvers.watch import (
    RUNNING,
    SHORTEST_STEP,
    STIFF,
    Record,
    allowed,
    inspect,
    spend,
)

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
# The last stage is at the new state, and is the next step's first.
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)

_SAFETY = 0.9
_MEMORY_EXPONENT = 0.04
_ERROR_EXPONENT = 1 / 5 - 0.75 * _MEMORY_EXPONENT
_LEAST_FACTOR, _MOST_FACTOR = 0.2, 10.0
_LEAST_REMEMBERED = math.log(1e-4)  # of the last step's error
_FIRST_CHANGE = 0.01  # the share by which the first step may move any compartment

# A step that accuracy limits is a tenth of the fastest time scale or so. One that is much longer
# is limited by a mode that has died away.
_STIFF_REACH = 0.8
_STIFF_STEPS = 12
# Handing over costs about as much as this many more explicit steps.
_STEPS_WORTH_HANDING_OVER = 500
_STEPS_PER_INSPECTION = 4

# The rows of `work`: seven slopes, then these.
STATE, _NEW, _SIXTH = 7, 8, 9
WORK_ROWS = 10


@inlined
def _stage(job: Record, row: Array, step: float, work: Array, stage: int) -> None:
    point = _SIXTH if stage == 5 else _NEW
    for index in range(work.shape[1]):
        change = 0.0
        for earlier in range(stage):
            change += _STAGES[stage, earlier] * work[earlier, index]
        work[point, index] = work[STATE, index] + step * change
    evaluate_in(job.rhs, row, job.elapsed + _NODES[stage] * step, work[point], work[stage])


@inner
def _try_step(job: Record, row: Array, step: float, work: Array) -> None:
    # Written out, each stage is compiled with its own constants.
    _stage(job, row, step, work, np.int64(1))
    _stage(job, row, step, work, np.int64(2))
    _stage(job, row, step, work, np.int64(3))
    _stage(job, row, step, work, np.int64(4))
    _stage(job, row, step, work, np.int64(5))
    _stage(job, row, step, work, np.int64(6))


@inner
def _judge(job: Record, step: float, absolute: Array, work: Array) -> tuple[float, bool]:
    """The error as a multiple of the tolerance, and whether stiffness limits the step."""
    error, slope_gap, state_gap = 0.0, 0.0, 0.0
    for index in range(len(absolute)):
        weight = 1 / allowed(job, absolute[index], work[STATE, index], work[_NEW, index])
        estimate = 0.0
        for stage in range(7):
            estimate += _ERROR[stage] * work[stage, index]
        estimate = abs(step * estimate) * weight
        if not estimate + abs(work[_NEW, index]) < np.inf:
            return np.inf, False
        error = max(error, estimate)
        slope_gap = max(slope_gap, abs(work[6, index] - work[5, index]) * weight)
        state_gap = max(state_gap, abs(work[_NEW, index] - work[_SIXTH, index]) * weight)
    return error, step * slope_gap > _STIFF_REACH * state_gap


@inner
def _report(job: Record, row: Array, step: float, times: Array, work: Array, out: Array) -> None:
    """Write the states at the times within an accepted step."""
    first = job.written
    while job.written < len(times) and times[job.written] - row[BEGIN] < job.elapsed + step:
        job.written += 1
    if job.written == first:
        return
    for index in range(work.shape[1]):
        curve = 0.0
        for stage in range(7):
            curve += step * _DENSE[stage] * work[stage, index]
        rise = work[_NEW, index] - work[STATE, index]
        early = step * work[0, index] - rise
        late = rise - step * work[6, index] - early
        for place in range(first, job.written):
            share = (times[place] - row[BEGIN] - job.elapsed) * (1 / step)
            bend = early + share * (late + (1 - share) * curve)
            out[place, index] = work[STATE, index] + share * (rise + (1 - share) * bend)


@inner
def _first_step(job: Record, length: float, absolute: Array, work: Array) -> float:
    step = _FIRST_CHANGE * length
    for index in range(len(absolute)):
        size = abs(work[STATE, index])
        if size > absolute[index] and step * abs(work[0, index]) > _FIRST_CHANGE * size:
            step = _FIRST_CHANGE * size / abs(work[0, index])
    return step


@inner
def cross(
    job: Record, row: Array, times: Array, absolute: Array, work: Array, watched: Array, out: Array
) -> None:
    """Step to the end of a stretch. Its clock starts at 0, so first steps can be very short."""
    length = row[END] - row[BEGIN]
    evaluate_in(job.rhs, row, 0.0, work[STATE], work[0])
    inspect(job, row, 0.0, work[STATE], work[0], watched)
    job.step = _first_step(job, length, absolute, work)
    remembered, stiff_steps, accepted = _LEAST_REMEMBERED, 0, 0
    while job.status == RUNNING and job.elapsed < length and job.written < len(times):
        step, remaining = min(job.step, job.longest), length - job.elapsed
        slow = stiff_steps >= _STIFF_STEPS and remaining > _STEPS_WORTH_HANDING_OVER * job.step
        if slow or not step > max(SHORTEST_STEP * job.elapsed, 1e-300):
            job.status = STIFF
            return
        last = step * 1.01 >= remaining
        if last:
            step = remaining
        _try_step(job, row, step, work)
        spend(job, 8)
        error, stiff = _judge(job, step, absolute, work)
        if error > 1:
            job.step = step * max(_SAFETY * error**-_ERROR_EXPONENT, _LEAST_FACTOR)
            continue
        log_error = math.log(error)
        factor = _SAFETY * math.exp(_MEMORY_EXPONENT * remembered - _ERROR_EXPONENT * log_error)
        job.step = step * min(factor, _MOST_FACTOR)
        remembered = max(log_error, _LEAST_REMEMBERED)
        stiff_steps = min(stiff_steps + 1, _STIFF_STEPS) if stiff else max(stiff_steps - 1, 0)
        _report(job, row, step, times, work, out)
        job.elapsed = length if last else job.elapsed + step
        copy(work[_NEW], work[STATE])
        copy(work[6], work[0])
        accepted += 1
        ending = last or job.written == len(times)
        if job.status == RUNNING and (ending or accepted % _STEPS_PER_INSPECTION == 0):
            inspect(job, row, job.elapsed, work[STATE], work[0], watched)
