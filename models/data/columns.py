"""Gives each column its kind and its values, and reports the cells that have none."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.base.arrays import Array
from models.data.cells import (
    MOST_LISTED,
    Cell,
    Codes,
    RawCell,
    RawColumn,
    as_text,
    count_of,
    has_footnote_mark,
    is_missing_marker,
    list_some,
    quote,
)
from models.data.date_cells import DateReadings, date_reader, read_dates
from models.data.number_cells import NumberColumn, find_numbers, read_numbers
from models.data.periods import respell_periods
from models.data.values import is_word

_MOST_MISSING_TEXTS = 6
_MOST_GAPPED = 8
_SAMPLE = 1_000


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell once, as `written` and as `values`; `codes` points each row to its own."""

    name: str
    kind: str
    written: list[RawCell]
    values: list[Cell]
    codes: Codes

    @property
    def cells(self) -> list[Cell]:
        return [self.values[code] for code in self.codes.tolist()]

    @cached_property
    def numbers(self) -> Array:
        """Row by row, with NaN for what is missing."""
        return np.array(self.values, dtype=float)[self.codes]

    def labels(self, rows: Codes) -> list[str]:
        """The different texts in these rows, in the order of the file."""
        return [as_text(self.written[code]) for code in np.unique(self.codes[rows]).tolist()]

    def repeated(self, times: int) -> "Column":
        return replace(self, codes=np.tile(self.codes, times))


def read_columns(
    raw_columns: list[RawColumn],
    decimal: str | None,
    dates: str | None,
    comma_separated: bool,
    notes: list[str],
) -> list[Column]:
    written = [column.cells for column in raw_columns]
    raw_columns = [respell_periods(column, notes) for column in raw_columns]
    number_columns: list[NumberColumn] = []
    date_columns: list[tuple[RawColumn, list[DateReadings | None]]] = []
    for raw in raw_columns:
        if _is_free_text(raw):
            continue
        numbers = find_numbers(raw)
        read_date = date_reader()
        days = {index: read_date(raw.cells[index]) for index in numbers.others}
        rows_with = np.bincount(raw.codes)
        number_count = len(raw.codes) - rows_with[numbers.others].sum()
        date_count = rows_with[[index for index, day in days.items() if day]].sum()
        rest = [raw.cells[index] for index, day in days.items() if not day]
        words = sum(cell != "" and not is_missing_marker(cell) for cell in rest)
        # One unfamiliar marker, however often it is repeated, does not make a column text.
        if words > max(number_count, date_count):
            continue
        if date_count > number_count:
            date_columns.append((raw, [days.get(index) for index in range(len(raw.cells))]))
        else:
            number_columns.append(numbers)

    read: dict[str, tuple[str, list[Cell]]] = {}
    number_values = read_numbers(number_columns, decimal, comma_separated, notes)
    for numbers, floats in zip(number_columns, number_values, strict=True):
        read[numbers.raw.name] = ("number", list(floats))
    date_values = read_dates(date_columns, dates, notes)
    for (raw, _), calendar_days in zip(date_columns, date_values, strict=True):
        read[raw.name] = ("date", list(calendar_days))

    columns = []
    gaps: list[str] = []
    for raw, cells in zip(raw_columns, written, strict=True):
        kind, values = read.get(raw.name) or ("text", [as_text(c) or None for c in raw.cells])
        if kind != "text":
            _note_marks(raw, values, notes)
        _note_missing(raw, values, gaps)
        columns.append(Column(raw.name, kind, cells, values, raw.codes))
    if len(gaps) > _MOST_GAPPED + 1:
        gaps[_MOST_GAPPED:] = [f"{len(gaps) - _MOST_GAPPED} more columns have missing cells."]
    notes += gaps
    return columns


def _is_free_text(raw: RawColumn) -> bool:
    """Spares a long column of names or case numbers the attempt to read each as a value."""
    if len(raw.cells) < 5 * _SAMPLE:
        return False
    sample = {raw.cells[code] for code in raw.codes[:: len(raw.codes) // _SAMPLE].tolist()}
    return sum(map(is_word, sample)) > 0.9 * len(sample)


def _note_marks(raw: RawColumn, values: list[Cell], notes: list[str]) -> None:
    texts = {
        index: cell
        for index, cell in enumerate(raw.cells)
        if isinstance(cell, str) and not cell[-1:].isdecimal() and values[index] is not None
    }
    marked = [index for index, text in texts.items() if has_footnote_mark(text)]
    if marked:
        rows = np.flatnonzero(np.isin(raw.codes, marked))
        listed = [
            f"line {raw.line_numbers[row]} ({quote(texts[raw.codes[row]])})"
            for row in rows[:MOST_LISTED]
        ]
        notes.append(
            f"Footnote marks in {quote(raw.name)} were ignored: {list_some(listed, len(rows))}."
        )
    if any("%" in text for text in texts.values()):
        notes.append(f"Percentages in {quote(raw.name)} were read as shown: 12% is 12.")


def _note_missing(raw: RawColumn, values: list[Cell], notes: list[str]) -> None:
    missing = [index for index, value in enumerate(values) if value is None]
    if not missing:
        return
    groups = []
    for index in missing[:_MOST_MISSING_TEXTS]:
        rows, text = np.flatnonzero(raw.codes == index), as_text(raw.cells[index])
        lines = list_some([str(raw.line_numbers[row]) for row in rows[:MOST_LISTED]], len(rows))
        groups.append(f"{quote(text) if text else 'empty'} on line{'s' * (len(rows) > 1)} {lines}")
    if len(missing) > _MOST_MISSING_TEXTS:
        groups.append(count_of(len(missing) - _MOST_MISSING_TEXTS, "other text"))
    total = count_of(int(np.bincount(raw.codes)[missing].sum()), "cell")
    notes.append(f"Counted {total} in {quote(raw.name)} as missing: {'; '.join(groups)}.")
