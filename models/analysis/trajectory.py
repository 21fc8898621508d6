"""The course of a scenario over time, by whichever solver it asks for, checked before use."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.analysis.curves import bends, extent, peaks
from models.base.arrays import Array, Values
from models.base.cache import cached
from models.base.numbers import exact, percent, rounded
from models.errors import InputError, SolveError
from models.model.system import Counters
from models.scenario import Scenario
from models.solvers import abm, caputo, ode
from models.solvers.problem import EXPLOSION, Problem, Solution, explained_failures, exploded

ODE_ACCURACY = 1e-6
COARSEST_ACCEPTED = 1e-2
_MOST_POINTS = 4_000
_JUST_BEFORE = 1 - 1e-9
# Dense at first, where transients are fast, then even.
_GRID = np.concatenate([[0], np.geomspace(1e-5, 0.06, 100, False), np.linspace(0.06, 1, 189)])


@dataclass(frozen=True)
class Trajectory:
    """`totals` holds the running total of each counter that was asked for."""

    t: Array
    states: Array
    totals: Array
    warnings: tuple[str, ...] = ()


@cached
def trajectory(scenario: Scenario, times: Values | None = None) -> Trajectory:
    """The states at `times`, or on a grid that is fine enough to draw with straight lines."""
    return simulate(scenario, None if times is None else np.array(times))


def require_within_horizon(scenario: Scenario, times: Array) -> bool:
    """Returns whether the times ascend."""
    first, last, ascending = extent(times)
    if not 0 <= first <= last <= scenario.t_end:
        raise InputError(
            f"Times must lie between 0 and the horizon, {exact(scenario.t_end)}.", "times"
        )
    return ascending


def simulate(scenario: Scenario, times: Array | None = None, counters: Counters = ()) -> Trajectory:
    """As `trajectory`, uncached, for analyses that solve many scenarios once each."""
    ascending = times is None or require_within_horizon(scenario, times)
    problem = Problem.of(scenario, counters)
    warnings = run_notes(scenario)
    with explained_failures(problem):
        if scenario.method == "abm5":
            solution, grid = _checked_abm(problem, fixed_step(scenario), warnings)
        elif scenario.method == "caputo":
            solution, grid = caputo.solve(problem, scenario.order), None
        else:
            solution, grid = ode.solve(problem), None
        if times is not None:
            states = solution(times) if ascending else _in_given_order(solution, times)
        elif grid is not None:
            times, states = grid, solution(grid)
        else:
            times, states = _sample(solution, plotting_grid(problem))
    size = len(scenario.start)
    states = _non_negative(scenario, times, states)
    return Trajectory(times, states[:, :size], states[:, size:], tuple(warnings))


def _in_given_order(solution: Solution, times: Array) -> Array:
    ascending, back = np.unique(times, return_inverse=True)
    return solution(ascending)[back]


def late_change_notes(scenario: Scenario) -> list[str]:
    return [
        f"“{change.sentence(scenario.model)}” begins at or after the horizon, when the period "
        "has ended, so results up to then do not show it."
        for change in scenario.changes
        if change.time >= scenario.t_end
    ]


def run_notes(scenario: Scenario) -> list[str]:
    """The warnings of a run that are known before it is solved."""
    notes = late_change_notes(scenario)
    if scenario.h and scenario.method != "abm5":
        notes.append("The step h is not used: this solver chooses its own steps.")
    return notes


def _with_edges(problem: Problem, times: Array) -> Array:
    """Add the model's own corners, and the moment before each event, so that it is drawn sharp."""
    edges = problem.edges
    before = edges * _JUST_BEFORE if problem.model.events else edges
    return np.unique(np.concatenate([times, edges, before, [problem.horizon]]))


def plotting_grid(problem: Problem) -> Array:
    pieces = [begin + (end - begin) * _GRID for begin, end, _ in problem.segments]
    if len(pieces) == 1 and not (problem.clock_runs and len(problem.edges)):
        return pieces[0]
    return _with_edges(problem, np.concatenate([piece[:-1] for piece in pieces]))


def _sample(solution: Solution, times: Array) -> tuple[Array, Array]:
    states = solution(times)
    for _ in range(3):
        split = np.flatnonzero(bends(times, states))
        if not len(split) or len(times) + 3 * len(split) > _MOST_POINTS:
            break
        gaps = times[split + 1] - times[split]
        times = np.union1d(times, times[split, None] + gaps[:, None] * [0.25, 0.5, 0.75])
        states = solution(times)
    return times, states


def _non_negative(scenario: Scenario, times: Array, states: Array) -> Array:
    lowest, highest, _ = extent(states)
    if not -EXPLOSION < lowest <= highest < EXPLOSION:
        raise exploded()
    if lowest >= 0:
        return states
    heights = np.abs(states).max(axis=0)
    slack = {"lsoda": ODE_ACCURACY, "caputo": 5e-4, "abm5": COARSEST_ACCEPTED}[scenario.method]
    size = len(scenario.start)
    scale = np.maximum(heights[:size], scenario.start)
    negative = states[:, :size] < -(slack * scale + 1e-12 * scale.max())
    if negative.any():
        row, column = np.argwhere(negative)[0]
        name = scenario.model.compartment_names[column]
        raise SolveError(
            f"{name} falls below zero by time {rounded(times[row])}: a flow keeps taking people "
            f"from it when it is empty. Make each flow out of {name} proportional to {name}."
        )
    return np.maximum(states, 0.0)


@np.errstate(all="ignore")
def relative_errors(states: Array, accurate: Array) -> Array:
    """For each of many runs, the largest error as a share of each compartment's peak."""
    # One row a compartment: NumPy is slow along an axis of only a few entries.
    tops, gaps = (np.abs(each.mT.copy()).max(axis=-1) for each in (accurate, states - accurate))
    least = 1e-12 * tops.max(axis=-1, keepdims=True) + 1e-300
    return np.max(gaps / np.maximum(tops, least), axis=-1)


def relative_error(states: Array, accurate: Array) -> float:
    worst = float(relative_errors(states, accurate))
    return math.inf if math.isnan(worst) else worst


def stable_step(problem: Problem) -> float:
    """A round step that resolves the fastest rate met along the run."""
    times = plotting_grid(problem)[::4]
    states, jacobian = ode.solve(problem)(times), problem.model.system.jacobian(problem.counters)
    jacobians = [jacobian(states, values, times) for values in problem.extreme_values()]
    fastest = np.abs(np.linalg.eigvals(np.nan_to_num(jacobians, posinf=0, neginf=0))).max()
    step = min(0.1 / max(fastest, 1e-300), problem.horizon / 200)
    decade = 10.0 ** math.floor(math.log10(step))
    return float(f"{max(m for m in (1, 2, 5) if m * decade <= step * 1.001) * decade:.1g}")


def fixed_step(scenario: Scenario) -> float | None:
    """None where the solver, or `stable_step`, chooses."""
    return (scenario.h or scenario.model.h) if scenario.method == "abm5" else None


def step_grid(problem: Problem, h: float) -> Array | None:
    """The steps themselves, where they are neither too few nor too many to draw."""
    end = problem.horizon
    if not 100 <= end / h <= _MOST_POINTS:
        return None
    edges = [0.0, *problem.edges, end]
    steps = [
        np.arange(1, (until - begin) / h - 1e-6) * h + begin for begin, until in pairwise(edges)
    ]
    # Rounding makes the third step of 0.1 read 0.3.
    digits = 9 - math.floor(math.log10(h))
    return _with_edges(problem, np.concatenate([[0.0], *steps]).round(digits).clip(max=end))


def _checked_abm(
    problem: Problem, h: float | None, warnings: list[str]
) -> tuple[Solution, Array | None]:
    """A fixed step has no error control, so its error is measured against the automatic solver."""
    step = h or stable_step(problem)
    while True:
        grid = step_grid(problem, step)
        times = plotting_grid(problem) if grid is None else grid
        accurate = ode.solve(problem)(times)
        try:
            solution = abm.solve(problem, step)
            error = relative_error(solution(times), accurate)
        except OverflowError:
            error = math.inf
        if h or error <= ODE_ACCURACY / 2:
            break
        step /= 2
    if error > COARSEST_ACCEPTED:
        effect = (
            f"errs by {percent(error, 2)} of a compartment's peak" if error < 10 else "blows up"
        )
        raise SolveError(
            f"The step h = {exact(step)} is too coarse: the method {effect}. Use "
            f"h = {exact(min(stable_step(problem), step / 2))} or less, or the automatic solver.",
            "h",
        )
    if error > ODE_ACCURACY:
        warnings.append(
            f"With the step h = {exact(step)} the error reaches {error:.1e} of a compartment's "
            f"peak, above the usual {ODE_ACCURACY:.0e}. A smaller step lowers it."
        )
    return solution, grid


def peak(scenario: Scenario, t: Array, level: Array) -> tuple[float, float]:
    """The time and height of the highest level, located between the grid's points."""
    smooth = not (scenario.changes or scenario.model.system.depends_on_time)
    edges = np.empty(0) if smooth else Problem.of(scenario).edges
    time, height = peaks(t, level[None], edges)[0].tolist()
    return time, height
