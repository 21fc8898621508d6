"""The rest of a stiff stretch, by LSODA with the exact Jacobian.

LSODA is from Petzold, "Automatic Selection of Methods for Solving Stiff and Nonstiff Systems of
Ordinary Differential Equations". SciPy's `odeint` runs its loop compiled, and the two functions
that it calls here are compiled too, so no Python runs between the start and the end.
"""

import itertools
import warnings

import numpy as np

from models.base.arrays import Array
from models.base.compiled import FLOAT, MATRIX, VECTOR, kernel
from models.solvers.stretch import DEGREE, copy, evaluate_in, jacobian_in
from models.solvers.watch import RECORDS, RUNNING, UNDEFINED, inspect, spend

_CALLS_PER_INSPECTION = 16
# LSODA always starts with its non-stiff method. Near rest, where its errors are mere rounding, it
# can stay with that for ever, or stumble. So it goes in legs, each begun with the next of these
# multiples of the last explicit step.
_STEPS_PER_LEG = 2_000
_FIRST_STEPS = (1.0, 30.0, 1e-3, 5.0, 1e-7)
_MOST_STUMBLES = 10

# Failures are raised as errors by the caller; the warning would only repeat them on the console.
warnings.filterwarnings("ignore", message=".*Run with full_output = 1")


class _Stopped(Exception):
    pass


# `odeint` hands both functions the same arguments.
_ARGUMENTS = (VECTOR, FLOAT, RECORDS, VECTOR, MATRIX, VECTOR, MATRIX)


@kernel(*_ARGUMENTS)
def _slope(
    state: Array,
    time: float,
    records: Array,
    row: Array,
    watched: Array,
    slope: Array,
    matrix: Array,
) -> Array:
    job = records[0]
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
    state: Array,
    time: float,
    records: Array,
    row: Array,
    watched: Array,
    slope: Array,
    matrix: Array,
) -> Array:
    job = records[0]
    jacobian_in(job.jacobian, row, job.elapsed + time, state, matrix)
    job.work += len(state) ** 3 // 3
    return matrix


def follow(
    records: Array, row: Array, state: Array, times: Array, absolute: Array, watched: Array
) -> Array | None:
    """The states at `times`, counted from where the job stands.

    None if LSODA gives up, or the job's status says why it was stopped; `state` is then where.
    """
    from scipy.integrate import odeint  # slow to import, and many servers never need it

    job, size = records[0], len(state)
    slope, stumbles = np.empty(size), 0
    pieces: list[Array] = []
    job["status"] = RUNNING
    # The clock stops at the end of the stretch, which a step beyond it would feel as a corner.
    timed = job["longest"] < np.inf or row[DEGREE] > 0
    multiples = itertools.cycle(_FIRST_STEPS)
    while stumbles < _MOST_STUMBLES:
        try:
            states, report = odeint(
                # Called directly, these skip Numba's choice among types, which doubles their cost.
                _slope.get_overload(_ARGUMENTS),
                state,
                np.append(0.0, times),
                (records, row, watched, slope, np.empty((size, size))),
                _jacobian.get_overload(_ARGUMENTS),
                full_output=True,
                rtol=job["relative"],
                atol=absolute,
                tcrit=times[-1:] if timed else None,
                h0=max(min(next(multiples) * job["step"], times[-1]), 1e-150),
                hmax=job["longest"] if job["longest"] < np.inf else 0.0,
                mxstep=_STEPS_PER_LEG,
            )
        except _Stopped:
            state[:] = slope
            return None
        if report["message"] == "Integration successful.":
            return np.concatenate([*pieces, states[1:]])
        stumbles += not report["message"].startswith("Excess work")
        if not report["message"].startswith(("Excess work", "Repeated")):
            return None
        # The row of the first time that was missed holds the last good state.
        missed = int(np.argmax(report["tcur"] < times))
        reached = report["tcur"][missed]
        pieces.append(states[1 : missed + 1])
        state[:], times = states[missed + 1], times[missed:] - reached
        job["elapsed"] += reached
    return None
