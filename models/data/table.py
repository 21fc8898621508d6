"""Reads an uploaded or pasted table, however it was saved."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from models.data.cells import Cell, quote, tidy
from models.data.columns import read_columns
from models.data.decoding import ENCODINGS, decode
from models.data.layout import find_columns
from models.data.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from models.data.splitting import split_text
from models.data.time_column import choose_time_column
from models.data.workbook import is_workbook, read_workbook
from models.errors import InputError

__all__ = ["ENCODINGS", "MAX_BYTES", "MAX_COLUMNS", "MAX_ROWS", "Cell", "Table", "read_table"]


@dataclass(frozen=True)
class Table:
    """Rows in order of time. `kinds` holds "number", "date" or "text" for each column."""

    columns: tuple[str, ...]
    kinds: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    time_column: str | None
    notes: tuple[str, ...]

    def column(self, name: str) -> int:
        """The index of a column, whatever the letter case and spacing of `name`."""
        for simplify in (_without_case, _without_word_breaks):
            found = [i for i, each in enumerate(self.columns) if simplify(each) == simplify(name)]
            if len(found) == 1:
                return found[0]
        listed = ", ".join(map(quote, self.columns))
        raise InputError(f"There is no column {quote(name)}. The table has {listed}.", "observe")


def _without_case(name: str) -> str:
    return tidy(name).casefold()


def _without_word_breaks(name: str) -> str:
    return re.sub(r"[ _]", "", _without_case(name))


def read_table(
    data: bytes,
    *,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Reads CSV, TSV, pasted text or an .xlsx workbook. Every failure is an InputError.

    The options settle what the file leaves open: `decimal` is "point" or "comma", `dates` is
    "dmy" or "mdy", `encoding` is a key of ENCODINGS and `sheet` is a worksheet's name.
    """
    _check_option("decimal", decimal, ("point", "comma"))
    _check_option("dates", dates, ("dmy", "mdy"))
    _check_option("encoding", encoding, ENCODINGS)
    if len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than {MAX_BYTES // 1_000_000} MB, which is the limit.", "data"
        )

    notes: list[str] = []
    if is_workbook(data):
        lines, separator = read_workbook(data, sheet or None, notes), None
    else:
        lines, separator = split_text(decode(data, encoding or None, notes), notes)
    raw_columns = find_columns(lines, separator, notes)
    columns = read_columns(raw_columns, decimal or None, dates or None, separator == ",", notes)

    rows = list(zip(*(column.cells for column in columns), strict=True))
    time = choose_time_column(columns, notes)
    if time is not None:
        rows = _in_time_order(rows, columns.index(time), time.name, notes)
    return Table(
        columns=tuple(column.name for column in columns),
        kinds=tuple(column.kind for column in columns),
        rows=tuple(rows),
        time_column=time.name if time else None,
        notes=tuple(notes),
    )


def _check_option(field: str, value: str | None, allowed: Collection[str]) -> None:
    if value and value not in allowed:
        raise InputError(
            f"“{field}” cannot be {quote(value)}. Use one of: {', '.join(allowed)}.", field
        )


def _in_time_order(
    rows: list[tuple[Cell, ...]], index: int, name: str, notes: list[str]
) -> list[tuple[Cell, ...]]:
    ordered = sorted(rows, key=lambda row: (row[index] is None, row[index]))
    if ordered != rows:
        notes.append(f"The rows were sorted by {quote(name)}.")
    times = [row[index] for row in rows if row[index] is not None]
    if len(set(times)) < len(times):
        notes.append(f"Some values of {quote(name)} occur in more than one row.")
    return ordered
