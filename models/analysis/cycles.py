"""Stable cycles: timed on a run, then closed exactly by shooting.

Shooting is Newton's method for a state that returns to itself, here in logarithms so that a deep
trough counts like a peak. The cycle is stable if its Floquet multipliers lie inside the unit
circle; see Kuznetsov, "Elements of Applied Bifurcation Theory".
"""

from dataclasses import dataclass

import numpy as np

from models.analysis import stability
from models.analysis.running_on import Run
from models.base import budget
from models.base.arrays import Array
from models.errors import SolveError

_TIMING_SAMPLES = 2048
_SHOOTING_TOLERANCE = 1e-10
_DIFFERENCE = 1e-5  # in logarithms; the root of that tolerance
_CLOSED = 1e-7  # of the swing
_SMALLEST_SWING = 1e-4  # in logarithms; anything less is an equilibrium
_MOST_ORBIT_POINTS = 1500


@dataclass(frozen=True)
class Cycle:
    """`low` and `high` bound the level of addiction. `states` is one lap, dense enough to draw."""

    period: float
    low: float
    high: float
    states: Array


@dataclass(frozen=True)
class Lap:
    """A state, and the time after which the run comes back to it or near it."""

    state: Array
    period: float


def _logs(run: Run, states: Array) -> Array:
    return np.log(np.maximum(states[..., run.present & run.living], run.floor))


def time_a_lap(run: Run, span: float) -> Lap | None:
    """From the run's state. `span` is a first guess at a stretch that holds several laps."""
    for _ in range(7):
        times = np.linspace(0, span, _TIMING_SAMPLES + 1)[1:]
        states = run.path(run.state, times)
        logs = _logs(run, states)
        swings = np.ptp(logs, axis=0)
        if swings.max() < _SMALLEST_SWING:
            return None
        leader = logs[:, swings.argmax()]
        height = leader - (leader.min() + leader.max()) / 2
        before = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
        if len(before) > 24:
            span *= 8 / len(before)
        elif len(before) < 3:
            span *= 4
        else:
            shares = height[before] / (height[before] - height[before + 1])
            crossed = times[before] + shares * times[0]
            there = logs[before] + shares[:, None] * (logs[before + 1] - logs[before])
            # After a period doubling, a lap crosses the section more than once.
            misses = np.abs(there[1:] - there[0]).max(axis=1)
            returned = np.flatnonzero(misses < 0.02 * swings.max())
            if not returned.size:
                return None
            state = run.path(run.state, crossed[:1])[0]
            return Lap(state, float(crossed[returned[0] + 1] - crossed[0]))
    return None


def close(run: Run, lap: Lap, neutral: bool) -> Lap | None:
    """The stable cycle near this lap, if there is one.

    Unless `neutral`, it must clearly attract: a slow spiral into an equilibrium also nearly closes.
    """
    try:
        return _shoot(run, lap, neutral)
    except (SolveError, np.linalg.LinAlgError):
        return None


def _shoot(run: Run, lap: Lap, neutral: bool) -> Lap | None:
    conditions, moving = run.conditions, run.present & run.living
    size, laws = int(moving.sum()), conditions.structure.laws[:, moving]
    point, period, totals = _logs(run, lap.state), lap.period, laws @ lap.state[moving]

    def state_at(logs: Array) -> Array:
        state = np.zeros(len(moving))
        state[moving] = np.exp(logs)
        return state

    def after_a_lap(logs: Array) -> Array:
        return _logs(run, run.path(state_at(logs), np.array([period]), _SHOOTING_TOLERANCE)[0])

    def velocity(logs: Array) -> Array:
        rates = conditions.system.rhs()(state_at(logs), conditions.values)[moving]
        return np.where(run.at_floor(state_at(logs))[moving], 0.0, rates / np.exp(logs) * period)

    for attempt in range(8):
        budget.check()
        end, heading = after_a_lap(point), velocity(point)
        if not np.abs(heading).max() > _SMALLEST_SWING:
            return None
        overshoot = float((end - point) @ heading / (heading @ heading))
        miss = np.abs(end - point - overshoot * heading).max()
        if neutral and not attempt and miss < _CLOSED * np.abs(heading).max():
            # The run itself repeats, as it does in a family of neutral cycles, where Newton's
            # method has no one cycle to find.
            return Lap(state_at(point), period * (1 - overshoot))
        shifted = [after_a_lap(point + shift) for shift in _DIFFERENCE * np.eye(size)]
        monodromy = (np.array(shifted) - end).T / _DIFFERENCE
        weights = laws * np.exp(point) / (np.abs(laws) @ np.exp(point) + 1e-300)[:, None]
        matrix = np.block(
            [
                [monodromy - np.eye(size), velocity(end)[:, None]],
                [heading / np.abs(heading).max(), np.zeros(1)],
                [weights, np.zeros((len(laws), 1))],
            ]
        )
        drift = (laws @ np.exp(point) - totals) / (np.abs(laws) @ np.exp(point) + 1e-300)
        residual = np.concatenate([end - point, [0], drift])
        step = np.linalg.lstsq(matrix, residual, rcond=1e-9)[0]
        if not (np.abs(step[:-1]).max() < 3 and abs(step[-1]) < 0.5):
            return None
        point, period = point - step[:-1], period * (1 - float(step[-1]))
        if np.abs(step).max() < 1e-4 * min(1.0, np.abs(heading).max()):
            # Moving along the cycle, or changing a conserved total, gives a multiplier of 1.
            ones = 1 + stability.conserved_among(conditions, moving)
            multipliers = np.linalg.eigvals(monodromy)
            telling = multipliers[np.argsort(np.abs(multipliers - 1))[ones:]]
            holds = (np.abs(telling) < (1 + 1e-4 if neutral else 1 - 1e-3)).all()
            return Lap(state_at(point), period) if holds else None
    return None


def apart(run: Run, one: Lap, other: Lap) -> float:
    """The largest relative difference between two laps' states."""
    return float(np.abs(_logs(run, one.state) - _logs(run, other.state)).max())


def describe(run: Run, lap: Lap) -> Cycle:
    """One lap, sampled most densely where it moves fastest and around its extremes."""
    weights = run.conditions.model.focus_weights
    times = np.linspace(0, lap.period, 201)
    for _ in range(6):
        states = np.vstack([lap.state, run.path(lap.state, times[1:], _SHOOTING_TOLERANCE)])
        moves = np.abs(np.diff(states, axis=0)) / np.maximum(np.ptp(states, axis=0), run.floor)
        coarse = (moves[:, ~run.at_floor(states.max(axis=0))] > 0.03).any(axis=1)
        coarse &= len(times) < _MOST_ORBIT_POINTS
        level = states @ weights
        for extreme in (level.argmin(), level.argmax()):
            coarse[[extreme - 1, extreme % len(coarse)]] = True
        gaps = np.diff(times)[coarse, None]
        times = np.union1d(times, times[:-1][coarse, None] + gaps * [0.25, 0.5, 0.75])
    return Cycle(lap.period, float(level.min()), float(level.max()), states)
