"""Reads numbers, and works out from the whole file which mark is the decimal one."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from models.base.arrays import Array
from models.data.cells import RawCell, RawColumn, bare_value
from models.errors import InputError


class NumberReadings(NamedTuple):
    """A cell's value under each decimal mark, or None where that mark cannot be meant."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point != self.comma and None not in self


class NumberColumn(NamedTuple):
    """A column's distinct cells, by their index.

    `plain` holds the value of those that can be read at once, and NaN for the rest. `readings`
    has the numbers among the rest, and as many plain ones as it takes to show the decimal mark.
    `others` are no numbers.
    """

    raw: RawColumn
    plain: Array
    readings: dict[int, NumberReadings]
    others: list[int]


def _pattern(decimal_mark: str, group_mark: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<group>[{group_mark} '’])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group_mark}]\d\d)+[{group_mark}]\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)[$€£¥]? ?(?P<whole>{thousands}|{lakhs}|\d*)"
        rf"(?:[{decimal_mark}](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)? ?[%$€£¥]?"
    )


_POINT = _pattern(".", ",")
_COMMA = _pattern(",", ".")
# Digits with at most one point, unless that point might separate thousands.
_PLAIN = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,19}(?:\.[0-9]{1,25})?")
_ONE_COMMA = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_GROUP_MARKS = str.maketrans("", "", ".,'’ ")
_FIX = "Set “decimal” to “point” or “comma”."


def number_readings(cell: RawCell) -> NumberReadings | None:
    if isinstance(cell, float):
        return NumberReadings(cell, cell)
    if not isinstance(cell, str) or ":" in cell or "/" in cell:
        return None
    if cell.isdecimal() and len(cell) < 20:
        return NumberReadings(float(cell), float(cell))
    if _ONE_COMMA.fullmatch(cell):  # The commonest spelling that is not plain.
        return NumberReadings(float(cell.replace(",", "")), float(cell.replace(",", ".")))
    text = bare_value(cell)
    point, comma = _read(text, _POINT), _read(text, _COMMA)
    return None if point is None and comma is None else NumberReadings(point, comma)


def _read(text: str, pattern: re.Pattern[str]) -> float | None:
    match = pattern.fullmatch(text)
    if match is None or not (match["whole"] or match["fraction"]):
        return None
    # Scientific notation has no thousands separators: 1.234E+05 is not ambiguous.
    if match["exponent"] and match["group"]:
        return None
    whole = match["whole"].translate(_GROUP_MARKS)
    value = float(f"{match['sign']}{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    return value if math.isfinite(value) else None


def find_numbers(raw: RawColumn) -> NumberColumn:
    cells, is_plain = raw.cells, _PLAIN.fullmatch
    plain = np.array(
        [
            (float(cell) if is_plain(cell) else math.nan)
            if isinstance(cell, str)
            else (cell if isinstance(cell, float) else math.nan)
            for cell in cells
        ]
    )
    unread = np.isnan(plain)
    witnesses = set(np.flatnonzero(unread).tolist())
    if not unread.all():
        witnesses.add(int(np.nanargmax(np.abs(plain))))
        pointed = (i for i, cell in enumerate(cells) if isinstance(cell, str) and "." in cell)
        witnesses.update(islice((index for index in pointed if not unread[index]), 1))
    found = {index: number_readings(cells[index]) for index in sorted(witnesses)}
    readings = {index: reading for index, reading in found.items() if reading}
    return NumberColumn(raw, plain, readings, [index for index in found if index not in readings])


def read_numbers(
    columns: Sequence[NumberColumn], decimal: str | None, comma_separated: bool, notes: list[str]
) -> list[list[float | None]]:
    """The values of each column's distinct cells."""
    own_marks = [_proven_mark(each.raw, each.readings, decimal) for each in columns]
    file_marks = {mark for mark in own_marks if mark}
    if not file_marks:
        file_marks = {
            mark for each in columns for mark in _implied_marks(each.readings, comma_separated)
        }
    file_mark = decimal or (next(iter(file_marks)) if len(file_marks) == 1 else None)

    values, used = [], set()
    for column, own_mark in zip(columns, own_marks, strict=True):
        mark = own_mark or file_mark
        if mark is None:
            _refuse_ambiguous(column.raw, column.readings)
        elif any(reading.point != reading.comma for reading in column.readings.values()):
            used.add(mark)
        read: list[float | None] = column.plain.tolist()
        for index, reading in column.readings.items():
            read[index] = getattr(reading, mark or "point")
        for index in column.others:
            read[index] = None
        values.append(read)
    if len(used) > 1:
        notes.append("Some columns were read with a decimal point and some with a decimal comma.")
    elif used == {"point"}:
        notes.append("In numbers, a point is the decimal mark and a comma separates thousands.")
    elif used:
        notes.append("In numbers, a comma is the decimal mark and a point separates thousands.")
    return values


def _proven_mark(
    column: RawColumn, readings: dict[int, NumberReadings], decimal: str | None
) -> str | None:
    """The mark shown by cells that can be read in only one way, such as 0.5 or 1,234,567."""
    first_row: dict[str, int] = {}
    for index, reading in readings.items():
        if None in reading:
            first_row.setdefault("comma" if reading.point is None else "point", index)
    if len(first_row) > 1:
        raise InputError(
            f"The numbers are written in two ways: {column.locate(first_row['point'])}, which "
            f"needs a decimal point, and {column.locate(first_row['comma'])}, which needs a "
            "decimal comma. Write them alike.",
            "data",
        )
    mark = next(iter(first_row), None)
    if mark and decimal and mark != decimal:
        raise InputError(
            f"“decimal” is set to “{decimal}”, but {column.locate(first_row[mark])}. "
            f"Set it to “{mark}” or leave it unset.",
            "decimal",
        )
    return mark


def _implied_marks(readings: dict[int, NumberReadings], comma_separated: bool) -> set[str]:
    """The marks that a column suggests when no cell in the file proves one."""
    present = readings.values()
    pairs = [(abs(each.point or 0), abs(each.comma or 0)) for each in present if each.ambiguous]
    if comma_separated and any(point < comma for point, comma in pairs):
        return {"point"}
    # A series that goes from 987 to 1,034 has passed a thousand, not dropped to one.
    plain = [abs(each.point or 0) for each in present if not each.ambiguous]
    if pairs and 100 <= max(plain, default=0) < 1000 and min(map(max, pairs)) < 5 * max(plain):
        return {"point" if point > comma else "comma" for point, comma in pairs}
    return set()


def _refuse_ambiguous(column: RawColumn, readings: dict[int, NumberReadings]) -> None:
    for row, reading in readings.items():
        if reading.ambiguous:
            raise InputError(
                f"The decimal mark is unclear: {column.locate(row)}, which is {reading.point:g} "
                f"with a decimal point and {reading.comma:g} with a decimal comma. {_FIX}",
                "decimal",
            )
