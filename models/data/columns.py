"""Gives each column its kind and its values, and reports the cells that have none."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from models.data.cells import (
    Cell,
    RawColumn,
    as_text,
    count_of,
    has_footnote_mark,
    is_missing_marker,
    list_some,
    quote,
)
from models.data.date_cells import date_readings, read_dates
from models.data.number_cells import number_readings, read_numbers
from models.data.periods import respell_periods

_MOST_MISSING_TEXTS = 6


class Column(NamedTuple):
    name: str
    kind: str
    cells: Sequence[Cell]


def read_columns(
    raw_columns: list[RawColumn],
    decimal: str | None,
    dates: str | None,
    comma_separated: bool,
    notes: list[str],
) -> list[Column]:
    raw_columns = [respell_periods(column, notes) for column in raw_columns]
    number_columns, date_columns = [], []
    for raw in raw_columns:
        numbers = [number_readings(cell) for cell in raw.cells]
        others = [cell for cell, number in zip(raw.cells, numbers, strict=True) if not number]
        days = {cell: date_readings(cell) for cell in set(others)}
        number_count = len(numbers) - len(others)
        date_count = sum(days[cell] is not None for cell in others)
        words = {cell for cell in days if not (cell == "" or days[cell] or is_missing_marker(cell))}
        # One unfamiliar marker, however often it is repeated, does not make a column text.
        if len(words) > max(number_count, date_count):
            continue
        if date_count > number_count:
            date_columns.append((raw, [days.get(cell) for cell in raw.cells]))
        else:
            number_columns.append((raw, numbers))

    read: dict[str, Column] = {}
    number_cells = read_numbers(number_columns, decimal, comma_separated, notes)
    for (raw, _), values in zip(number_columns, number_cells, strict=True):
        read[raw.name] = Column(raw.name, "number", values)
    for (raw, _), day_cells in zip(
        date_columns, read_dates(date_columns, dates, notes), strict=True
    ):
        read[raw.name] = Column(raw.name, "date", day_cells)

    columns = [read.get(raw.name) or _text_column(raw) for raw in raw_columns]
    for raw, column in zip(raw_columns, columns, strict=True):
        if column.kind != "text":
            _note_marks(raw, column, notes)
        _note_missing(raw, column, notes)
    return columns


def _text_column(raw: RawColumn) -> Column:
    return Column(raw.name, "text", [as_text(cell) or None for cell in raw.cells])


def _note_marks(raw: RawColumn, column: Column, notes: list[str]) -> None:
    texts = [
        (number, cell)
        for number, cell, value in zip(raw.line_numbers, raw.cells, column.cells, strict=True)
        if value is not None and isinstance(cell, str)
    ]
    marked = [f"line {number} ({quote(text)})" for number, text in texts if has_footnote_mark(text)]
    if marked:
        notes.append(f"Footnote marks in {quote(raw.name)} were ignored: {list_some(marked)}.")
    if any("%" in text for _, text in texts):
        notes.append(f"Percentages in {quote(raw.name)} were read as shown: 12% is 12.")


def _note_missing(raw: RawColumn, column: Column, notes: list[str]) -> None:
    lines_by_text = defaultdict(list)
    for number, cell, value in zip(raw.line_numbers, raw.cells, column.cells, strict=True):
        if value is None:
            lines_by_text[as_text(cell)].append(str(number))
    if not lines_by_text:
        return
    groups = [
        f"{quote(text) if text else 'empty'} on line{'s' * (len(lines) > 1)} {list_some(lines)}"
        for text, lines in lines_by_text.items()
    ]
    if len(groups) > _MOST_MISSING_TEXTS:
        groups[_MOST_MISSING_TEXTS:] = [count_of(len(groups) - _MOST_MISSING_TEXTS, "other text")]
    total = count_of(sum(map(len, lines_by_text.values())), "cell")
    notes.append(f"Counted {total} in {quote(raw.name)} as missing: {'; '.join(groups)}.")
