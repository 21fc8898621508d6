"""What equilibria depend on: a model, one parameter set and, if it is closed, its totals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.analysis.structure import Structure, structure_of
from models.base.arrays import Array, Values
from models.model import Model
from models.model.system import System
from models.scenario import Scenario


@dataclass(frozen=True)
class Conditions:
    """`anchor` is the scenario's start where that matters, and otherwise the model's own.

    Rates that change with time are frozen at `time`; it is 0 for all other models.
    """

    model: Model
    values: Values
    order: float
    anchor: Values
    time: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, time: float = 0.0) -> "Conditions":
        """Those in force at `time`. Infinity is the long run, or else the horizon."""
        model, frozen = scenario.model, 0.0
        if model.system.depends_on_time:
            frozen = time = scenario.t_end if math.isinf(time) else time
        conditions = cls(model, scenario.values_at(time), scenario.order, scenario.start, frozen)
        if scenario.start == model.start or conditions.structure.depends_on_start:
            return conditions
        return replace(conditions, anchor=model.start)

    @property
    def retained_bytes(self) -> int:
        """For the cache, which would otherwise measure every value and the structure."""
        size = len(self.anchor)
        return 2_000 + 40 * (len(self.values) + size) + 16 * size**2 + self.model.retained_bytes

    @property
    def system(self) -> System:
        return self.model.system.at(self.time)

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.model, self.values, self.time)

    @cached_property
    def totals(self) -> Array:
        """What each of the structure's laws sums to."""
        return self.totals_of(self.anchor)

    def totals_of(self, state: Array | Values) -> Array:
        return self.structure.laws @ (state * ~self.structure.tallies)

    def with_value(self, index: int, value: float) -> "Conditions":
        return replace(self, values=(*self.values[:index], float(value), *self.values[index + 1 :]))

    def batch(self, columns: dict[int, Array]) -> Array:
        """Many parameter sets: these values, with the given columns varied."""
        count = len(next(iter(columns.values())))
        sets = np.empty((count, len(self.values)))
        sets[:] = self.values
        for index, column in columns.items():
            sets[:, index] = column
        return sets
