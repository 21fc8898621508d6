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
from models.base.arrays import Array
from models.errors import SolveError
from models.solvers import collocation, memory, watch
from models.solvers.job import Job
from models.solvers.memory import NODES, POINTS
from models.solvers.problem import Problem, Solution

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


def _march(problem: Problem, order: float, tolerance: float, mesh: Array) -> Array:
    """The steps, as `collocation.interpolate` reads them."""
    size, floor = len(problem.start), _FLOOR * problem.smallest_start
    for room in _ROOMS:
        budget.check()
        job = Job(problem, problem.rhs, limits.CAPUTO_STEPS, tolerance, floor)
        job.add_jacobian()
        work = np.zeros((collocation.VECTORS + 1, POINTS, size))
        vectors = work[collocation.VECTORS]
        vectors[collocation.START] = vectors[collocation.STATE] = problem.start
        unknowns = POINTS * size
        newton = (np.empty((size, size)), np.empty((unknowns,) * 2), np.empty(unknowns, np.int64))
        kept = np.empty((room, POINTS + 1, collocation.KEPT_HEAD + size))
        method = (order, mesh, _rules(order), memory.empty(order, size))
        collocation.march(job.records, problem.table, *method, work, *newton, kept)
        if job["status"] == watch.FINISHED:
            return kept[: job["written"]]
        if job["status"] != watch.NO_ROOM:
            break
    job.raise_if_stopped(vectors[collocation.STATE])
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
