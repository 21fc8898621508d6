"""Caputo equations of order below 1, by implicit collocation with adaptive steps.

The equation is solved in its integral form, x(t) = x(0) + I^α f(x). Within a step, f is the
polynomial through five Radau points and is integrated exactly (Brunner, "Collocation Methods for
Volterra Integral and Related Functional Differential Equations"); earlier steps act through
`memory`. Solutions behave like t^α at the start and after each intervention, so steps begin tiny
there and grow geometrically. Explicit predictor-correctors fail on these stiff problems.
"""

import math
from functools import lru_cache

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array, Mask
from models.errors import SolveError
from models.solvers import collocation, memory, watch
from models.solvers.job import Job, results_for
from models.solvers.memory import NODES, POINTS
from models.solvers.problem import Problem, Solution, smallest_starts

TOLERANCE = 2e-4
_FLOOR = 1e-3  # the share of the smallest start below which errors are absolute
# Room for the steps. A run that outgrows it starts again with the next.
_ROOMS = (400, 3_000, limits.CAPUTO_STEPS)
_NO_MESH = np.empty(0)


@lru_cache(maxsize=16)
def _rules(order: float) -> Array:
    """The weights of the fractional integral to each node of a step of 1, and their inverse."""
    powers = np.arange(POINTS)
    factors = [math.gamma(power + 1) / math.gamma(power + 1 + order) for power in range(POINTS)]
    weights = NODES[:, None] ** (powers + order) * factors @ collocation.BASIS
    return np.array([weights, np.linalg.inv(weights)])


class _Solve(Job):
    """`method` is what the loops take after the run, with room to keep so many steps."""

    def __init__(
        self, problem: Problem, order: float, tolerance: float, mesh: Array, room: int
    ) -> None:
        budget.check()
        floor = _FLOOR * problem.smallest_start
        super().__init__(problem, problem.rhs, limits.CAPUTO_STEPS, tolerance, floor)
        self.add_jacobian()
        size = len(problem.start)
        unknowns = POINTS * size
        work = np.zeros((collocation.VECTORS + 1, POINTS, size))
        newton = (np.empty((size, size)), np.empty((unknowns,) * 2), np.empty(unknowns, np.int64))
        self.state = work[collocation.VECTORS, collocation.STATE]
        self.kept = np.empty((room, POINTS + 1, collocation.KEPT_HEAD + size))
        past = memory.empty(order, size)
        self.method = (order, mesh, _rules(order), past, work, *newton, self.kept)


def _march(problem: Problem, order: float, tolerance: float, mesh: Array) -> Array:
    """The steps, as `collocation.interpolate` reads them."""
    for room in _ROOMS:
        job = _Solve(problem, order, tolerance, mesh, room)
        collocation.march(job.records, problem.table, problem.start.astype(float), *job.method)
        if job["status"] == watch.FINISHED:
            return job.kept[: job["written"]]
        if job["status"] != watch.NO_ROOM:
            break
    job.raise_if_stopped(job.state)
    raise SolveError(
        f"The Caputo solver could not finish within its limit of {limits.CAPUTO_STEPS:,} "
        "steps: the solution explodes or changes too fast. Use less extreme rates, a "
        "higher order or a shorter horizon.",
        "t_end",
    )


def solve(
    problem: Problem, order: float, tolerance: float = TOLERANCE, mesh: Array | None = None
) -> Solution:
    """`mesh`, rising from 0 to 1, fixes the steps of each stretch, to measure convergence."""
    kept = _march(problem, order, tolerance, _NO_MESH if mesh is None else mesh)

    def solution(times: Array) -> Array:
        times, out = np.ascontiguousarray(times, float), np.empty((len(times), len(problem.start)))
        collocation.interpolate(kept, order, problem.horizon, times, np.empty(POINTS + 1), out)
        return out

    return solution


def solve_many(
    problem: Problem, tables: Array, starts: Array, times: Array, order: float
) -> tuple[Array, Mask]:
    """As `ode.solve_many`. A run that is not finished needs more room or fails: see `solve`."""
    job = _Solve(problem, order, TOLERANCE, _NO_MESH, _ROOMS[1])
    out, statuses = results_for(starts, times)
    runs = (tables, starts, _FLOOR * smallest_starts(starts))
    collocation.march_many(job.records, *runs, times, out, statuses, *job.method)
    return out, job.finished(statuses)
