"""Turns a table whose times run across its columns into one with a row for each time."""

import re
from dataclasses import replace

import numpy as np

from models.data.cells import Cell, RawCell, RawColumn, quote
from models.data.columns import Column, read_columns
from models.data.grid import Grid
from models.data.names import is_time_name, is_time_phrase
from models.data.row_times import part_of_year
from models.data.time_column import choose_time_column
from models.data.values import is_value

# The year within a name such as "YEAR2016", "Deaths (2016-17)", "2016 [YR2016]" or "Men 2016 Q1".
_TIME_IN_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d(?:[-/](?:19|20)?\d\d(?:-\d\d)?|[ -]?Q[1-4])?(?![\d.]\d|\d)"
)
_AROUND_TIME = re.compile(r"\[YR\d{4}\]|^(?:year|yr|y|fy|cy|x)[ _]?(?=\d{4})", re.IGNORECASE)
_VALUE = "Value"


def turned(grid: Grid, dates: str | None) -> tuple[Grid, str | None] | None:
    """The long table, and the column that names each of the former rows if one does.

    None if the times do not run across.
    """
    any_number = is_time_name(grid.columns[0].name) and grid.columns[0].kind == "text"
    heads = {
        column: head
        for column in grid.columns
        if column.kind == "number" and (head := _measure_and_time(column.name, any_number))
    }
    others = [column for column in grid.columns if column not in heads]
    times = list(dict.fromkeys(time for _, time in heads.values()))
    if len(times) < 2 or any(_is_clock(column) for column in others):
        return None
    if len(times) == 2 and choose_time_column(others, []):
        return None

    notes = [
        *grid.notes,
        f"Times run across the columns, from {quote(times[0])} to {quote(times[-1])}, so the "
        "table was turned.",
    ]
    # Totals and changes stand to the right of the times, and belong to none of them.
    first = grid.columns.index(next(iter(heads)))
    kept = [c for c in others if c.kind == "text" or grid.columns.index(c) < first]
    labels = [_as_label(column).repeated(len(times)) for column in kept]
    taken = {column.name.casefold() for column in labels}
    time_name = "Year" if all(re.fullmatch(r"\d{4}", time) for time in times) else "Time"
    raw = RawColumn.of(_unused(time_name, taken), [1] * len(times), times)
    (clock,) = read_columns([raw], "point", dates, False, notes)
    clock = replace(clock, codes=np.repeat(clock.codes, grid.row_count))

    by_head = {head: column for column, head in heads.items()}
    if len(by_head) < len(heads):
        notes.append("Where two columns name the same time, the last was read.")
    measures = [
        _stacked(_unused(measure or _VALUE, taken), [by_head.get((measure, t)) for t in times])
        for measure in dict.fromkeys(measure for measure, _ in by_head)
    ]
    naming = [c for c in labels if c.kind == "text" and len(c.written) == grid.row_count]
    long = Grid((*labels, clock, *measures), tuple(notes), grid.sheets)
    return long, naming[0].name if naming else None


def _measure_and_time(name: str, any_number: bool) -> tuple[str, str] | None:
    name = _AROUND_TIME.sub("", name[:200]).strip()
    is_year = re.match(r"(?:19|20)\d\d(?!\d)", name) is not None
    if is_value(name):
        return ("", name) if any_number or is_year or not re.fullmatch(r"[\d.,]+", name) else None
    found = _TIME_IN_NAME.findall(name)
    if len(found) != 1:
        return None
    measure = re.sub(r"\(\s?\)|\[\s?\]", "", name.replace(found[0], "")).strip(" _-–,.:")
    return " ".join(measure.split()), found[0]


def _is_clock(column: Column) -> bool:
    """Months down and years across are turned too, and then joined."""
    is_named = is_time_name(column.name) or is_time_phrase(column.name)
    is_time = column.kind == "date" or (column.kind == "number" and is_named)
    return is_time and len(column.values) > 1 and part_of_year(column) is None


def _as_label(column: Column) -> Column:
    """The corner of such a table is empty, or names the times beside it."""
    is_corner = column.name == "Column 1" or is_time_name(column.name)
    if is_corner and column.kind == "text" and part_of_year(column) is None:
        return replace(column, name="Series")
    return column


def _unused(name: str, taken: set[str]) -> str:
    while name.casefold() in taken:
        name += " (across)"
    taken.add(name.casefold())
    return name


def _stacked(name: str, columns: list[Column | None]) -> Column:
    rows = len(next(column for column in columns if column).codes)
    written: list[RawCell] = [""]
    values: list[Cell] = [None]
    codes = []
    for column in columns:
        codes.append(column.codes + len(values) if column else np.zeros(rows, np.intp))
        written += column.written if column else []
        values += column.values if column else []
    return Column(name, "number", written, values, np.concatenate(codes))
