"""Reads dates, and works out from the whole file whether the day or the month comes first.

General date parsers fill in absent parts and swap day and month to make a date fit, so the
accepted spellings are listed here instead.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from models.data.cells import LONGEST_VALUE, RawCell, RawColumn, bare_value, quote
from models.errors import InputError


class DateReadings(NamedTuple):
    """A cell's date in each order, or None where that order cannot be meant."""

    dmy: date | None
    mdy: date | None


# English, German, French and Spanish.
_MONTH_NAMES = (
    "january januar jänner janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # Both juin and juillet begin this way.
}

_YEAR = r"(?P<year>(?:1[6-9]|2[01])\d\d)"
_ANY_YEAR = r"(?P<year>(?:1[6-9]|2[01])?\d\d)"
_MONTH = r"(?P<month>\d\d?)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[^\W\d]{3,10})"
_GAP = r"[-/., ]{1,3}"
_SPELLINGS = tuple(
    re.compile(spelling)
    for spelling in (
        rf"{_YEAR}[-/.年] ?{_MONTH}[-/.月] ?{_DAY}[.日]?",
        rf"{_YEAR}[-/m年]{_MONTH}月?",
        rf"(?P<first>\d\d?)(?P<gap>[-/.]) ?(?P<second>\d\d?)(?P=gap) ?{_ANY_YEAR}",
        rf"{_MONTH}[-/]{_YEAR}",
        rf"{_NAME}(?:{_GAP})?{_YEAR}",
        rf"{_NAME}-(?P<year>\d\d)",
        rf"{_YEAR}{_GAP}{_NAME}\.?(?:{_GAP}{_DAY})?",
        rf"{_DAY}(?:{_GAP})?{_NAME}(?:{_GAP})?{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}[-/ ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]?{_YEAR}",
        rf"{_YEAR}[- ]?w(?P<week>\d\d?)",
    )
)
_TIME_OF_DAY = re.compile(
    r"(?:t|,? )(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?) ?(?:z|utc|[-+]\d\d:?\d*)?$"
)
_MIDNIGHT = re.compile(r"[0:.]+|12[0:.]+ ?am")
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<= )(?:of|de) ")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\.")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}


def date_readings(cell: RawCell) -> DateReadings | None:
    if isinstance(cell, date):
        return DateReadings(cell, cell)
    match = _match(cell) if isinstance(cell, str) else None
    if match is None:
        return None
    parts = match.groupdict()
    year = int(parts["year"])
    if year < 100:
        year += 1900 if year >= 69 else 2000
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        readings = DateReadings(_date(year, second, first), _date(year, first, second))
        return readings if any(readings) else None
    day = _first_day(year, parts)
    return DateReadings(day, day) if day else None


def date_reader() -> Callable[[RawCell], DateReadings | None]:
    """`date_readings` for a long column, in which each day comes with many times of day."""
    read_day = cache(date_readings)

    def read(cell: RawCell) -> DateReadings | None:
        if isinstance(cell, str) and ":" in cell and len(cell) <= LONGEST_VALUE:
            cell = _TIME_OF_DAY.sub("", cell.lower())
        return read_day(cell)

    return read


def _match(cell: str) -> re.Match[str] | None:
    text = _FILLER.sub("", _TIME_OF_DAY.sub("", bare_value(cell).lower()))
    return next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _first_day(year: int, parts: dict[str, str]) -> date | None:
    if "week" in parts:
        try:
            return date.fromisocalendar(year, int(parts["week"]), 1)
        except ValueError:
            return None
    if "quarter" in parts:
        return date(year, 3 * int(parts["quarter"]) - 2, 1)
    month = MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    return _date(year, month, int(parts.get("day") or 1))


def read_dates(
    columns: Sequence[tuple[RawColumn, list[DateReadings | None]]],
    dates: str | None,
    notes: list[str],
) -> list[list[date | None]]:
    own_orders = [_proven_order(column, readings, dates) for column, readings in columns]
    file_orders = {order for order in own_orders if order}
    file_order = dates or (next(iter(file_orders)) if len(file_orders) == 1 else None)

    values = []
    for (column, readings), own_order in zip(columns, own_orders, strict=True):
        order = "dmy"
        if any(reading and reading.dmy != reading.mdy for reading in readings):
            order = own_order or file_order or _implied_order(column, readings)
            notes.append(f"Dates in {quote(column.name)} were read {_ORDER_NAMES[order]}.")
        days = [getattr(reading, order, None) for reading in readings]
        _note_assumptions(column, days, notes)
        values.append(days)
    return values


def _proven_order(
    column: RawColumn, readings: list[DateReadings | None], dates: str | None
) -> str | None:
    first_row: dict[str, int] = {}
    for row, reading in enumerate(readings):
        if reading and None in reading:
            first_row.setdefault("dmy" if reading.dmy else "mdy", row)
    if len(first_row) > 1:
        raise InputError(
            f"The dates are written in two ways: {column.locate(first_row['dmy'])}, day first, "
            f"and {column.locate(first_row['mdy'])}, month first. Write them alike.",
            "data",
        )
    order = next(iter(first_row), None)
    if order and dates and order != dates:
        raise InputError(
            f"“dates” is set to “{dates}”, but {column.locate(first_row[order])}. "
            f"Set it to “{order}” or leave it unset.",
            "dates",
        )
    return order


def _implied_order(column: RawColumn, readings: list[DateReadings | None]) -> str:
    if stated := re.search(r"(dd|mm)[-/.](?:mm|dd)[-/.]yy", column.name.lower()):
        return "dmy" if stated[1] == "dd" else "mdy"
    for order in _ORDER_NAMES:
        if _is_month_series({getattr(reading, order) for reading in readings if reading}):
            return order
    row, reading = next(
        (row, each) for row, each in enumerate(readings) if each and each.dmy != each.mdy
    )
    # No country writes the month first with points.
    if _DOTTED.match(str(column.cells[row])):
        return "dmy"
    dmy, mdy = (f"{day.day} {day:%B %Y}" for day in reading if day)
    raise InputError(
        f"The order of day and month is unclear: {column.locate(row)}, which is {dmy} with the "
        f"day first and {mdy} with the month first. Set “dates” to “dmy” or “mdy”.",
        "dates",
    )


def _is_month_series(days: set[date]) -> bool:
    """Even steps across a new year, which the swapped reading would turn into bursts of days."""
    months = sorted(12 * day.year + day.month for day in days)
    steps = {later - earlier for earlier, later in pairwise(months)}
    return (
        len(days) > 2
        and len({day.day for day in days}) == 1
        and len({day.year for day in days}) > 1
        and len(steps) == 1
        and steps.pop() < 12
    )


def _note_assumptions(column: RawColumn, days: list[date | None], notes: list[str]) -> None:
    short_year = timed = None
    for cell, day in zip(column.cells, days, strict=True):
        if day is None or not isinstance(cell, str):
            continue
        if not short_year and str(day.year) not in (cell if cell.isascii() else bare_value(cell)):
            short_year = f"{quote(cell)} is {day}"
        clock = not timed and ":" in cell and _TIME_OF_DAY.search(cell.lower())
        if clock and not _MIDNIGHT.fullmatch(clock["clock"]):
            timed = f"{quote(cell)} is {day}"
    if short_year:
        notes.append(f"Two-digit years in {quote(column.name)} mean 1969 to 2068: {short_year}.")
    if timed:
        notes.append(f"Times of day in {quote(column.name)} were left out: {timed}.")
