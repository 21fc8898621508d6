"""The fifth-order Adams-Bashforth-Moulton method with a fixed step.

Four steps of Butcher's six-stage Runge-Kutta method start it; each later step predicts, evaluates,
corrects and evaluates. This is the method of Maulida, Side and Syam, "Numerical Solution of Drug
Addiction Mathematical Model Using Adams Moulton Method". Being explicit, it is a poor choice for
a stiff problem: the step must resolve the fastest rate for the whole run.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.base import limits
from models.base.arrays import Array, Mask
from models.base.compiled import (
    FLOAT,
    INTEGERS,
    MATRIX,
    READ_VECTOR,
    STACK,
    VECTOR,
    flat,
    inner,
    kernel,
)
from models.solvers.job import Job, results_for
from models.solvers.problem import Problem, Solution
from models.solvers.stretch import BEGIN, END, copy, evaluate_in, fire_events
from models.solvers.watch import FINISHED, RECORDS, RUNNING, Record, spend

# Newest slope first.
PREDICTOR = np.array([1901, -2774, 2616, -1274, 251]) / 720
CORRECTOR = np.array([251, 646, -264, 106, -19]) / 720
STARTING_STEPS = 4
_HISTORY = STARTING_STEPS + 1

_NODES = np.array([0, 1 / 4, 1 / 4, 1 / 2, 3 / 4, 1])
# A row for each stage, then the weights of the whole step.
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 4, 0, 0, 0, 0, 0],
        [1 / 8, 1 / 8, 0, 0, 0, 0],
        [0, -1 / 2, 1, 0, 0, 0],
        [3 / 16, 0, 0, 9 / 16, 0, 0],
        [-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7, 0],
        [7 / 90, 0, 32 / 90, 12 / 90, 32 / 90, 7 / 90],
    ]
)
_ON_A_STEP = 1e-9  # a time within this share of a step from its end is taken to be there


@inner
def _runge_kutta(
    job: Record, row: Array, elapsed: float, h: float, state: Array, stages: Array, out: Array
) -> None:
    for stage in range(len(_STAGES)):
        for index in range(len(state)):
            change = 0.0
            for earlier in range(stage):
                change += _STAGES[stage, earlier] * stages[earlier, index]
            out[index] = state[index] + h * change
        if stage < len(_NODES):
            evaluate_in(job.rhs, row, elapsed + _NODES[stage] * h, out, stages[stage])


@kernel(RECORDS, VECTOR, FLOAT, MATRIX, MATRIX, MATRIX, MATRIX)
def _march(
    records: Array,
    row: Array,
    h: float,
    states: Array,
    predicted: Array,
    slopes: Array,
    stages: Array,
) -> None:
    """Fill the rows of `states` after the first. `slopes` holds the newest five, in rotation."""
    job = records[0]
    fire_events(job.jumps, row, job.compartments, states[0], flat(stages))
    for step in range(1, len(states)):
        evaluate_in(job.rhs, row, (step - 1) * h, states[step - 1], slopes[(step - 1) % _HISTORY])
        spend(job, 2)
        if job.status != RUNNING:
            return
        if step <= STARTING_STEPS:
            _runge_kutta(job, row, (step - 1) * h, h, states[step - 1], stages, states[step])
            continue
        for index in range(states.shape[1]):
            guess, known = 0.0, 0.0
            for back in range(1, _HISTORY + 1):
                slope = slopes[(step - back) % _HISTORY, index]
                guess += PREDICTOR[back - 1] * slope
                known += CORRECTOR[back] * slope if back < _HISTORY else 0.0
            predicted[step, index] = states[step - 1, index] + h * guess
            states[step, index] = states[step - 1, index] + h * known
        evaluate_in(job.rhs, row, step * h, predicted[step], stages[0])
        for index in range(states.shape[1]):
            states[step, index] += h * CORRECTOR[0] * stages[0, index]


@kernel(RECORDS, VECTOR, FLOAT, MATRIX, READ_VECTOR, MATRIX, MATRIX)
def _between_steps(
    records: Array, row: Array, h: float, states: Array, times: Array, stages: Array, out: Array
) -> None:
    """Part of a Runge-Kutta step keeps fifth order, which interpolation would not."""
    job = records[0]
    for place in range(len(times)):
        elapsed = times[place] - row[BEGIN]
        whole = max(0, min(int(elapsed / h + _ON_A_STEP), len(states) - 1))
        if abs(elapsed - whole * h) > _ON_A_STEP * h:
            _runge_kutta(
                job, row, whole * h, elapsed - whole * h, states[whole], stages, out[place]
            )
            spend(job, len(_NODES))
        else:
            copy(states[whole], out[place])
        if job.status != RUNNING:
            return


@kernel(RECORDS, STACK, MATRIX, FLOAT, READ_VECTOR, STACK, MATRIX, MATRIX, STACK, INTEGERS)
def _march_many(
    records: Array,
    tables: Array,
    starts: Array,
    h: float,
    times: Array,
    steps: Array,
    slopes: Array,
    stages: Array,
    out: Array,
    statuses: Array,
) -> None:
    """Each run's states at `times`. `steps` has room for the states and for the predictions."""
    job = records[0]
    for run in range(len(tables)):
        state, place = starts[run : run + 1], 0
        for index in range(tables.shape[1]):
            row, first = tables[run, index], place
            while place < len(times) and (times[place] < row[END] or row[END] >= job.horizon):
                place += 1
            states = steps[0, : math.floor((row[END] - row[BEGIN]) / h + _ON_A_STEP) + 1]
            copy(state[0], states[0])
            _march(records, row, h, states, steps[1], slopes, stages)
            _between_steps(records, row, h, states, times[first:place], stages, out[run, first:])
            _between_steps(records, row, h, states, row[END : END + 1], stages, state)
            if job.status != RUNNING:
                return
        statuses[run] = FINISHED


@dataclass(frozen=True)
class Steps:
    """The states after 0, 1, 2, ... whole steps, and the predictions that they corrected."""

    states: Array
    predicted: Array


class Marcher(Job):
    """Steps of one size through the stretches of a problem."""

    def __init__(self, problem: Problem, h: float) -> None:
        super().__init__(problem, problem.rhs, most_steps=2**62)
        self.h = h
        self._stages = np.empty((len(_NODES), len(problem.start)))

    def march(self, row: Array, state: Array) -> Steps:
        count = math.floor((row[END] - row[BEGIN]) / self.h + _ON_A_STEP)
        states, predicted = np.full((2, count + 1, len(state)), np.nan)
        states[0] = state
        slopes = np.empty((_HISTORY, len(state)))
        _march(self.records, row, self.h, states, predicted, slopes, self._stages)
        self.raise_if_stopped(state)
        if not np.isfinite(states[-1]).all():
            raise OverflowError
        return Steps(states, predicted)

    def states_at(self, row: Array, steps: Steps, times: Array) -> Array:
        times, out = (
            np.ascontiguousarray(times, float),
            np.empty((len(times), len(steps.states[0]))),
        )
        _between_steps(self.records, row, self.h, steps.states, times, self._stages, out)
        self.raise_if_stopped(steps.states[0])
        return out

    def first_stages(self, row: Array, steps: Steps) -> Array:
        """The six slopes k1 to k6 of the first step."""
        self.states_at(
            row, Steps(steps.states[:1], steps.predicted), row[BEGIN] + np.array([self.h])
        )
        return self._stages.copy()


def _require_room(problem: Problem, h: float) -> None:
    limits.require(
        problem.horizon / h,
        limits.FIXED_STEPS,
        "steps",
        "h",
        "Use a larger step, a shorter horizon or the automatic solver.",
    )


def solve(problem: Problem, h: float) -> Solution:
    _require_room(problem, h)
    marcher, state, marched = Marcher(problem, h), problem.start, []
    for row in problem.table:
        marched.append(marcher.march(row, state))
        state = marcher.states_at(row, marched[-1], row[END : END + 1])[0]

    def solution(times: Array) -> Array:
        by_stretch = problem.times_by_stretch(times)
        return np.concatenate(list(map(marcher.states_at, problem.table, marched, by_stretch)))

    return solution


def solve_many(
    problem: Problem, tables: Array, starts: Array, times: Array, h: float
) -> tuple[Array, Mask]:
    """As `ode.solve_many`. A run that blows up is finished too, with states that are no numbers."""
    _require_room(problem, h)
    job, size = Job(problem, problem.rhs, most_steps=2**62), starts.shape[1]
    steps = np.empty((2, math.ceil(problem.horizon / h) + 2, size))
    work = (steps, np.empty((_HISTORY, size)), np.empty((len(_NODES), size)))
    out, statuses = results_for(starts, times)
    _march_many(job.records, tables, starts.copy(), h, times, *work, out, statuses)
    return out, job.finished(statuses)
