"""Pseudo-arclength continuation of one endemic branch, through its folds.

A point of the branch is the state followed by the parameter's place in its range, from 0 to 1.
The affected equations are divided by the number affected. That removes the drug-free branch from
the solutions, so the path cannot slip onto it where the two cross.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from models.analysis.conditions import Conditions
from models.base import budget
from models.base.arrays import Array, Mask

_LONGEST_STEP = 0.16
_SHORTEST_STEP = 1e-7
_SHARPEST_TURN = 0.25  # radians
_MOST_STEPS = 2_000
_NEARLY_NOBODY = 1e-7
_RUNAWAY = 1e7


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
        return np.array([self.value(place) for place in places.tolist()])

    def place(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def slope(self, value: float) -> float:
        return value * math.log(self.high / self.low) if self.log else self.high - self.low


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
        self.conditions, self.index, self.span = conditions, index, span
        self.program = conditions.system.linearisation(index)
        self.size = len(typical)
        mask = conditions.model.affected_mask
        self.typical = np.maximum(typical, 1e-7 * np.where(mask, typical @ mask, typical.sum()))
        self.affected = np.append(mask, False).astype(float)
        self.deflation = np.outer(self.affected[:-1], self.affected)
        self.least_level = _NEARLY_NOBODY * float(self.typical @ self.affected[:-1])
        placed = conditions.structure.laws_among(present)
        self.law_rows, laws = list(placed), list(placed.values())
        self.laws, self.totals = conditions.structure.laws[laws], conditions.totals[laws]
        self.absent = np.flatnonzero(~present)

    def scale(self, point: Array) -> Array:
        """Lengths are partly relative, so that features at low levels are not stepped over."""
        return np.append(np.abs(point[:-1]) + 0.1 * self.typical, 0.2)

    def correct(self, guess: Array, normal: Array) -> tuple[Array, Array] | None:
        """The branch's point on the plane through `guess`, and its tangent, along `normal`."""
        size, values = self.size, list(self.conditions.values)
        matrix, sides = np.empty((size + 1, size + 1)), np.zeros((size + 1, 2))
        matrix[size], sides[size, 1] = normal, 1
        point, precision = guess, 1e-7 * self.scale(guess)
        for _ in range(9):
            level = float(point @ self.affected)
            try:
                values[self.index] = value = self.span.value(float(point[-1]))
                linear = np.array(self.program.bind(values)(point[:-1])).reshape(size, -1)
            except (ArithmeticError, ValueError):
                return None
            if not level > 0:
                return None
            matrix[:size] = linear[:, :-1] - self.deflation * (linear[:, -1:] / level)
            matrix[:size, size] *= self.span.slope(value)
            sides[:size, 0] = linear[:, -1]
            if rows := self.law_rows:
                matrix[rows, :size], matrix[rows, size] = self.laws, 0
                sides[rows, 0] = self.laws @ point[:-1] - self.totals
            if (absent := self.absent).size:
                matrix[absent], matrix[:, absent], sides[absent] = 0, 0, 0
                matrix[absent, absent] = 1
            *_, solution, singular = dgesv(matrix, sides)
            if singular:
                return None
            point = point - solution[:, 0]
            if (np.abs(solution[:, 0]) < precision).all():
                return point, solution[:, 1]
        return None

    def trace(self, seed: Array, direction: float) -> Path:
        """Follow the branch from `seed`, at first towards higher (1) or lower (-1) values."""
        points = [seed]
        begun = self.correct(seed, direction * np.eye(self.size + 1)[-1])
        if begun is None:
            return Path(points, "stalled")
        (point, tangent), step = begun, _LONGEST_STEP / 2
        for _ in range(_MOST_STEPS):
            budget.check()
            scale = self.scale(point)
            tangent = tangent / _length(tangent / scale)
            guess, normal, ending = self._predict(point, tangent, step, scale)
            found = self.correct(guess, normal)
            turn = math.inf if found is None else self._turn(point, tangent, *found, scale)
            if found is None or turn > _SHARPEST_TURN:
                step = min(step, _length((guess - point) / scale)) / 2
                if step < _SHORTEST_STEP:
                    return Path(points, ending or "stalled")
                continue
            point, tangent = found
            if ending == "edge":
                point[-1] = round(point[-1])
            points.append(point)
            if ending:
                return Path(points, ending)
            if point[:-1].sum() > _RUNAWAY * max(self.typical.sum(), seed[:-1].sum()):
                return Path(points, "runaway")
            if len(points) > 6 and self.distance(seed, np.array(points[-2:])) < 0.05 * step:
                return Path([*points[:-1], seed], "loop")
            step = min(_LONGEST_STEP, step * min(2.0, 0.7 * _SHARPEST_TURN / max(turn, 1e-9)))
        return Path(points, "stalled")

    def _predict(
        self, point: Array, tangent: Array, step: float, scale: Array
    ) -> tuple[Array, Array, str]:
        """A step along the tangent, cut short where it would leave the range or the people."""
        guess, normal, ending = point + step * tangent, tangent / scale**2, ""
        if not 0 < guess[-1] < 1:
            step = (round(min(max(guess[-1], 0), 1)) - point[-1]) / (tangent[-1] or 1.0)
            guess, ending = point + step * tangent, "edge"
            normal = np.sign(tangent[-1]) * np.eye(len(point))[-1]
        if guess @ self.affected < self.least_level and tangent @ self.affected < 0:
            level = point @ self.affected
            step = (self.least_level - level) / (tangent @ self.affected)
            shrunk = point * self.least_level / level
            guess = np.where(self.affected > 0, shrunk, point + step * tangent)
            return guess, -self.affected, "drug-free"
        leaving = np.flatnonzero((guess < -1e-9 * scale)[:-1] & (tangent[:-1] < 0))
        if leaving.size:
            first = leaving[(-point[leaving] / tangent[leaving]).argmin()]
            guess = point - point[first] / tangent[first] * tangent
            # An affected compartment that empties together with the rest is no boundary.
            if guess @ self.affected < 0.5 * point @ self.affected:
                return (point + guess) / 2, tangent / scale**2, ""
            return guess, -np.eye(len(point))[first], "boundary"
        return guess, normal, ending

    @staticmethod
    def _turn(point: Array, tangent: Array, after: Array, onward: Array, scale: Array) -> float:
        """How much a step bends. Infinite if it may hide two folds, or leaves the range."""
        chord, onward = (after - point) / scale, onward / scale
        length, onward, tangent = _length(chord), onward / _length(onward), tangent / scale
        if not -1e-9 <= after[-1] <= 1 + 1e-9:
            return math.inf
        if length < 1e-9:
            return 0.0
        first, last = tangent[-1], onward[-1]
        if first * last > 0 and length > 1e-4:
            # The parameter's slope along the step, from Hermite's cubic, must keep its sign.
            middle = 3 * chord[-1] / length - first - last
            if middle * first < 0 and middle**2 > 0.5 * first * last > 1e-24:
                return math.inf
        return math.acos(
            max(-1.0, min(1.0, float(tangent @ onward), float(tangent @ chord) / length))
        )

    def distance(self, point: Array, path: Array) -> float:
        """From a point to the nearest place on a path."""
        offsets = (path - point) / self.scale(point)
        along = np.diff(offsets, axis=0)
        share = -(offsets[:-1] * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-300)
        nearest = offsets[:-1] + share.clip(0, 1)[:, None] * along
        return float(np.linalg.norm(np.concatenate([nearest, offsets]), axis=1).min())


def _length(vector: Array) -> float:
    return math.sqrt(vector @ vector)
