"""A series' times as the model's, with the period that each value counts."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from models.base import limits
from models.base.arrays import Array
from models.base.numbers import quoted
from models.data.series import Series
from models.errors import InputError

DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_FIRST_YEAR, _LAST_YEAR = 1800, 2200


@dataclass(frozen=True)
class DataTimes:
    """Each value stands at `t`, and counts from `begins` to `ends` if it is a flow.

    `start` is the day of model time 0, or None where the data have no calendar.
    """

    t: Array
    begins: Array
    ends: Array
    start: date | None
    note: str


def data_times(series: Series, unit: str, start: date | None, counts_flows: bool) -> DataTimes:
    """Without a `start`, time 0 is where the data begin, a rolling total's window included."""
    reach = series.window - 1 if counts_flows else 0
    dates = [time for time in series.times if isinstance(time, date)]
    if dates:
        return _from_dates(series, dates, unit, start, reach)
    t, name = np.array(series.times, dtype=float), quoted(series.time_column)
    step = 1.0 if series.period == "year" else _least_gap(t)
    if t.min() >= _FIRST_YEAR and t.max() <= _LAST_YEAR:
        first = t.min() - reach * step
        if start is None:
            start, origin = _day_of_year(first), first
        else:
            origin = _months(start) / 12
        scale = DAYS["years"] / DAYS[unit]
        t, step = (t - origin) * scale, step * scale
        note = f"{name} holds years: time 0 is {origin:g}, and the model's time is in {unit}."
        return DataTimes(t, t - reach * step, t + step, start, note)
    if t.min() < 0 or t.max() > limits.HORIZON / 2:
        raise InputError(
            f"The times in {name} must lie between 0 and {limits.HORIZON / 2:g}.", "data.time"
        )
    note = f"{name} is taken as the model's time as it stands."
    return DataTimes(t, t - reach * step, t + step, start, note)


def _least_gap(times: Array) -> float:
    gaps = np.diff(np.unique(times))
    return float(gaps.min()) if gaps.size else 1.0


def _months(day: date) -> float:
    return 12 * day.year + day.month - 1 + (day.day - 1) / DAYS["months"]


def _day_of_year(year: float) -> date:
    return _day_of_month(round(12 * year, 6))


def _day_of_month(months: float) -> date:
    whole = int(months)
    if not 12 <= whole < 12 * 9999:
        raise InputError(
            "The periods reach beyond the calendar. Shorten the window.", "data.window"
        )
    into = timedelta(round((months - whole) * DAYS["months"]))
    return date(whole // 12, whole % 12 + 1, 1) + into


def _from_dates(
    series: Series, dates: list[date], unit: str, start: date | None, reach: int
) -> DataTimes:
    # A monthly series that is dated by each month's last day still counts whole months.
    if all(day < date.max and (day + timedelta(1)).day == 1 for day in dates):
        dates = [day.replace(day=1) for day in dates]
    if len({day.day for day in dates}) == 1 and series.period not in ("day", "week"):
        months = np.array([_months(day) for day in dates])
        step = _MONTHS.get(series.period or "") or round(_least_gap(months))
        edges = np.array([months, months - reach * step, months + step])
        start = start or _day_of_month(edges.min())
        if unit in ("months", "years"):
            edges = (edges - _months(start)) / (12 if unit == "years" else 1)
        else:
            days = np.vectorize(lambda each: _day_of_month(each).toordinal())(edges)
            edges = (days - start.toordinal()) / DAYS[unit]
    else:
        days = np.array([float(day.toordinal()) for day in dates])
        gap = {"day": 1.0, "week": 7.0}.get(series.period or "") or _least_gap(days)
        edges = np.array([days, days - reach * gap, days + gap])
        start = start or date.fromordinal(max(int(edges.min()), 1))
        edges = (edges - start.toordinal()) / DAYS[unit]
    t, begins, ends = edges.round(12)
    note = f"Time 0 is {start.isoformat()}, and the model's time is in {unit}."
    return DataTimes(t, begins, ends, start, note)
