"""Reads a file into typed columns, in the file's own order of rows."""

import gc
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from models.data.across import find_columns_across
from models.data.archive import is_archive, unpack
from models.data.cells import Line, quote, tidy
from models.data.columns import Column, read_columns
from models.data.decoding import ENCODINGS, decode
from models.data.layout import find_columns
from models.data.limits import MAX_BYTES, too_large
from models.data.splitting import split_text
from models.data.workbook import is_workbook, read_workbook
from models.errors import InputError


@dataclass(frozen=True)
class Reading:
    """What a file may leave open. `read_table` explains the options."""

    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Grid:
    """`sheets` lists the worksheets of a workbook, or the tables in a zip archive."""

    columns: tuple[Column, ...]
    notes: tuple[str, ...]
    sheets: tuple[str, ...] = ()

    @property
    def row_count(self) -> int:
        return len(self.columns[0].codes)

    def column(self, name: str, field: str) -> Column:
        return self.columns[find_name(name, [column.name for column in self.columns], field)]


def find_name(name: str, names: Sequence[str], field: str) -> int:
    """The index of a column, whatever the letter case and spacing of `name`."""
    for simplify in (without_case, _without_word_breaks):
        wanted = simplify(name)
        found = [index for index, each in enumerate(names) if simplify(each) == wanted]
        if len(found) == 1:
            return found[0]
    listed = ", ".join(map(quote, names))
    raise InputError(f"There is no column {quote(name)}. The table has {listed}.", field)


def without_case(name: str) -> str:
    return tidy(name).casefold()


def _without_word_breaks(name: str) -> str:
    return re.sub(r"[ _]", "", without_case(name))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching them for some takes a third of the time of reading."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def read_grid(data: bytes, reading: Reading) -> Grid:
    _check_option("decimal", reading.decimal, ("point", "comma"))
    _check_option("dates", reading.dates, ("dmy", "mdy"))
    _check_option("encoding", reading.encoding, ENCODINGS)
    if len(data) > MAX_BYTES:
        raise too_large()

    notes: list[str] = []
    lines, separator, sheets = _read_lines(data, reading, notes)
    raw_columns = find_columns_across(lines, notes) or find_columns(lines, separator, notes)
    del lines  # The largest thing in memory, and no longer needed.
    columns = read_columns(
        raw_columns, reading.decimal or None, reading.dates or None, separator == ",", notes
    )
    return Grid(tuple(columns), tuple(notes), tuple(sheets))


def _read_lines(
    data: bytes, reading: Reading, notes: list[str]
) -> tuple[list[Line], str | None, list[str]]:
    sheets: list[str] = []
    if is_workbook(data):
        lines, sheets = read_workbook(data, reading.sheet or None, notes)
        return lines, None, sheets
    if is_archive(data):
        data, sheets = unpack(data, reading.sheet or None, notes)
    lines, separator = split_text(decode(data, reading.encoding or None, notes), notes)
    return lines, separator, sheets


def _check_option(field: str, value: str | None, allowed: Collection[str]) -> None:
    if value and value not in allowed:
        raise InputError(
            f"“{field}” cannot be {quote(value)}. Use one of: {', '.join(allowed)}.", field
        )
