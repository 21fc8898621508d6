"""The fifth-order Adams-Bashforth-Moulton method with a fixed step.

Four steps of Butcher's six-stage Runge-Kutta method start it; each later step predicts, evaluates,
corrects and evaluates. This is the method of Maulida, Side and Syam, "Numerical Solution of Drug
Addiction Mathematical Model Using Adams Moulton Method". Being explicit, it is a poor choice for
a stiff problem: the step must resolve the fastest rate for the whole run.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array, Values
from models.scenario import Segment
from models.solvers.problem import Problem, Solution

# Newest slope first.
PREDICTOR = np.array([1901, -2774, 2616, -1274, 251]) / 720
CORRECTOR = np.array([251, 646, -264, 106, -19]) / 720
STARTING_STEPS = 4

_STAGES = (
    (1 / 4,),
    (1 / 8, 1 / 8),
    (0, -1 / 2, 1),
    (3 / 16, 0, 0, 9 / 16),
    (-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7),
)
_STAGE_WEIGHTS = np.array([7, 0, 32, 12, 32, 7]) / 90


def runge_kutta_stages(
    rhs: Callable[[Array], Array | Values], state: Array, h: float | Array
) -> Array:
    """The six slopes k1 to k6."""
    slopes = np.empty((6, *state.shape))
    flat = slopes.reshape(6, -1)
    slopes[0] = rhs(state)
    for count, weights in enumerate(_STAGES, start=1):
        slopes[count] = rhs(state + h * np.dot(weights, flat[:count]).reshape(state.shape))
    return slopes


def runge_kutta_step(
    rhs: Callable[[Array], Array | Values], state: Array, h: float | Array
) -> Array:
    slopes = runge_kutta_stages(rhs, state, h).reshape(6, -1)
    return state + h * (_STAGE_WEIGHTS @ slopes).reshape(state.shape)


@dataclass(frozen=True)
class Steps:
    """The states after 0, 1, 2, ... whole steps, and the predictions that they corrected."""

    states: Array
    predicted: Array


def march(problem: Problem, segment: Segment, state: Array, h: float) -> Steps:
    count = math.floor((segment.end - segment.begin) / h + 1e-9)
    rhs = problem.rhs.bind(segment.values)
    # Slopes and states alternate, so one product gives the predictor and the corrector's history.
    history = np.empty((2 * count + 2, len(state)))
    predicted = np.full((count + 1, len(state)), np.nan)
    weights = np.zeros((2, 10))
    weights[0, ::2] = h * PREDICTOR[::-1]
    weights[1, 2::2] = h * CORRECTOR[:0:-1]
    weights[:, 9] = 1
    newest = np.full(len(state), h * CORRECTOR[0])
    history[0], history[1] = rhs(state), state
    for step in range(1, count + 1):
        row = 2 * step
        if step <= STARTING_STEPS:
            state = runge_kutta_step(rhs, state, h)
        else:
            both = weights.dot(history[row - 10 : row])
            predicted[step] = guess = both[0]
            state = both[1] + newest * rhs(guess)
        history[row], history[row + 1] = rhs(state), state
        if not step & 1023:
            budget.check()
            if not np.isfinite(state).all():
                raise OverflowError
    return Steps(history[1::2], predicted)


def solve(problem: Problem, h: float) -> Solution:
    limits.require(
        problem.segments[-1].end / h,
        limits.FIXED_STEPS,
        "steps",
        "h",
        "Use a larger step, a shorter horizon or the automatic solver.",
    )

    def between_steps(segment: Segment, states: Array, times: Array) -> Array:
        # Part of a Runge-Kutta step keeps fifth order, which interpolation would not.
        elapsed = times - segment.begin
        whole = np.minimum(np.floor(elapsed / h + 1e-9).astype(int), len(states) - 1)
        result, rest = states[whole], elapsed - whole * h
        off = np.abs(rest) > 1e-9 * h
        if off.any():
            rhs = partial(problem.rhs, values=segment.values)
            result[off] = runge_kutta_step(rhs, result[off], rest[off, None])
        return result

    state, marched = problem.start, []
    for segment in problem.segments:
        marched.append(march(problem, segment, state, h).states)
        state = between_steps(segment, marched[-1], np.array([segment.end]))[0]

    def solution(times: Array) -> Array:
        by_segment = problem.times_by_segment(times)
        return np.concatenate(list(map(between_steps, problem.segments, marched, by_segment)))

    return solution
