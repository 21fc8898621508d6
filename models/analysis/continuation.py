"""Pseudo-arclength continuation of one endemic branch, through its folds.

A point of the branch is the state followed by the parameter's place in its range, from 0 to 1.
The affected equations are divided by the number affected. That removes the drug-free branch from
the solutions, so the path cannot slip onto it where the two cross.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.analysis import iteration, tracing_loop
from models.analysis.conditions import Conditions
from models.analysis.newton import workspace
from models.base import compiled
from models.base.arrays import Array, Mask

_MOST_STEPS = 2_000
_NEARLY_NOBODY = 1e-7


@dataclass(frozen=True)
class Span:
    """A parameter's range. One that covers decades is walked logarithmically."""

    low: float
    high: float

    @property
    def log(self) -> bool:
        return self.low > 0 and self.high >= 200 * self.low

    @property
    def unremarkable(self) -> float:
        """A value inside that is unlikely to be zero or to equal another parameter."""
        return self.value(0.4871)

    def value(self, place: float) -> float:
        if place in (0, 1):
            return self.high if place else self.low
        if self.log:
            return self.low * math.pow(self.high / self.low, place)
        return self.low + place * (self.high - self.low)

    def values(self, places: Array) -> Array:
        if self.log:
            return np.array([self.value(place) for place in places.tolist()])
        return np.where(places == 1, self.high, self.low + places * (self.high - self.low))

    def place(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Path:
    points: list[Array]
    ending: str  # "edge", "drug-free", "boundary", "loop", "runaway" or "stalled"


class Tracer:
    def __init__(
        self, conditions: Conditions, index: int, span: Span, typical: Array, present: Mask
    ) -> None:
        """For branches on which only the `present` compartments hold people.

        `typical` is the size at which a change in each compartment begins to matter.
        """
        mask = conditions.model.affected_mask
        self.typical = np.maximum(typical, 1e-7 * np.where(mask, typical @ mask, typical.sum()))
        self.affected = np.append(mask, False).astype(float)
        self.least_level = _NEARLY_NOBODY * float(self.typical @ mask)
        self._code = conditions.system.linearisation(index).machine_code()
        addresses = (self._code.address, compiled.BUDGET)
        reach = (span.low, span.high, span.high / span.low if span.log else 0.0)
        branch = (*addresses, index, conditions.time, *reach, self.least_level)
        self._branch = np.array([branch], tracing_loop.BRANCH)
        self._values = np.array(conditions.values, float)
        self._work, self._pivots = workspace(conditions, present)
        self._work[tracing_loop.TYPICAL, :-2] = self.typical

    def normal(self, left: Array, right: Array) -> Array:
        """Of the planes at right angles to the line between two points."""
        return (right - left) / tracing_loop.scales(left, self.typical) ** 2

    def _follow(self, guess: Array, normal: Array, steps: int) -> Path:
        points = np.empty((1 + steps, len(guess)))
        points[0] = self._work[tracing_loop.GUESS, :-1] = guess
        self._work[tracing_loop.NORMAL, :-1] = normal
        arrays = (self._branch, self._values, self._work, self._pivots, points)
        count, ending = tracing_loop.trace(*arrays)
        if ending == tracing_loop.INTERRUPTED:
            raise compiled.interruption()
        return Path(list(points[:count]), tracing_loop.ENDINGS[ending])

    def correct(self, guess: Array, normal: Array) -> tuple[Array, Array] | None:
        """The branch's point on the plane through `guess`, and its tangent, along `normal`."""
        if self._follow(guess, normal, 0).ending:
            return None
        point, tangent = self._work[[tracing_loop.GUESS, iteration.SLOPE], :-1]
        return point, tangent

    def trace(self, seed: Array, direction: float) -> Path:
        """Follow the branch from `seed`, at first towards higher (1) or lower (-1) values."""
        return self._follow(seed, direction * np.eye(len(seed))[-1], _MOST_STEPS)

    def distance(self, point: Array, path: Array) -> float:
        """From a point to the nearest place on a path."""
        return float(tracing_loop.distance(point, path, self._work))
