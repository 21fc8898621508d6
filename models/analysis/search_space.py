"""The quantities that a fit estimates, their bounds, and the scale on which it searches."""

from dataclasses import dataclass

import numpy as np

from models.analysis.observations import Observations
from models.base.arrays import Array
from models.scenario import Scenario, quantity_bounds

_REACH = 1e6  # by default an estimate stays within this factor of the scenario's value


@dataclass(frozen=True)
class Free:
    """A quantity to estimate. One that is sure to be positive is searched on a log scale."""

    name: str
    low: float
    high: float

    @property
    def log(self) -> bool:
        return self.low > 0 and self.name != "order"


def default_bounds(
    scenario: Scenario, observations: Observations, name: str
) -> tuple[float, float]:
    low, high = quantity_bounds(scenario.model, name, "free")
    value = scenario.get(name)
    if name == "order":
        return low, high
    if name.startswith("init."):
        # A start may have to reach the data's size, however far the paper's is from it.
        seen = max(float((item.values / item.scale).max()) for item in observations.series)
        return value / _REACH, min(high, max(value, seen) * (_REACH if value else 10) or 1.0)
    if value > 0:
        return max(low, value / _REACH), min(high, value * _REACH)
    return scenario.model.parameter(name).slider if value == 0 else (10 * value, -10 * value)


class Space:
    """Points have one coordinate for each quantity: its logarithm, or its place from 0 to 1."""

    def __init__(self, free: list[Free]) -> None:
        self.names = [item.name for item in free]
        self.log = np.array([item.log for item in free])
        self._least = np.array([item.low for item in free])
        self._most = np.array([item.high for item in free])
        self.low, self.high = self.point(self._least), self.point(self._most)

    def point(self, values: Array) -> Array:
        values = np.clip(values, self._least, self._most)
        linear = (values - self._least) / (self._most - self._least)
        return np.where(self.log, np.log(np.where(self.log, values, 1.0)), linear)

    def values(self, points: Array) -> Array:
        points = np.clip(points, self.low, self.high)
        linear = self._least + points * (self._most - self._least)
        return np.clip(np.where(self.log, np.exp(points), linear), self._least, self._most)
