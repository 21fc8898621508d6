"""Caputo equations of order below 1, by implicit collocation with adaptive steps.

The equation is solved in its integral form, x(t) = x(0) + I^α f(x). Within a step, f is the
polynomial through five Radau points and is integrated exactly; earlier steps act through
`Memory`. Solutions behave like t^α at the start and after each intervention, so steps begin
tiny there and grow geometrically. Explicit predictor-correctors fail on these stiff problems.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.special import gamma

from models.base import budget, limits
from models.base.arrays import Array
from models.errors import SolveError
from models.scenario import Segment
from models.solvers.memory import NODES, POWERS, SHORTEST_STEP, Memory
from models.solvers.problem import EXPLOSION, Problem, Solution, exploded

TOLERANCE = 2e-4
_BASIS = np.linalg.inv(np.vander(NODES, increasing=True))
_NODES_WITH_START = np.append(0.0, NODES)
_OTHER_NODES = ~np.eye(len(_NODES_WITH_START), dtype=bool)
# A step's error is estimated as this share of the defect of f at its start. The share is a
# choice; tests check the error that results over whole runs.
_ERROR_PER_DEFECT = 0.05


class _Stepper:
    """Takes steps through one run. Times are in horizons, counted from the segment's begin."""

    def __init__(self, problem: Problem, order: float, tolerance: float) -> None:
        self.problem, self.order, self.tolerance = problem, order, tolerance
        self.horizon = problem.segments[-1].end
        self.state = problem.start
        self.floor = np.full(len(self.state), 1e-3 * problem.smallest_start)
        self.memory = Memory(order, len(self.state))
        integrals = NODES[:, None] ** (POWERS + order) * gamma(POWERS + 1)
        self.weights = integrals / gamma(POWERS + 1 + order) @ _BASIS * self.horizon**order
        self.inverse_weights = np.linalg.inv(self.weights)
        self.identity = np.eye(len(NODES) * len(self.state))
        self.attempts = 0

    def attempt(self, step: float, guess: Array) -> tuple[Array, Array, float]:
        """The states and slopes at a step's nodes, and its error as a multiple of the tolerance."""
        self.attempts += 1
        if not self.attempts & 15:
            budget.check()
        if self.attempts > limits.CAPUTO_STEPS or step < SHORTEST_STEP:
            raise SolveError(
                f"The Caputo solver could not finish within its limit of {limits.CAPUTO_STEPS:,} "
                "steps: the solution explodes or changes too fast. Use less extreme rates, a "
                "higher order or a shorter horizon.",
                "t_end",
            )
        reach = step**self.order
        weights = reach * self.weights
        known = self.problem.start + self.memory.recall(step)
        coupling = weights[:, None, :, None] * self.jacobian(guess[2])[:, None, :]
        factors, pivots, _ = dgetrf(self.identity - coupling.reshape(self.identity.shape))
        states, last = guess, math.inf
        allowed = self.tolerance * (np.maximum(np.abs(self.state), np.abs(guess[-1])) + self.floor)
        for _ in range(10):
            residual = known - states + weights.dot(list(map(self.rhs, states)))
            update = dgetrs(factors, pivots, residual.ravel())[0].reshape(states.shape)
            states = states + update
            size = (np.abs(update) / allowed).max()
            if size < 0.05 or (size < last < math.inf and size * size < 0.05 * (last - size)):
                break
            if not size < last:
                return states, states, math.inf
            last = size
        else:
            return states, states, math.inf
        # Slopes from the states, not from f: a stiff f would magnify the iteration's error.
        slopes = self.inverse_weights.dot(states - known) / reach
        defect = weights[-1].sum() * (_BASIS[0].dot(slopes) - self.slope)
        damped = dgetrs(factors, pivots, np.concatenate([defect] * len(NODES)))[0]
        allowed = self.tolerance * (np.maximum(np.abs(self.state), np.abs(states[-1])) + self.floor)
        error = _ERROR_PER_DEFECT * (np.abs(damped).reshape(states.shape) / allowed).max()
        return states, slopes, float(error)

    def cross(self, segment: Segment, mesh: Array | None) -> Callable[[Array], Array]:
        """Step through a segment; returns the states as a function of time within it."""
        self.rhs, self.jacobian = self.problem.bind(segment.values, self.state)
        self.slope = np.array(self.rhs(self.state))
        length = (segment.end - segment.begin) / self.horizon
        fastest = np.abs(self.jacobian(self.state).diagonal()).max() * self.horizon**self.order
        step = min(length, (0.03 / max(fastest, 0.1)) ** (1 / self.order))
        elapsed, trend = 0.0, np.zeros(len(self.state))
        clocks: list[Array] = []
        values: list[Array] = []
        while elapsed < length * (1 - 1e-12):
            if mesh is None:
                # Steps come from a fixed ladder, so the memory's tables are reused between runs.
                step = min(2.0 ** (math.floor(2 * math.log2(step)) / 2), length - elapsed)
            else:
                step = length * (mesh[len(clocks) + 1] - mesh[len(clocks)])
            clock = (elapsed + step * _NODES_WITH_START) ** self.order
            guess = self.state + (clock[1:, None] - clock[0]) * trend
            states, slopes, error = self.attempt(step, np.maximum(guess, 0.2 * self.state))
            if error <= 1 or (mesh is not None and error < math.inf):
                self.memory.absorb(step, slopes * self.horizon**self.order)
                clocks.append(clock)
                values.append(np.concatenate([self.state[None], states]))
                trend = (states[-1] - states[-2]) / max(clock[-1] - clock[-2], 1e-300)
                self.state, self.slope = states[-1], slopes[-1]
                elapsed += step
                if not self.state.max() < EXPLOSION:
                    raise exploded()
            power = 1 / 4.5 if clocks else 1 / (2 * self.order)
            factor = 0.95 * max(error, 1e-9) ** -power if error < math.inf else 0.3
            step *= min(8.0, max(factor, 0.1 if clocks else 1e-4))
        nodes, at_nodes = np.array(clocks), np.array(values)
        return lambda times: _interpolate(
            nodes, at_nodes, ((times - segment.begin) / self.horizon) ** self.order
        )


def _interpolate(nodes: Array, values: Array, clock: Array) -> Array:
    """Lagrange interpolation within each step, in t^α, in which the solution is smooth."""
    steps = np.minimum(np.searchsorted(nodes[:, -1], clock), len(nodes) - 1)
    origin, width = nodes[:, :1], nodes[:, -1:] - nodes[:, :1]
    local = (nodes - origin) / width
    spans = np.where(_OTHER_NODES, local[:, :, None] - local[:, None, :], 1.0).prod(axis=2)
    gaps = (clock[:, None] - origin[steps]) / width[steps] - local[steps]
    gaps[gaps == 0] = 1e-200
    weights = 1 / (gaps * spans[steps])
    weights /= weights.sum(axis=1, keepdims=True)
    return (weights[:, None, :] @ values[steps])[:, 0]


def solve(
    problem: Problem, order: float, tolerance: float = TOLERANCE, mesh: Array | None = None
) -> Solution:
    """`mesh`, rising from 0 to 1, fixes the steps of each segment, to measure convergence."""
    stepper = _Stepper(problem, order, tolerance)
    pieces = [stepper.cross(segment, mesh) for segment in problem.segments]

    def solution(times: Array) -> Array:
        by_segment = zip(pieces, problem.times_by_segment(times), strict=True)
        return np.concatenate([piece(wanted) for piece, wanted in by_segment])

    return solution
