"""The rest of a stiff stretch, by LSODA with the exact Jacobian.

LSODA is from Petzold, "Automatic Selection of Methods for Solving Stiff and Nonstiff Systems of
Ordinary Differential Equations". SciPy's `odeint` runs its loop compiled, and the two functions
that it calls here are compiled too, so no Python runs between the start and the end.
"""

import warnings

import numpy as np

from models.base.arrays import Array
from models.base.compiled import FLOAT, MATRIX, VECTOR, kernel
from models.solvers.stretch import DEGREE, copy, evaluate_in, jacobian_in
from models.solvers.watch import JOBS, RUNNING, UNDEFINED, inspect, spend

_CALLS_PER_INSPECTION = 16
# LSODA starts at first order, so far below the last explicit step.
_FIRST_STEP_SHARE = 1e-3

# Failures are raised as errors by the caller; the warning would only repeat them on the console.
warnings.filterwarnings("ignore", message=".*Run with full_output = 1")


class _Stopped(Exception):
    pass


# `odeint` hands both functions the same arguments.
_ARGUMENTS = (VECTOR, FLOAT, JOBS, VECTOR, MATRIX, VECTOR, MATRIX)


@kernel(*_ARGUMENTS)
def _slope(
    state: Array, time: float, jobs: Array, row: Array, watched: Array, slope: Array, matrix: Array
) -> Array:
    job = jobs[0]
    evaluate_in(job.rhs, row, job.elapsed + time, state, slope)
    spend(job, 4)
    total = 0.0
    for index in range(len(slope)):
        total += abs(slope[index])
    if not total < np.inf:
        job.status = UNDEFINED
    elif job.status == RUNNING and job.steps % _CALLS_PER_INSPECTION == 0:
        inspect(job, row, job.elapsed + time, state, slope, watched)
    if job.status != RUNNING:
        job.elapsed += time
        copy(state, slope)  # for the caller to tell what went wrong there
        raise _Stopped
    return slope


@kernel(*_ARGUMENTS)
def _jacobian(
    state: Array, time: float, jobs: Array, row: Array, watched: Array, slope: Array, matrix: Array
) -> Array:
    job = jobs[0]
    jacobian_in(job.jacobian, row, job.elapsed + time, state, matrix)
    job.work += len(state) ** 3 // 3
    return matrix


def follow(
    jobs: Array, row: Array, state: Array, times: Array, absolute: Array, watched: Array
) -> Array | None:
    """The states at `times`, counted from where the job stands and led by 0.

    None if LSODA gives up, or the job's status says why it was stopped; `state` is then where.
    """
    from scipy.integrate import odeint  # slow to import, and many servers never need it

    job, size = jobs[0], len(state)
    slope = np.empty(size)
    job["status"] = RUNNING
    # The clock stops at the end of the stretch, which a step beyond it would feel as a corner.
    timed = job["longest"] < np.inf or row[DEGREE] > 0
    try:
        states, report = odeint(
            # Called directly, these skip Numba's choice among types, which doubles their cost.
            _slope.get_overload(_ARGUMENTS),
            state,
            times,
            (jobs, row, watched, slope, np.empty((size, size))),
            _jacobian.get_overload(_ARGUMENTS),
            full_output=True,
            rtol=job["relative"],
            atol=absolute,
            tcrit=times[-1:] if timed else None,
            h0=max(_FIRST_STEP_SHARE * min(job["step"], times[-1]), 1e-150),
            hmax=job["longest"] if job["longest"] < np.inf else 0.0,
            mxstep=2**30,
        )
    except _Stopped:
        state[:] = slope
        return None
    return states if report["message"] == "Integration successful." else None
