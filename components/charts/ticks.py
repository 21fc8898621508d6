"""Round places on the axes of charts that are drawn without Plotly."""

import math
from typing import NamedTuple

import numpy as np

from components.charts.spec import Axis, Panel
from models.base.numbers import percent, round_up, rounded


class Scale(NamedTuple):
    """An axis from `low` to `high`, both of them multiples of `step`."""

    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: list[float]) -> "Scale":
        """It always holds zero."""
        low, high = min([0.0, *values]), max([0.0, *values])
        step = round_up((high - low) / 6, (1, 2, 5))
        steps = math.ceil(high / step - 1e-9) if high > low else 1
        return cls(math.floor(low / step + 1e-9) * step, steps * step, step)

    @property
    def places(self) -> list[float]:
        first, last = round(self.low / self.step), round(self.high / self.step)
        return [count * self.step for count in range(first, last + 1)]


def scales(panel: Panel) -> tuple[Scale, Scale]:
    across = [
        float(x) for series in panel.series for x in (np.nanmin(series.x), np.nanmax(series.x))
    ]
    curves = [c for series in panel.series for c in (series.y, series.low) if c is not None]
    upward = [float(y) for curve in curves for y in (np.nanmin(curve), np.nanmax(curve))]
    return Scale.around(across), Scale.around(upward)


def tick_text(axis: Axis, value: float) -> str:
    if axis.percent:
        return percent(value)
    for size, word in ((1e9, "bn"), (1e6, "m")):
        if size <= abs(value) < 1e12:
            return f"{rounded(value / size)} {word}".replace("-", "−")
    return rounded(value).replace("-", "−")
