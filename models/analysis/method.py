"""The Adams-Bashforth-Moulton method laid open: its start, its corrections and its order."""

from dataclasses import dataclass, replace

import numpy as np

from models.analysis.trajectory import relative_error, simulate, stable_step
from models.base import budget, limits
from models.base.arrays import Array
from models.base.cache import cached
from models.errors import NotApplicableError
from models.scenario import Scenario
from models.solvers import abm, ode
from models.solvers.problem import Problem, explained_failures

_STEP_MULTIPLES = (4, 2, 1, 0.5, 0.25, 0.125)
_REFERENCE_TOLERANCE = 1e-13
_ROUNDING_FLOOR = 2e-11
_MOST_STEPS = 50_000


@dataclass(frozen=True)
class MethodStudy:
    """`stages` are the first step's k1 to k6. `t`, `states` and `predicted` have a row a step.

    `order` is the slope of the error between the two smallest steps above rounding level.
    """

    h: float
    stages: Array
    t: Array
    states: Array
    predicted: Array
    step_sizes: Array
    errors: Array
    order: float | None
    warnings: tuple[str, ...] = ()


@cached
def study(scenario: Scenario) -> MethodStudy:
    if scenario.order < 1:
        raise NotApplicableError(
            "Adams-Bashforth-Moulton solves order 1 only; below it, an implicit Caputo solver "
            "runs instead. Set the order to 1 to see the method.",
            "order",
        )
    problem = Problem.of(scenario)
    with explained_failures(problem):
        h = scenario.h or scenario.model.h or stable_step(problem)
        limits.require(
            scenario.t_end / h, _MOST_STEPS, "steps", "h", "Use a larger step or a shorter horizon."
        )
        run = simulate(replace(scenario, solver="abm5", h=h))  # refuses a step that is too coarse
        marcher = abm.Marcher(problem, h)
        steps = marcher.march(problem.table[0], problem.start)
        stages = marcher.first_stages(problem.table[0], steps)
        times = np.unique(np.append(np.arange(0, scenario.t_end, 4 * h), scenario.t_end))
        accurate = ode.solve(problem, _REFERENCE_TOLERANCE)(times)
        sizes = h * np.array(_STEP_MULTIPLES)
        errors = np.array(
            [_error(problem, size, times, accurate) for size in budget.progress(sizes.tolist())]
        )
    sizes, errors = sizes[errors < 1], errors[errors < 1]
    clean = np.flatnonzero(errors > _ROUNDING_FLOOR)[-2:]
    order = None
    if len(clean) == 2:
        order = float(np.diff(np.log(errors[clean]))[0] / np.diff(np.log(sizes[clean]))[0])
    t = h * np.arange(len(steps.states))
    return MethodStudy(
        h, stages, t, steps.states, steps.predicted, sizes, errors, order, run.warnings
    )


def _error(problem: Problem, h: float, times: Array, accurate: Array) -> float:
    try:
        return relative_error(abm.solve(problem, h)(times), accurate)
    except OverflowError:
        return np.inf
