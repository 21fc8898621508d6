"""Dates on an axis whose values stay model time."""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from components.charts.spec import Numbers
from models.base.clock import MONTHS, Clock
from models.base.numbers import round_up

_MOST_YEARS = 7  # labels that fit a quarter of a small screen
_MOST_DATES = 5


def _round_days(first: date, last: date) -> list[tuple[date, str]]:
    days = (last - first).days
    if days > 2.9 * 365:
        step = max(1, int(round_up(days / 366 / (_MOST_YEARS - 1), (1, 2, 5))))
        years = range(first.year + -first.year % step, last.year + 1, step)
        return [(date(year, 1, 1), str(year)) for year in years]
    if days > 75:
        step = next(n for n in (1, 2, 3, 6, 12) if days / 31 / n <= _MOST_DATES)
        months = range(12 * first.year, 12 * last.year + 12, step)
        starts = [date(month // 12, month % 12 + 1, 1) for month in months]
        return [(day, f"{MONTHS[day.month - 1][:3]} {day.year}") for day in starts]
    step = next(n for n in (1, 2, 7, 14, 21) if days / n < _MOST_DATES)
    listed = [first + timedelta(offset) for offset in range(0, days + 1, step)]
    return [(day, f"{day.day} {MONTHS[day.month - 1][:3]}") for day in listed]


def calendar_ticks(clock: Clock, low: float, high: float) -> list[tuple[float, str]]:
    """Round dates between two model times, each as its time and its label."""
    first, last = clock.date_at(low), clock.date_at(high)
    if first is None or last is None:
        return []
    days = _round_days(first, last)
    return [(clock.time_of(day), label) for day, label in days if first <= day <= last]


def date_words(clock: Clock, times: Numbers) -> list[str]:
    return _date_words(clock, np.asarray(times, float).tobytes())


@lru_cache(maxsize=16)
def _date_words(clock: Clock, times: bytes) -> list[str]:
    """Cached, as the lines of a chart mostly share their times."""
    return [clock.words(time) for time in np.frombuffer(times).tolist()]
