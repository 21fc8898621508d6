"""Sets of quantities that say how sure a scenario is: a fit's draws, or the user's own ranges.

Both are given about a baseline. Where a scenario has moved a quantity from there, its sets move
with it, so that two scenarios are paired set by set and differ only by what was changed.
"""

from dataclasses import dataclass

import numpy as np

from models.base.arrays import Array, Values
from models.model import Model
from models.scenario import Scenario, quantity_bounds


def _moved(model: Model, name: str, values: Array, baseline: float, own: float) -> Array:
    """In proportion for a positive quantity, and by the same amount for any other."""
    low, high = quantity_bounds(model, name)
    if baseline > 0 and values.min() >= 0 and name != "order":
        return np.clip(values * (own / baseline), low, high)
    return np.clip(values + (own - baseline), low, high)


@dataclass(frozen=True)
class Draws:
    """`rows` has a column for each of the `names`, whose estimates are the `baseline`."""

    names: tuple[str, ...]
    baseline: Values
    rows: tuple[Values, ...]

    def around(self, scenario: Scenario) -> dict[str, Array]:
        columns = zip(self.names, np.array(self.rows).T, self.baseline, strict=True)
        return {
            name: _moved(scenario.model, name, values, baseline, scenario.get(name))
            for name, values, baseline in columns
        }


@dataclass(frozen=True)
class Range:
    """A parameter lies evenly between `low` and `high` where its value is `baseline`."""

    name: str
    low: float
    high: float
    baseline: float

    def ends(self, model: Model, value: float) -> Array:
        return _moved(model, self.name, np.array([self.low, self.high]), self.baseline, value)
