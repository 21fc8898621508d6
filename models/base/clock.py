"""Model time on the calendar.

Years and months count in calendar months, so that 7.5 years from January 2020 is 1 July 2027
whatever the leap days.
"""

import calendar
import math
import re
from dataclasses import dataclass
from datetime import date, timedelta

from models.base.numbers import parse_number, quoted, rounded
from models.errors import InputError

DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_MONTHS_IN = {"months": 1, "years": 12}
# Spelled here, as the standard library's names follow the server's locale.
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_ISO = re.compile(r"(\d{4})-(\d\d?)(?:-(\d\d?))?", re.ASCII)
_WORDS = re.compile(r"(?:(\d\d?) )?([a-z]{3,9})\.?,? (\d{4})", re.ASCII)
_YEAR = re.compile(r"\d{4}(?:\.\d{1,15})?", re.ASCII)


def _in_months(day: date) -> float:
    length = calendar.monthrange(day.year, day.month)[1]
    return 12 * day.year + day.month - 1 + (day.day - 1) / length


def _from_months(months: float) -> date:
    whole = math.floor(months + 1e-3)  # a month written to four digits of a year is that month
    year, month = divmod(whole, 12)
    days = max(months - whole, 0) * calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, 1) + timedelta(math.floor(days + 1e-3))


def parse_date(text: str, field: str) -> date:
    """Read 2027, 2027.5, 2027-07, 2027-07-04, July 2027 or 4 July 2027."""
    cleaned = " ".join(text.lower().split())
    try:
        if _YEAR.fullmatch(cleaned):
            return _from_months(12 * float(cleaned))
        if iso := _ISO.fullmatch(cleaned):
            return date(int(iso[1]), int(iso[2]), int(iso[3] or 1))
        if words := _WORDS.fullmatch(cleaned):
            month = [name.lower().startswith(words[2]) for name in MONTHS].index(True) + 1
            return date(int(words[3]), month, int(words[1] or 1))
    except ValueError:
        pass
    raise InputError(
        f"{quoted(text)} is not a date. Type it like 2027, 2027-07, 2027-07-04 or July 2027.", field
    )


def date_text(day: date) -> str:
    """The shortest text that `parse_date` reads as this day."""
    return day.isoformat().removesuffix("-01").removesuffix("-01" if day.day == 1 else "")


@dataclass(frozen=True)
class Clock:
    """`start` is the date of time 0. Without one, times are spoken of as numbers."""

    unit: str = ""
    start: date | None = None

    def date_at(self, time: float) -> date | None:
        """None without a start, or beyond the year 9999."""
        if self.start is None:
            return None
        try:
            if self.unit in _MONTHS_IN:
                return _from_months(_in_months(self.start) + time * _MONTHS_IN[self.unit])
            return self.start + timedelta(math.floor(time * DAYS[self.unit] + 1e-6))
        except (OverflowError, ValueError):
            return None

    def time_of(self, day: date) -> float:
        assert self.start is not None
        if self.unit in _MONTHS_IN:
            return (_in_months(day) - _in_months(self.start)) / _MONTHS_IN[self.unit]
        return (day - self.start).days / DAYS[self.unit]

    def years(self, duration: float) -> float:
        """A duration in years; the unit must be known."""
        return duration * DAYS[self.unit] / DAYS["years"]

    def words(self, time: float, digits: int = 4) -> str:
        """Such as "time 400", "day 30", "July 2027" or "4 July 2027"."""
        day = self.date_at(time)
        if day is None:
            return f"{self.unit.removesuffix('s') or 'time'} {rounded(time, digits)}"
        month = f"{MONTHS[day.month - 1]} {day.year}"
        return month if self.unit in _MONTHS_IN else f"{day.day} {month}"

    def at(self, time: float) -> str:
        """As `words`, with the preposition that they take."""
        if self.date_at(time) is None:
            return f"at {self.words(time)}"
        return f"{'in' if self.unit in _MONTHS_IN else 'on'} {self.words(time)}"

    def typed(self, time: float) -> str:
        """For a box whose text `read` will take back."""
        day = self.date_at(time)
        return f"{time:.12g}" if day is None else date_text(day)

    def read(self, text: str, field: str) -> float:
        """The model time that somebody typed: a date where there is a calendar, else a number."""
        if self.start is None:
            return parse_number(text, field)
        time = self.time_of(parse_date(text, field))
        if time < 0:
            raise InputError(f"{quoted(text)} is before the start, {self.words(0)}.", field)
        return float(f"{time:.12g}")
