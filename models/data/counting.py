"""Counts a list of cases by period."""

from datetime import date

import numpy as np

from models.base.arrays import Array
from models.data.cells import Codes
from models.data.series import MOST_VALUES, Period
from models.errors import InputError

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def period_numbers(times: Array, dated: bool, period: Period) -> Codes:
    """Numbers the periods that hold these times, so that neighbours differ by one."""
    if not dated:
        if period != "year" or not ((times >= 1800) & (times <= 2200)).all():
            raise InputError(
                f"Counting by {period} needs a column of dates. Choose one with data.time.",
                "data.count",
            )
        return times.astype(np.intp)
    days = times.astype(np.intp)
    if period in ("day", "week"):
        return days if period == "day" else (days - 1) // 7  # Day 1 was a Monday.
    months = (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)
    return (months + 12 * 1970) // _MONTHS[period]


def period_starts(first: int, last: int, period: Period) -> tuple[float, ...] | tuple[date, ...]:
    if last - first >= MOST_VALUES:
        raise InputError(f"The dates span too many {period}s to count by {period}.", "data.count")
    numbers = range(first, last + 1)
    if period == "year":
        return tuple(map(float, numbers))
    if period in ("day", "week"):
        return tuple(date.fromordinal(n if period == "day" else 7 * n + 1) for n in numbers)
    months = [number * _MONTHS[period] for number in numbers]
    return tuple(date(month // 12, month % 12 + 1, 1) for month in months)
