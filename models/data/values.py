"""Tells values from words, before the decimal mark and the date order are known."""

import re

from models.data.cells import RawCell, bare_value, is_missing_marker
from models.data.date_cells import date_readings
from models.data.number_cells import number_readings

YEAR_SPAN = re.compile(r"(?:FY ?)?(?P<start>(?:19|20)\d\d)[-/](?P<end>(?:19|20)?\d\d)")
_DIGIT = re.compile(r"\d")


def is_value(cell: RawCell) -> bool:
    if not isinstance(cell, str) or (cell.isdecimal() and len(cell) < 20):
        return True
    return _DIGIT.search(cell) is not None and bool(
        number_readings(cell) or date_readings(cell) or YEAR_SPAN.fullmatch(bare_value(cell))
    )


def is_word(cell: RawCell) -> bool:
    return cell != "" and not is_value(cell) and not is_missing_marker(cell)
