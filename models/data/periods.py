"""Respells periods that only a whole column gives away, such as 2019/20 or 202003."""

import re
from datetime import date, timedelta

from models.data.cells import RawCell, RawColumn, as_text, bare_value, quote
from models.data.values import YEAR_SPAN, is_value

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_DATE_NAME = re.compile(
    r"day|month|period|time|datum|monat|yyyymm(?:dd)?|date(?:[ _].*)?|\w{1,20}(?<!to)[ _]date",
    re.IGNORECASE,
)
# Each of these is also a number, so the column's name has to speak for a date.
_NUMBER_LIKE_DATES = {
    re.compile(rf"{_YEAR}{_MONTH}(?P<day>[0-3]\d)"): r"\g<year>-\g<month>-\g<day>",
    re.compile(rf"{_YEAR}{_MONTH}"): r"\g<year>-\g<month>",
    re.compile(rf"{_MONTH}\.{_YEAR}"): r"\g<year>-\g<month>",
}
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIAL_NAME = re.compile(r"date|month|datum|monat", re.IGNORECASE)
_SERIAL = re.compile(r"[2-5]\d{4}")  # 1954 to 2064.


def respell_periods(column: RawColumn, notes: list[str]) -> RawColumn:
    first = next(filter(is_value, column.cells[:200]), "")
    first_text = bare_value(as_text(first))
    respelled: dict[RawCell, RawCell] = {}
    if YEAR_SPAN.fullmatch(first_text):
        respelled = _first_years(column)
    elif _DATE_NAME.fullmatch(column.name) and first_text.replace(".", "").isdecimal():
        respelled = _iso_dates(column)
    if not respelled:
        return column
    notes.append(
        f"In {quote(column.name)}, periods such as {quote(first_text)} were read as "
        f"{respelled[first]}."
    )
    return column._replace(cells=[respelled.get(cell, cell) for cell in column.cells])


def _value_texts(column: RawColumn) -> dict[RawCell, str]:
    return {cell: bare_value(as_text(cell)) for cell in column.cells if is_value(cell)}


def _first_years(column: RawColumn) -> dict[RawCell, RawCell]:
    """2010-11 is a reporting year, not November, if every such cell ends in its next year."""
    years: dict[RawCell, RawCell] = {}
    for cell, text in _value_texts(column).items():
        span = YEAR_SPAN.fullmatch(text)
        if span is None or not str(int(span["start"]) + 1).endswith(span["end"]):
            return {}
        years[cell] = span["start"]
    return years


def _iso_dates(column: RawColumn) -> dict[RawCell, RawCell]:
    texts = _value_texts(column)
    for pattern, spelling in _NUMBER_LIKE_DATES.items():
        if all(map(pattern.fullmatch, texts.values())):
            return {cell: pattern.sub(spelling, text) for cell, text in texts.items()}
    # Excel shows its day count when a date loses its format.
    if _SERIAL_NAME.search(column.name) and all(map(_SERIAL.fullmatch, texts.values())):
        return {cell: _EXCEL_EPOCH + timedelta(int(text)) for cell, text in texts.items()}
    return {}
