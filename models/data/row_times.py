"""Each row's time, from one column or from a year and its month, quarter or week."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from models.base.arrays import Array
from models.data.cells import Codes, RawCell, as_text, bare_value, quote
from models.data.columns import Column
from models.data.date_cells import MONTHS, date_readings
from models.data.fiscal_years import calendar_shifts
from models.data.grid import Grid
from models.data.number_cells import number_readings
from models.data.series import Period
from models.data.time_column import choose_time_column, holds_years
from models.errors import InputError

_PART_WORDS: dict[Period, str] = {
    "month": "month|monat|mois|mes|mon|mm",
    "quarter": "quarter|qtr|quartal|trimestre|q",
    "week": "week|woche|semaine|semana|kw|wk",
}
_PART_NAMES = {
    period: re.compile(rf"(?:\w{{1,12}}[ _])?(?:{words})(?:[ _]\w{{1,8}}){{0,2}}", re.IGNORECASE)
    for period, words in _PART_WORDS.items()
}
_PART_COUNTS = {"month": 12, "quarter": 4, "week": 53}
_NUMBERED = re.compile(r"(?:(?P<letter>[mqw])[a-z]{0,6} ?)?(?P<number>\d\d?)(?:\.0)?")
_MONTH_SPAN = re.compile(r"(\w{3,10})\.? ?(?:[-–]|to) ?(\w{3,10})")
_LETTERS = {"m": "month", "q": "quarter", "w": "week"}


@dataclass(frozen=True, eq=False)
class RowTimes:
    """A row has a date, as its ordinal in `days`, or one of the `numbers`, or NaN in both.

    One column can hold both: yearly and quarterly rows often share a file.
    """

    columns: tuple[Column, ...]
    days: Array
    numbers: Array
    period: Period | None = None
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return " and ".join(column.name for column in self.columns)

    def of(self, rows: Codes) -> tuple[Array, bool]:
        """The times of these rows in the form that most of them have, and if those are dates."""
        days, numbers = self.days[rows], self.numbers[rows]
        dated = np.isfinite(days).sum() >= np.isfinite(numbers).sum()
        return (days, True) if dated else (numbers, False)


def find_row_times(
    grid: Grid, name: str | None, summed: Collection[Column], notes: list[str]
) -> RowTimes:
    """A month that is among the `summed` columns is not joined to its year."""
    column = grid.column(name, "data.time") if name else choose_time_column(grid.columns, notes)
    years = [each for each in grid.columns if holds_years(each)]
    parts = [(each, kind) for each in grid.columns if (kind := part_of_year(each))]
    parts.sort(key=lambda found: -_PART_COUNTS[found[1]])
    is_part = any(column is each for each, _ in parts)
    if years and parts and (column is None or column in years or is_part or _is_day(column)):
        year = column if column in years else years[0]
        part, period = next((found for found in parts if found[0] is column and name), parts[0])
        if any(each in summed for each, _ in parts):
            return _single(year)
        day = next(filter(_is_day, grid.columns), None) if period == "month" else None
        return _joined(year, part, period, day, notes)
    if column is None:
        raise InputError(
            "There is no time column: none holds dates or years, or has a name such as “time”. "
            "Choose one with data.time, or download the table again by year or month.",
            "data.time",
        )
    if column.kind == "text":
        raise InputError(f"{quote(column.name)} holds text, not numbers or dates.", "data.time")
    return _single(column)


def _single(column: Column) -> RowTimes:
    days = np.full(len(column.values), np.nan)
    numbers = days.copy()
    for index, (cell, value) in enumerate(zip(column.written, column.values, strict=True)):
        value = _other_time(cell) if value is None else value
        if isinstance(value, date):
            days[index] = value.toordinal()
        elif isinstance(value, float):
            numbers[index] = value
    return RowTimes((column,), days[column.codes], numbers[column.codes])


def _other_time(cell: RawCell) -> float | date | None:
    """A year among dates, or a date among years."""
    if (number := number_readings(cell)) and number.point and 1800 <= number.point <= 2200:
        return number.point
    day = date_readings(cell)
    return day.dmy if day and day.dmy == day.mdy else None


def _part_number(cell: RawCell, period: Period, is_named: bool) -> int | None:
    text = bare_value(as_text(cell)).lower().rstrip(".")
    if period == "month" and text in MONTHS:
        return MONTHS[text]
    if period == "quarter" and (span := _MONTH_SPAN.fullmatch(text)):
        first, last = (MONTHS.get(name, 0) for name in span.groups())
        return last // 3 if last % 3 == 0 and last - first == 2 else None
    match = _NUMBERED.fullmatch(text)
    if match and (_LETTERS[match["letter"]] == period if match["letter"] else is_named):
        return int(match["number"])
    return None


def part_of_year(column: Column) -> Period | None:
    """Whether the column holds months, quarters or weeks without their year."""
    if column.kind == "date" or len(column.written) > 60:
        return None
    cells = [cell for cell in column.written if cell != ""]
    for period, pattern in _PART_NAMES.items():
        is_named = pattern.fullmatch(column.name) is not None
        # "Deaths per month" is a measurement.
        is_named &= "per" not in re.split("[ _]", column.name.lower())
        found = [n for cell in cells if (n := _part_number(cell, period, is_named)) is not None]
        enough = 2 * len(found) >= len(cells) and len(found) > (0 if is_named else 2)
        if enough and all(1 <= number <= _PART_COUNTS[period] for number in found):
            return period
    return None


def _is_day(column: Column) -> bool:
    return (
        column.name.lower() in ("day", "tag", "jour", "día", "dia", "dd")
        and column.kind == "number"
        and all(1 <= value <= 31 for value in column.values if isinstance(value, float))
    )


def _joined(
    year: Column, part: Column, period: Period, day: Column | None, notes: list[str]
) -> RowTimes:
    numbers = np.array([_part_number(cell, period, True) or 0 for cell in part.written])[part.codes]
    day_numbers = np.nan_to_num(day.numbers) if day else np.ones(len(numbers))
    shifts, warnings = calendar_shifts(year, part, period, numbers)
    keys = np.nan_to_num(year.numbers + shifts) * 10_000 + numbers * 100 + day_numbers
    distinct, back = np.unique(keys.astype(int), return_inverse=True)
    triples = [(key // 10_000, key // 100 % 100, key % 100) for key in distinct.tolist()]

    from_sunday = period == "week" and (
        re.search("mmwr|epi", part.name + year.name, re.IGNORECASE) is not None
        or any(
            y and week == 53 and date(y, 12, 28).isocalendar().week < 53 for y, week, _ in triples
        )
    )
    days = np.array([_ordinal(*triple, period, from_sunday) for triple in triples])
    columns = (year, part, day) if day else (year, part)
    weeks = " Weeks start on Sunday, as CDC's do." if from_sunday else " Weeks are ISO weeks."
    notes.append(
        f"{' and '.join(quote(column.name) for column in columns)} were joined into dates."
        + weeks * (period == "week")
    )
    whole_years = np.where(numbers == 0, year.numbers, np.nan)
    return RowTimes(columns, days[back], whole_years, "day" if day else period, warnings)


def _ordinal(year: int, number: int, day: int, period: Period, from_sunday: bool) -> float:
    if not year or not number:
        return np.nan
    if period == "week":
        # In both systems, week 1 is the one that holds 4 January.
        fourth = date(year, 1, 4)
        into_week = (fourth.weekday() + from_sunday) % 7
        return (fourth + timedelta(7 * (number - 1) - into_week)).toordinal()
    try:
        return date(year, 3 * number - 2 if period == "quarter" else number, day).toordinal()
    except ValueError:
        return np.nan
