"""A series' times as the model's, with the period that each value counts."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from dateutil.relativedelta import relativedelta

from models.base import limits
from models.base.arrays import Array
from models.base.clock import Clock
from models.base.numbers import quoted
from models.data.series import Series
from models.errors import InputError

_PERIODS = {
    "day": relativedelta(days=1),
    "week": relativedelta(weeks=1),
    "month": relativedelta(months=1),
    "quarter": relativedelta(months=3),
    "year": relativedelta(years=1),
}
_WEEK_ENDING = re.compile(r"week[ _-]?end(?:ing|[ _-]?date)", re.IGNORECASE)
_FIRST_YEAR, _LAST_YEAR = 1800, 2200
_YEARS = Clock("years", date(_FIRST_YEAR, 1, 1))


@dataclass(frozen=True)
class DataTimes:
    """A flow stands at `t` and counts from `begins` to `ends`. A level stands at `moments`.

    `clock` has no start where neither the data nor the scenario have a calendar.
    """

    t: Array
    begins: Array
    ends: Array
    moments: Array
    clock: Clock
    note: str


def data_times(series: Series, clock: Clock, counts_flows: bool) -> DataTimes:
    """On a clock without a start, time 0 is where the data begin, their window included."""
    reach = series.window - 1 if counts_flows else 0
    dates = [time for time in series.times if isinstance(time, date)]
    try:
        if dates:
            return _on_calendar(_date_edges(dates, series, reach, counts_flows), clock)
        t = np.array(series.times, dtype=float)
        step = 1.0 if series.period == "year" else _least_gap(t)
        edges = np.array([t, t - reach * step, t + step, t])
        if t.min() >= _FIRST_YEAR and t.max() <= _LAST_YEAR:
            return _on_calendar([list(map(_day_of_year, row)) for row in edges.tolist()], clock)
    except (OverflowError, ValueError):
        raise InputError("The data's periods reach beyond the calendar.", "data.window") from None
    name = quoted(series.time_column)
    if t.min() < 0 or t.max() > limits.HORIZON / 2:
        raise InputError(
            f"The times in {name} must lie between 0 and {limits.HORIZON / 2:g}.", "data.time"
        )
    note = f"{name} is taken as the model's time as it stands."
    return DataTimes(t, edges[1], edges[2], t, clock, note)


def _least_gap(times: Array) -> float:
    gaps = np.diff(np.unique(times))
    return float(gaps.min()) if gaps.size else 1.0


def _day_of_year(year: float) -> date:
    # Half a day on, so that a month written as 2019.083 is February.
    day = _YEARS.date_at(year - _FIRST_YEAR + 0.5 / 365)
    if day is None:
        raise OverflowError
    return day


def _are_last_days(dates: list[date], series: Series) -> bool:
    """Whether each date closes its week, month, quarter or year, instead of opening it."""
    if series.period is None and _WEEK_ENDING.search(series.time_column):
        return True
    at_month_ends = all((day + timedelta(1)).day == 1 for day in dates)
    return at_month_ends and series.period in (None, "month")


def _date_edges(
    dates: list[date], series: Series, reach: int, counts_flows: bool
) -> list[list[date]]:
    period, closing = series.period, _are_last_days(dates, series)
    if closing:
        dates = [day + timedelta(1) for day in dates]
    if period:
        step = _PERIODS[period]
    elif len({day.day for day in dates}) == 1:
        months = np.array([12 * day.year + day.month for day in dates])
        step = relativedelta(months=int(_least_gap(months)))
    else:
        step = relativedelta(days=int(_least_gap(np.array([day.toordinal() for day in dates]))))
    firsts = [day - step for day in dates] if closing and counts_flows else dates
    back = step * reach
    return [firsts, [day - back for day in firsts], [day + step for day in firsts], dates]


def _on_calendar(edges: list[list[date]], clock: Clock) -> DataTimes:
    start = clock.start or min(edges[1])
    clock = Clock(clock.unit, start)
    times = np.array([list(map(clock.time_of, row)) for row in edges]).round(12)
    t, begins, ends, moments = times
    origin = clock.words(0) if start.day == 1 else start
    note = f"Time 0 is {origin}, and the model's time is in {clock.unit}."
    return DataTimes(t, begins, ends, moments, clock, note)
