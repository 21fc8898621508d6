"""Round places on the axes of charts that are drawn without Plotly."""

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from components.charts.spec import Axis, Panel
from models.base.clock import MONTHS, Clock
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


def calendar_ticks(clock: Clock, end: float, most: int) -> list[tuple[float, str]]:
    """Times up to `end` at which a year, a month or a day begins. None without a calendar.

    There is room for `most` years, and for half as many of the longer labels.
    """
    first, last = clock.date_at(0), clock.date_at(end)
    if first is None or last is None:
        return []
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    if len(months) > 36:
        every = 12 * max(1, int(round_up(len(months) / 12 / most, (1, 2, 5))))
        days = {date(m // 12, 1, 1): str(m // 12) for m in months if m % every == 0}
    elif len(months) > 3:
        every = next(step for step in (1, 2, 3, 6, 12) if len(months) <= most / 2 * step)
        starts = [date(m // 12, m % 12 + 1, 1) for m in months if m % every == 0]
        days = {day: f"{MONTHS[day.month - 1][:3]} {day.year}" for day in starts}
    else:
        every = (last - first).days // (most // 2) + 1
        starts = list(map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1, every)))
        days = {day: f"{day.day} {MONTHS[day.month - 1][:3]} {day.year}" for day in starts}
    return [(clock.time_of(day), text) for day, text in days.items() if day >= first]
