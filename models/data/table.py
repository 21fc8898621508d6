"""Reads an uploaded or pasted table, however it was saved."""

from dataclasses import dataclass

from models.data.cells import Cell, quote
from models.data.decoding import ENCODINGS
from models.data.grid import Reading, find_name, read_grid
from models.data.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from models.data.time_column import choose_time_column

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
        return find_name(name, self.columns, "observe")


def read_table(
    data: bytes,
    *,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Reads CSV, TSV, pasted text or a workbook. Every failure is an InputError.

    The options settle what the file leaves open: `decimal` is "point" or "comma", `dates` is
    "dmy" or "mdy", `encoding` is a key of ENCODINGS and `sheet` is a worksheet's name.
    """
    grid = read_grid(data, Reading(decimal, dates, encoding, sheet))
    columns, notes = grid.columns, list(grid.notes)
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
