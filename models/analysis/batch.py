"""One scenario under many parameter sets and starts, solved in one compiled loop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.analysis.curves import bends
from models.analysis.trajectory import (
    ODE_ACCURACY,
    Trajectory,
    fixed_step,
    plotting_grid,
    relative_errors,
    require_within_horizon,
    run_notes,
    simulate,
    step_grid,
    trajectory,
)
from models.base import budget, limits
from models.base.arrays import Array, Mask, Values
from models.base.cache import cached
from models.errors import InputError, ModelError, SolveError
from models.model.system import Counters
from models.scenario import Scenario
from models.solvers import abm, caputo, ode, timetable
from models.solvers.problem import Problem

# A loop is given runs up to this many numbers of timetables and results.
_NUMBERS_PER_LOOP = 1_000_000
_NOISE = 1e-12  # a compartment may be this share of the largest below zero, as in `simulate`


@dataclass(frozen=True)
class Batch:
    """`states` is by run and time: the compartments, then the counters' running totals.

    A run that failed is NaN there, and has its error in `failures`.
    """

    states: Array
    failures: dict[int, ModelError]
    warnings: tuple[str, ...]


def _within_bounds(scenario: Scenario, sets: Array) -> Mask:
    """For parameter sets along the last axis, by run."""
    low, high = np.array(scenario.model.bounds)
    return ((low <= sets) & (sets <= high)).all(axis=tuple(range(1, sets.ndim)))


def _checking_grid(problem: Problem, h: float) -> Array:
    grid = step_grid(problem, h)
    return plotting_grid(problem) if grid is None else grid


def _by_method(
    scenario: Scenario, problem: Problem, tables: Array, starts: Array, times: Array
) -> tuple[Array, Mask]:
    """A fixed step counts as finished only where its error needs no warning."""
    if scenario.method == "caputo":
        return caputo.solve_many(problem, tables, starts, times, scenario.order)
    if not (h := fixed_step(scenario)):
        return ode.solve_many(problem, tables, starts, times)
    grid = _checking_grid(problem, h)
    both, back = np.unique(np.concatenate([times, grid]), return_inverse=True)
    states, marched = abm.solve_many(problem, tables, starts, both, h)
    accurate, solved = ode.solve_many(problem, tables, starts, grid)
    errors = relative_errors(states[:, back[len(times) :]], accurate)
    return states[:, back[: len(times)]], marched & solved & (errors <= ODE_ACCURACY)


def _solve_together(
    scenario: Scenario, problem: Problem, sets: Array, starts: Array, times: Array
) -> tuple[Array, Mask]:
    """The states, and which runs are plain. The others need `simulate`, to solve or refuse them."""
    courses = [scenario.courses(sets, segment.begin) for segment in problem.segments]
    plain = _within_bounds(scenario, sets) & ((starts >= 0) & (starts <= limits.VALUE)).all(axis=1)
    for time in scenario.checked_times:
        plain &= _within_bounds(scenario, scenario.courses(sets, time)[:, 0])
    tables = timetable.stacked(problem.segments, courses)
    if problem.clock_runs:
        tables = timetable.split(scenario.model.system, tables)
    totals = np.zeros((len(starts), len(problem.counters)))
    states, finished = _by_method(scenario, problem, tables, np.hstack([starts, totals]), times)
    plain &= finished
    lowest = states.reshape(len(states), -1).min(axis=1)
    for run in np.flatnonzero(plain & (lowest < 0)):
        plain[run] = lowest[run] >= -_NOISE * states[run, :, : starts.shape[1]].max()
        states[run] = states[run].clip(0)
    return states, plain


def _solve_plain(
    scenario: Scenario, sets: Array, starts: Array, times: Array, counters: Counters = ()
) -> tuple[Array, Mask]:
    problem = Problem.of(scenario, counters)
    states = np.empty((len(sets), len(times), len(problem.start)))
    plain = np.zeros(len(sets), bool)
    numbers = states[:1].size + problem.table.size + 1
    if scenario.method == "abm5":
        h = fixed_step(scenario)
        # Each run would choose a step of its own, or be checked on a grid of its own.
        if not h or problem.horizon / h > limits.FIXED_STEPS or scenario.model.system.switches():
            return states, plain
        numbers += 4 * len(_checking_grid(problem, h)) * len(problem.start)
    together = 1 + _NUMBERS_PER_LOOP // numbers
    for first in range(0, len(sets), together):
        budget.check()
        part = slice(first, first + together)
        try:
            solved = _solve_together(scenario, problem, sets[part], starts[part], times)
        except SolveError:
            continue  # one of them switches too often
        if together >= len(sets):
            return solved
        states[part], plain[part] = solved
    return states, plain


def _solve_in_order(
    scenario: Scenario, sets: Array, starts: Array, times: Array, counters: Counters = ()
) -> tuple[Array, Mask]:
    """As `_solve_plain`, for times in any order."""
    if require_within_horizon(scenario, times):
        return _solve_plain(scenario, sets, starts, np.ascontiguousarray(times, float), counters)
    ascending, back = np.unique(times, return_inverse=True)
    states, plain = _solve_plain(scenario, sets, starts, ascending.astype(float), counters)
    return states[:, back], plain


def simulate_many(
    scenario: Scenario, names: Sequence[str], rows: Array, times: Array, counters: Counters = ()
) -> Batch:
    """As `simulate`, for each row of values of the quantities that `Scenario.set` calls `names`.

    Runs that differ in order or horizon, need LSODA or need a warning are solved one by one.
    """
    require_within_horizon(scenario, times)
    model = scenario.model
    sets, starts = (np.tile(own, (len(rows), 1)) for own in (scenario.values, scenario.start))
    for name, column in zip(names, rows.T, strict=True):
        if name.startswith("init."):
            starts[:, model.index(name.removeprefix("init."))] = column
        elif name not in ("order", "t_end"):
            sets[:, model.parameter_index(name)] = column
    if {"order", "t_end"}.isdisjoint(names):
        states, plain = _solve_in_order(scenario, sets, starts, times, counters)
    else:
        states = np.empty((len(rows), len(times), starts.shape[1] + len(counters)))
        plain = np.zeros(len(rows), bool)
    failures: dict[int, ModelError] = {}
    warnings = run_notes(scenario)
    for index in np.flatnonzero(~plain).tolist():
        try:
            run = simulate(
                scenario.set(dict(zip(names, rows[index], strict=True))), times, counters
            )
        except (SolveError, InputError) as error:
            states[index], failures[index] = np.nan, error
        else:
            states[index] = np.hstack([run.states, run.totals])
            warnings += run.warnings
    return Batch(states, failures, tuple(dict.fromkeys(warnings)))


@cached
def trajectories(
    scenarios: tuple[Scenario, ...], times: Values | None = None
) -> tuple[Trajectory, ...]:
    """The `trajectory` of each. Those that differ only in parameters and starts go together."""
    first = scenarios[0]
    alike = len({(s.model, s.t_end, s.order, s.solver, s.h, s.changes) for s in scenarios}) == 1
    # Where the clock brings corners, each run's grid has its own.
    if not alike or (times is None and first.model.system.switches()):
        return tuple(trajectory(each, times) if times else trajectory(each) for each in scenarios)
    problem = Problem.of(first)
    fixed = None if times is None else np.array(times, float)
    if fixed is None and (h := fixed_step(first)):
        fixed = step_grid(problem, h)
    grid = plotting_grid(problem) if fixed is None else fixed
    sets, starts = np.array([s.values for s in scenarios]), np.array([s.start for s in scenarios])
    states, plain = _solve_in_order(first, sets, starts, grid)
    no_totals, notes = np.empty((len(grid), 0)), tuple(run_notes(first))
    return tuple(
        Trajectory(grid, run.copy(), no_totals, notes)
        if solved and (fixed is not None or not bends(grid, run).any())
        else simulate(scenario, grid if times else None)
        for scenario, run, solved in zip(scenarios, states, plain, strict=True)
    )
