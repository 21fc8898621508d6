"""The course of a scenario over time, by whichever solver it asks for, checked before use."""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.base import limits
from models.base.arrays import Array, Values
from models.base.cache import cached
from models.base.numbers import exact, percent, rounded
from models.base.query import Query
from models.errors import InputError, SolveError
from models.model.system import Counters
from models.scenario import Scenario
from models.solvers import abm, caputo, ode
from models.solvers.problem import EXPLOSION, Problem, Solution, explained_failures, exploded

ODE_ACCURACY = 1e-6
COARSEST_ACCEPTED = 1e-2
_MOST_POINTS = 4_000
# Dense at first, where transients are fast, then even.
_GRID = np.concatenate([[0], np.geomspace(1e-5, 0.06, 100, False), np.linspace(0.06, 1, 189)])


@dataclass(frozen=True)
class Trajectory:
    """`totals` holds the running total of each counter that was asked for."""

    t: Array
    states: Array
    totals: Array
    warnings: tuple[str, ...] = ()


def read_times(scenario: Scenario, query: Query) -> tuple[Scenario, Values | None]:
    """The requested times. Past the default horizon they extend it; past a given one they fail."""
    times = query.numbers("times", (), limits.TIMES)
    if times and "t_end" not in query and scenario.t_end < max(times) <= limits.HORIZON:
        scenario = replace(scenario, t_end=max(times))
    return scenario, times or None


@cached
def trajectory(scenario: Scenario, times: Values | None = None) -> Trajectory:
    """The states at `times`, or on a grid that is fine enough to draw with straight lines."""
    return simulate(scenario, None if times is None else np.array(times))


def simulate(scenario: Scenario, times: Array | None = None, counters: Counters = ()) -> Trajectory:
    """As `trajectory`, uncached, for analyses that solve many scenarios once each."""
    if times is not None and not 0 <= times.min() <= times.max() <= scenario.t_end:
        raise InputError(
            f"Times must lie between 0 and the horizon, {exact(scenario.t_end)}.", "times"
        )
    problem = Problem.of(scenario, counters)
    warnings = _notes(scenario)
    with explained_failures(problem):
        if scenario.method == "abm5":
            solution, grid = _checked_abm(problem, scenario.h or scenario.model.h, warnings)
        elif scenario.method == "caputo":
            solution, grid = caputo.solve(problem, scenario.order), None
        else:
            solution, grid = ode.solve(problem), None
        if times is not None:
            ascending, back = np.unique(times, return_inverse=True)
            states = solution(ascending)[back]
        elif grid is not None:
            times, states = grid, solution(grid)
        else:
            times, states = _sample(solution, plotting_grid(problem))
    size = len(scenario.start)
    states = _non_negative(scenario, times, states)
    return Trajectory(times, states[:, :size], states[:, size:], tuple(warnings))


def _notes(scenario: Scenario) -> list[str]:
    notes = [
        f"“{change.sentence(scenario.model)}” begins at or after the horizon, so the time "
        "series does not show it."
        for change in scenario.changes
        if change.time >= scenario.t_end
    ]
    if scenario.h and scenario.method != "abm5":
        notes.append("The step h is not used: this solver chooses its own steps.")
    return notes


def plotting_grid(problem: Problem) -> Array:
    pieces = [begin + (end - begin) * _GRID[:-1] for begin, end, _ in problem.segments]
    return np.unique(np.concatenate([*pieces, [problem.segments[-1].end]]))


def _sample(solution: Solution, times: Array) -> tuple[Array, Array]:
    states = solution(times)
    for _ in range(3):
        # One row a compartment: NumPy is slow along an axis of only a few entries.
        rows, gaps = np.ascontiguousarray(states.T), times[1:] - times[:-1]
        chord = rows[:, :-2] + gaps[:-1] / (gaps[:-1] + gaps[1:]) * (rows[:, 2:] - rows[:, :-2])
        allowed = 0.006 * np.abs(rows).max(axis=1, keepdims=True)
        bent = (np.abs(rows[:, 1:-1] - chord) > allowed).any(axis=0)
        if not bent.any():
            break
        split = np.flatnonzero(np.append(bent, False) | np.append(False, bent))
        if len(times) + 3 * len(split) > _MOST_POINTS:
            break
        times = np.union1d(times, times[split, None] + gaps[split, None] * [0.25, 0.5, 0.75])
        states = solution(times)
    return times, states


def _non_negative(scenario: Scenario, times: Array, states: Array) -> Array:
    if not np.abs(states).max() < EXPLOSION:
        raise exploded()
    if states.min() >= 0:
        return states
    peaks = np.abs(states).max(axis=0)
    slack = {"lsoda": ODE_ACCURACY, "caputo": 5e-4, "abm5": COARSEST_ACCEPTED}[scenario.method]
    size = len(scenario.start)
    scale = np.maximum(peaks[:size], scenario.start)
    negative = states[:, :size] < -(slack * scale + 1e-12 * scale.max())
    if negative.any():
        row, column = np.argwhere(negative)[0]
        name = scenario.model.compartment_names[column]
        raise SolveError(
            f"{name} falls below zero by time {rounded(times[row])}: a flow keeps taking people "
            f"from it when it is empty. Make each flow out of {name} proportional to {name}."
        )
    return np.maximum(states, 0.0)


def relative_error(states: Array, accurate: Array) -> float:
    """The largest error, as a share of each compartment's peak."""
    peaks = np.abs(accurate).max(axis=0)
    error = np.abs(states - accurate).max(axis=0) / np.maximum(peaks, 1e-12 * peaks.max() + 1e-300)
    return float(np.nan_to_num(error, nan=np.inf, posinf=np.inf).max())


def stable_step(problem: Problem) -> float:
    """A round step that resolves the fastest rate met along the run."""
    states = ode.solve(problem)(plotting_grid(problem))[::4]
    jacobians = [
        problem.model.system.jacobian(problem.counters)(states, part.values)
        for part in problem.segments
    ]
    fastest = np.abs(np.linalg.eigvals(np.nan_to_num(jacobians, posinf=0, neginf=0))).max()
    step = min(0.1 / max(fastest, 1e-300), problem.segments[-1].end / 200)
    decade = 10.0 ** math.floor(math.log10(step))
    return float(f"{max(m for m in (1, 2, 5) if m * decade <= step * 1.001) * decade:.1g}")


def _step_grid(problem: Problem, h: float) -> Array | None:
    """The steps themselves, where they are neither too few nor too many to draw."""
    end = problem.segments[-1].end
    if not 100 <= end / h <= _MOST_POINTS:
        return None
    steps = [
        np.arange(0, (until - begin) / h - 1e-6) * h + begin for begin, until, _ in problem.segments
    ]
    # Rounding makes the third step of 0.1 read 0.3.
    digits = 9 - math.floor(math.log10(h))
    return np.unique(np.append(np.concatenate(steps).round(digits).clip(max=end), end))


def _checked_abm(
    problem: Problem, h: float | None, warnings: list[str]
) -> tuple[Solution, Array | None]:
    """A fixed step has no error control, so its error is measured against LSODA."""
    step = h or stable_step(problem)
    while True:
        grid = _step_grid(problem, step)
        times = plotting_grid(problem) if grid is None else grid
        try:
            solution = abm.solve(problem, step)
            error = relative_error(solution(times), ode.solve(problem)(times))
        except (ArithmeticError, ValueError):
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
    top = int(level.argmax())
    for edge in (0, -1):
        if level[edge] >= level[top] * (1 - 1e-7):
            return float(t[edge]), float(level[edge])
    if t[top] in scenario.change_times:
        return float(t[top]), float(level[top])
    begin, end, _ = next(part for part in scenario.segments() if t[top] <= part.end)
    near = np.arange(max(top - 2, 0), min(top + 3, len(t)))
    near = near[(t[near] >= begin) & (t[near] <= end)]
    width = t[top + 1] - t[top - 1]
    curve = np.linalg.solve(np.vander((t[near] - t[top]) / width), level[near])
    offsets = np.linspace(t[top - 1] - t[top], t[top + 1] - t[top], 2001)
    heights = np.polyval(curve, offsets / width)
    return float(t[top] + offsets[heights.argmax()]), float(max(heights.max(), level[top]))
