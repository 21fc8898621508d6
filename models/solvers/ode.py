"""Ordinary differential equations: explicit steps, and implicit ones where that proves stiff."""

from dataclasses import dataclass

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array, Mask
from models.errors import SolveError
from models.solvers import adaptive, rosenbrock, stiff, stretch, watch
from models.solvers.job import Job
from models.solvers.problem import Problem, Solution, smallest_starts

RELATIVE_TOLERANCE = 5e-9
# These two are shares of the smallest start.
_ABSOLUTE_TOLERANCE = 5e-14
_TROUGH = 1e-6
_DEEP_TOLERANCE = 1e-290


class WorkLimitError(SolveError):
    pass


@dataclass
class Allowance:
    """The steps that a series of solves may still take between them."""

    steps: int


class _Solve(Job):
    def __init__(self, problem: Problem, relative: float, floor: float, most_steps: int) -> None:
        super().__init__(problem, problem.rhs, most_steps, relative, floor)
        size = len(problem.start)
        if size <= rosenbrock.MOST_STATES:
            self.add_jacobian()
        self.watched = np.zeros((watch.BLOCK + size, size))
        self.watched[watch.AFFECTED, : len(problem.model.compartments)] = (
            problem.model.affected_mask
        )

    def advance(
        self, tables: Array, states: Array, times: Array, absolute: Array, out: Array
    ) -> Array:
        """Take compiled steps in each run, and return the status at which each stopped."""
        runs, size = states.shape
        work, pivots = np.empty((adaptive.work_rows(size), size)), np.empty(size, np.int64)
        statuses = np.zeros(runs, np.int64)
        adaptive.advance(
            self.records, tables, states, times, absolute, work, self.watched, pivots, out, statuses
        )
        return statuses

    def run(self, times: Array, absolute: Array) -> Array:
        table, state = self.problem.table, self.problem.start.astype(float)
        times, out = np.ascontiguousarray(times, float), np.empty((len(times), len(state)))
        status = watch.RUNNING
        while status == watch.RUNNING:
            status = self.advance(table[None], state[None], times, absolute[None], out[None]).item()
            if status == watch.STIFF:
                status = self._hand_over(state, times, absolute, out)
        if status == watch.FINISHED:
            return out
        self.raise_if_stopped(state)
        raise self._failure(status)

    def _hand_over(self, state: Array, times: Array, absolute: Array, out: Array) -> int:
        """Let LSODA finish the stretch, and return the status after it."""
        row, first = self.problem.table[self["stretch"]], self["written"]
        end = row[stretch.END]
        last = len(times) if end >= self.problem.horizon else int(np.searchsorted(times, end))
        wanted = times[first:] if last == len(times) else np.append(times[first:last], end)
        local = np.maximum(wanted - row[stretch.BEGIN] - self["elapsed"], 0.0)
        self.add_jacobian()
        states = stiff.follow(self.records, row, state, local, absolute, self.watched)
        if states is None:
            return self["status"] or watch.STIFF
        out[first:last] = states[: last - first]
        state[:] = states[-1]
        self["written"] = last
        self["stretch"] += 1
        return watch.FINISHED if last == len(times) else watch.RUNNING

    def _failure(self, status: int) -> SolveError:
        if status == watch.OUT_OF_STEPS:
            return WorkLimitError(
                f"The solver reached its limit of {self['most_steps']:,} evaluations: the "
                "solution changes too fast for so long a horizon. Shorten the horizon or lower the "
                "fastest rate.",
                "t_end",
            )
        if status == watch.TROUGH:
            return SolveError(
                "Addiction falls to a level too small to represent (below 1e-284) and could "
                "then grow again, so its return cannot be timed. Shorten the horizon or use "
                "less extreme rates.",
                "t_end",
            )
        return SolveError(
            "The solver could not follow the solution: it explodes, or the rates differ by "
            "too many orders of magnitude. Use less extreme values or a shorter horizon.",
            "t_end",
        )


def integrate(
    problem: Problem,
    times: Array,
    relative: float,
    absolute: Array,
    most_steps: int = limits.SOLVER_CALLS,
    floor: float = 0.0,
) -> Array:
    """The states at ascending times, within the caller's own tolerances.

    It fails where an affected compartment is below `floor` at a time when it would multiply.
    Towards `most_steps` count each compiled step and each of LSODA's evaluations.
    """
    budget.check()
    return _Solve(problem, relative, floor, most_steps).run(times, np.array(absolute, float))


def integrate_within(
    allowance: Allowance, problem: Problem, times: Array, relative: float, absolute: Array
) -> Array:
    """As `integrate`, with its steps taken off the allowance."""
    budget.check()
    work = _Solve(problem, relative, 0.0, min(max(allowance.steps, 0), limits.SOLVER_CALLS))
    try:
        return work.run(times, np.array(absolute, float))
    finally:
        allowance.steps -= work["steps"]


def solve(
    problem: Problem, tolerance: float = RELATIVE_TOLERANCE, most_steps: int = limits.SOLVER_CALLS
) -> Solution:
    def solution(times: Array) -> Array:
        scale = problem.smallest_start
        absolute = np.array([_ABSOLUTE_TOLERANCE * scale] * len(problem.start))
        try:
            return integrate(problem, times, tolerance, absolute, most_steps, _TROUGH * scale)
        except WorkLimitError:
            raise
        except (SolveError, OverflowError):
            # When the rebound comes depends on how deep the trough was, so follow it all the way.
            # Negative noise in a trough ends in an explosion, so that gets a second try too.
            absolute[np.flatnonzero(problem.model.affected_mask)] = _DEEP_TOLERANCE
        floor = _DEEP_TOLERANCE / _TROUGH
        return integrate(problem, times, tolerance / 10, absolute, most_steps, floor)

    return solution


def solve_many(problem: Problem, tables: Array, starts: Array, times: Array) -> tuple[Array, Mask]:
    """`problem` under other timetables and starts, in one compiled loop: states by run and time.

    The mask marks the runs that were finished. Any other needs LSODA, passes through a trough or
    fails, and needs `solve`.
    """
    scales = smallest_starts(starts)[:, None]
    absolute = np.repeat(_ABSOLUTE_TOLERANCE * scales, starts.shape[1], axis=1)
    out = np.empty((len(starts), len(times), starts.shape[1]))
    work = _Solve(problem, RELATIVE_TOLERANCE, _TROUGH * scales.max(), limits.SOLVER_CALLS)
    statuses = work.advance(tables, starts.astype(float, order="C"), times, absolute, out)
    return out, work.finished(statuses)
