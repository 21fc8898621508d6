"""Ordinary differential equations: explicit steps, and LSODA for any stretch that proves stiff."""

import numpy as np

from models.base import budget, compiled, limits
from models.base.arrays import Array, Mask
from models.errors import SolveError
from models.solvers import dormand_prince, stiff, stretch, watch
from models.solvers.problem import EMPTY_SCALE, Problem, Solution, exploded

RELATIVE_TOLERANCE = 5e-9
# These two are shares of the smallest start.
_ABSOLUTE_TOLERANCE = 5e-14
_TROUGH = 1e-6
_DEEP_TOLERANCE = 1e-290
# Where rates depend on time, a run at rest could otherwise step right over a short wave.
_FEWEST_TIMED_STEPS = 200


class WorkLimitError(SolveError):
    pass


class _TroughError(SolveError):
    pass


class _Solve:
    """The arrays that the compiled loops share. It keeps their machine code alive."""

    def __init__(self, problem: Problem, relative: float, floor: float, most_steps: int) -> None:
        self.problem, size = problem, len(problem.start)
        self.rhs, self.jumps = problem.rhs.machine_code(), problem.jumps()
        compartments = len(problem.model.compartments)
        duration = problem.horizon - problem.segments[0].begin
        longest = duration / _FEWEST_TIMED_STEPS if problem.clock_runs else np.inf
        addresses = (self.rhs.address, self.jumps.address if self.jumps else 0, compiled.BUDGET)
        counts = (self.rhs.cost, compartments, most_steps)
        sizes = (relative, floor, longest, problem.horizon)
        self.jobs = np.array([addresses + counts + sizes + watch.NOT_BEGUN], watch.JOB)
        self.watched = np.zeros((watch.BLOCK + size, size))
        self.watched[watch.AFFECTED, :compartments] = problem.model.affected_mask

    def advance(
        self, tables: Array, states: Array, times: Array, absolute: Array, out: Array
    ) -> Array:
        size = states.shape[1]
        work, statuses = np.empty((dormand_prince.WORK_ROWS, size)), np.zeros(len(states), np.int64)
        dormand_prince.advance(
            self.jobs, tables, states, times, absolute, work, self.watched, np.empty(size + 1), out,
            statuses,
        )  # fmt: skip
        return statuses

    def run(self, times: Array, absolute: Array) -> Array:
        table, state = self.problem.table, self.problem.start.astype(float)
        times, out = np.ascontiguousarray(times, float), np.empty((len(times), len(state)))
        while True:
            status = self.advance(table[None], state[None], times, absolute[None], out[None])[0]
            if status == watch.STIFF:
                status = self._hand_over(state, times, absolute, out)
            if status == watch.FINISHED:
                return out
            if status != watch.RUNNING:
                raise self._failure(status, state)

    def _hand_over(self, state: Array, times: Array, absolute: Array, out: Array) -> int:
        """Let LSODA finish the stretch, and return the job's status after it."""
        problem, job = self.problem, self.jobs[0]
        row, first = problem.table[job["stretch"]], job["written"]
        final = row[stretch.END] >= problem.horizon
        last = len(times) if final else int(np.searchsorted(times, row[stretch.END]))
        wanted = times[first:last] if last == len(times) else [*times[first:last], row[stretch.END]]
        local = np.maximum(wanted - row[stretch.BEGIN] - job["elapsed"], 0.0)
        jacobian = problem.model.system.jacobian(problem.counters).machine_code()
        job["jacobian"] = jacobian.address
        states = stiff.follow(self.jobs, row, state, local, absolute, self.watched)
        if states is None:
            return int(job["status"]) or watch.STIFF
        out[first:last], state[:] = states[: last - first], states[-1]
        job["written"] = last
        job["stretch"] += 1
        return watch.FINISHED if last == len(times) else watch.RUNNING

    def _failure(self, status: int, state: Array) -> BaseException:
        job = self.jobs[0]
        match status:
            case watch.INTERRUPTED:
                return compiled.interruption()
            case watch.EXPLODED:
                return exploded()
            case watch.UNDEFINED:
                row = self.problem.table[job["stretch"]]
                self.problem.raise_undefined(row, job["elapsed"], state)
            case watch.OUT_OF_STEPS:
                return WorkLimitError(
                    f"The solver reached its limit of {job['most_steps']:,} steps: the solution "
                    "changes too fast for so long a horizon. Shorten the horizon or lower the "
                    "fastest rate.",
                    "t_end",
                )
            case watch.TROUGH:
                return _TroughError(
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
    """
    budget.check()
    return _Solve(problem, relative, floor, most_steps).run(times, np.array(absolute, float))


def solve(
    problem: Problem, tolerance: float = RELATIVE_TOLERANCE, most_steps: int = limits.SOLVER_CALLS
) -> Solution:
    def solution(times: Array) -> Array:
        scale = problem.smallest_start
        absolute = np.full(len(problem.start), _ABSOLUTE_TOLERANCE * scale)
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

    The mask marks the runs that were finished. Any other is stiff, passes through a trough or
    fails, and needs `solve`.
    """
    scales = np.where(starts > 0, starts, np.inf).min(axis=1, keepdims=True)
    scales[scales == np.inf] = EMPTY_SCALE
    absolute = np.repeat(_ABSOLUTE_TOLERANCE * scales, starts.shape[1], axis=1)
    out = np.empty((len(starts), len(times), starts.shape[1]))
    work = _Solve(problem, RELATIVE_TOLERANCE, _TROUGH * scales.max(), limits.SOLVER_CALLS)
    statuses = work.advance(tables, starts.astype(float, order="C"), times, absolute, out)
    if work.jobs[0]["status"] == watch.INTERRUPTED:
        raise compiled.interruption()
    return out, statuses == watch.FINISHED
