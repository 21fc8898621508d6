"""The linearly implicit method RODAS, of orders 4 and 3, for small stiff systems.

Its constants and dense output are from Hairer and Wanner, "Solving Ordinary Differential Equations
II". Each step factorises the Jacobian anew and needs it exact, so a large system, or one whose
rates move with time, is left to LSODA. On a small one, a call from SciPy's LSODA costs more than a
whole step here.
"""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import inner
from models.base.linear import factorise, substitute
from models.solvers.stretch import BEGIN, END, copy, evaluate_in, jacobian_in
from models.solvers.watch import RUNNING, SHORTEST_STEP, STIFF, Record, allowed, inspect, spend

MOST_STATES = 16

_GAMMA = 0.25
_FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
# Where each stage is evaluated. The last stage is then the error, and completes the step.
_POINTS = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_FIFTH, 0],
        [*_FIFTH, 1],
    ]
)
_COUPLINGS = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [
            8.083246795921522,
            -7.981132988064893,
            -31.52159432874371,
            16.31930543123136,
            -6.058818238834054,
        ],
    ]
)
_DENSE = np.array(
    [
        [
            10.12623508344586,
            -7.487995877610167,
            -34.80091861555747,
            -7.992771707568823,
            1.025137723295662,
        ],
        [
            -0.6762803392801253,
            6.087714651680015,
            16.43084320892478,
            24.76722511418386,
            -6.594389125716872,
        ],
    ]
)
_STAGES = len(_POINTS)

_SAFETY = 0.9
_LEAST_FACTOR, _MOST_FACTOR = 0.2, 6.0
_STEPS_PER_INSPECTION = 2
# Past this, rounding or a corner is likely to be holding the steps down, and LSODA may do better.
_MOST_STEPS = 20_000

# The rows of `work`: the stages, then these, then the matrix.
_SLOPE, _NEW, MATRIX_ROW = range(_STAGES, _STAGES + 3)


@inner
def _try_step(
    job: Record, row: Array, step: float, state: Array, work: Array, pivots: Array
) -> None:
    matrix = work[MATRIX_ROW:]
    jacobian_in(job.jacobian, row, job.elapsed, state, matrix)
    for index in range(len(state)):
        matrix[index, index] -= 1 / (_GAMMA * step)
    factorise(matrix, pivots)
    for stage in range(_STAGES):
        for index in range(len(state)):
            change = 0.0
            for earlier in range(stage):
                change += _POINTS[stage, earlier] * work[earlier, index]
            work[_NEW, index] = state[index] + change
        evaluate_in(job.rhs, row, job.elapsed, work[_NEW], work[stage])
        if not stage:
            copy(work[0], work[_SLOPE])
        for index in range(len(state)):
            coupled = 0.0
            for earlier in range(stage):
                coupled += _COUPLINGS[stage, earlier] * work[earlier, index]
            work[stage, index] = -work[stage, index] - coupled * (1 / step)
        substitute(matrix, pivots, work[stage])


@inner
def _complete(job: Record, absolute: Array, state: Array, work: Array) -> float:
    """Finish the new state, and return its error as a multiple of the tolerance."""
    error = 0.0
    for index in range(len(state)):
        work[_NEW, index] += work[_STAGES - 1, index]
        old, new = state[index], work[_NEW, index]
        limit = allowed(job, absolute[index], old, new)
        # An implicit step can pass through an explosion, and come back from minus infinity.
        if not abs(new) < math.inf or (old > limit and new < -limit and work[_SLOPE, index] > 0):
            return math.inf
        error = max(error, abs(work[_STAGES - 1, index]) / limit)
    return error


@inner
def _report(
    job: Record, row: Array, step: float, times: Array, state: Array, work: Array, out: Array
) -> None:
    while job.written < len(times) and times[job.written] - row[BEGIN] < job.elapsed + step:
        share = (times[job.written] - row[BEGIN] - job.elapsed) / step
        for index in range(len(state)):
            bend = 0.0
            for stage in range(_STAGES - 1):
                bend += (_DENSE[0, stage] + share * _DENSE[1, stage]) * work[stage, index]
            rise = work[_NEW, index] - state[index]
            out[job.written, index] = state[index] + share * (rise + (1 - share) * bend)
        job.written += 1


@inner
def finish(
    job: Record,
    row: Array,
    times: Array,
    absolute: Array,
    state: Array,
    work: Array,
    pivots: Array,
    watched: Array,
    out: Array,
) -> None:
    """Step on to the end of a stretch, or leave the status at STIFF."""
    length, proposed, job.status = row[END] - row[BEGIN], job.step, RUNNING
    for attempt in range(_MOST_STEPS):
        if not proposed > max(SHORTEST_STEP * job.elapsed, 1e-300):
            break
        last = proposed * 1.01 >= length - job.elapsed
        step = length - job.elapsed if last else proposed
        _try_step(job, row, step, state, work, pivots)
        spend(job, 12 + len(state))
        error = _complete(job, absolute, state, work)
        factor = _SAFETY / math.sqrt(math.sqrt(error))
        proposed = step * min(max(factor, _LEAST_FACTOR), _MOST_FACTOR)
        if error <= 1:
            _report(job, row, step, times, state, work, out)
            job.elapsed = length if last else job.elapsed + step
            copy(work[_NEW], state)
            done = last or job.written == len(times)
            if job.status == RUNNING and (done or attempt % _STEPS_PER_INSPECTION == 0):
                evaluate_in(job.rhs, row, job.elapsed, state, work[_SLOPE])
                inspect(job, row, job.elapsed, state, work[_SLOPE], watched)
            if done:
                return
        if job.status != RUNNING:
            return
    job.status = STIFF
