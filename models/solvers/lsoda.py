"""Ordinary differential equations by LSODA, which switches to a stiff method when it must.

It is called through `odeint`, whose loop is compiled; `solve_ivp` steps in Python.
"""

import warnings

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from models.base import budget, limits
from models.base.arrays import Array, Values
from models.errors import SolveError
from models.language.tape import ScalarFunction
from models.solvers.problem import EXPLOSION, Problem, Solution, exploded

RELATIVE_TOLERANCE = 5e-9
_UNCOUNTED_STEPS = 30_000
_ABSOLUTE_TOLERANCE = 5e-14
_TROUGH = 1e-6
_DEEP_TOLERANCE = 1e-290

# Failures are raised as errors below; the warning would only repeat them on the console.
warnings.filterwarnings("ignore", category=ODEintWarning)


class _WorkLimitError(SolveError):
    pass


def solve(problem: Problem, tolerance: float = RELATIVE_TOLERANCE) -> Solution:
    def solution(times: Array) -> Array:
        absolute = np.full(len(problem.start), _ABSOLUTE_TOLERANCE * problem.smallest_start)
        # Troughs are looked for at these times too, however few the caller asked for.
        checked = times if len(times) > 100 else np.union1d(times, np.linspace(0, times[-1], 65))
        states = _first_attempt(problem, checked, tolerance, absolute)
        if states is None:
            # When the rebound comes depends on how deep the trough was, so follow it all the way.
            absolute[np.flatnonzero(problem.model.affected_mask)] = _DEEP_TOLERANCE
            states = _integrate(problem, checked, tolerance / 10, absolute)
            if _regrows_from_trough(problem, checked, states, _DEEP_TOLERANCE / _TROUGH):
                raise SolveError(
                    "Addiction falls to a level too small to represent (below 1e-284) and could "
                    "then grow again, so its return cannot be timed. Shorten the horizon or use "
                    "less extreme rates.",
                    "t_end",
                )
        return states if checked is times else states[np.searchsorted(checked, times)]

    return solution


def _first_attempt(
    problem: Problem, times: Array, relative: float, absolute: Array
) -> Array | None:
    """None if the run may have passed through a trough in which the tolerance is too coarse.

    There the noise regrows in place of the people, and negative noise ends in an explosion.
    """
    floor = _TROUGH * problem.smallest_start
    try:
        states = _integrate(problem, times, relative, absolute)
    except _WorkLimitError:
        raise
    except (SolveError, OverflowError):
        return None
    negative = states[:, np.flatnonzero(problem.model.affected_mask)].min() < -floor
    return None if negative or _regrows_from_trough(problem, times, states, floor) else states


def _integrate(problem: Problem, times: Array, relative: float, absolute: Array) -> Array:
    state, pieces = problem.start, []
    calls = 0
    for segment, wanted in zip(problem.segments, problem.times_by_segment(times), strict=True):
        rhs, jacobian = problem.bind(segment.values, state)

        def budgeted(x: Array, t: float, rhs: ScalarFunction = rhs) -> Values:
            nonlocal calls
            calls += 1
            if not calls & 1023:
                _check_work(calls, x)
            return rhs(x)

        # The clock restarts with each segment, so its first steps can be as short as they need.
        local = np.concatenate([[0.0], wanted - segment.begin, [segment.end - segment.begin]])
        deep = absolute.min() == _DEEP_TOLERANCE
        options = {"rtol": relative, "atol": absolute, "h0": 1e-150 if deep else 0.0}
        # Most solves are short, and counting their work would add a sixth to it. So a solve is
        # first tried uncounted, within few enough steps that it cannot run away.
        for function, steps in (
            (rhs, _UNCOUNTED_STEPS // len(local) + 1),
            (budgeted, limits.SOLVER_CALLS),
        ):
            states, report = odeint(
                function, state, local, Dfun=jacobian, mxstep=steps, full_output=True, **options
            )
            if report["message"] == "Integration successful.":
                break
        else:
            raise SolveError(
                "The solver could not follow the solution: it explodes, or the rates differ by "
                "too many orders of magnitude. Use less extreme values or a shorter horizon.",
                "t_end",
            )
        budget.check()
        pieces.append(states[1:-1])
        state = states[-1]
    return np.concatenate(pieces)


def _check_work(calls: int, state: Array) -> None:
    budget.check()
    if not np.abs(state).max() < EXPLOSION:
        raise exploded()
    if calls > limits.SOLVER_CALLS:
        raise _WorkLimitError(
            f"The solver reached its limit of {limits.SOLVER_CALLS:,} evaluations: the solution "
            "changes too fast for so long a horizon. Shorten the horizon or lower the fastest "
            "rate.",
            "t_end",
        )


def _regrows_from_trough(problem: Problem, times: Array, states: Array, floor: float) -> bool:
    """Whether an affected compartment is below `floor` at a time when it would multiply."""
    model = problem.model
    affected = np.flatnonzero(model.affected_mask)
    levels = np.abs(states[:, affected])
    if levels.min() >= floor:
        return False
    ever_filled = np.maximum.accumulate(levels > 0) | (problem.start[affected] > 0)
    low = (levels < floor) & ever_filled
    if not low.any():
        return False
    offset = 0
    for segment, wanted in zip(problem.segments, problem.times_by_segment(times), strict=True):
        rows = offset + np.flatnonzero(low[offset : offset + len(wanted)].any(axis=1))
        offset += len(wanted)
        if rows.size:
            rows = rows[:: -max(1, len(rows) // 16)]
            block = model.system.jacobian(problem.counters)(states[rows], segment.values)[
                :, affected
            ][..., affected]
            block = np.nan_to_num(block, posinf=0, neginf=0) * low[rows, None] * low[rows, :, None]
            if np.linalg.eigvals(block).real.max() * (segment.end - segment.begin) > 1:
                return True
    return False
