"""A table with its time, labels and measures known, and the rows that a user's choices keep."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.base.arrays import Mask
from models.data.cells import Codes, as_text, list_some, quote
from models.data.columns import Column
from models.data.grid import Grid, without_case
from models.data.labels import MOST_CHOICES, Roles, find_roles, label_key, with_one_spelling
from models.data.number_cells import number_readings
from models.data.row_times import RowTimes, find_row_times
from models.data.series import Period
from models.data.turning import turned
from models.errors import InputError

_MOST_COLONS = 20


@dataclass(frozen=True)
class Shaping:
    """How a table becomes series. Each entry of `where` is `<column>:<value>`.

    `split` gives each value of a column its own series. `window` is None where the table's own
    labels are to say it.
    """

    time: str | None = None
    where: tuple[str, ...] = ()
    sum: tuple[str, ...] = ()
    split: str | None = None
    count: Period | None = None
    window: int | None = None


class Menu(NamedTuple):
    """The values of one label that the choices in the other menus leave."""

    column: str
    values: list[str]
    chosen: list[str]
    summed: bool


@dataclass(frozen=True, eq=False)
class LongTable:
    """`wanted` marks, for each filtered column, which of its distinct cells are kept."""

    grid: Grid
    times: RowTimes
    roles: Roles
    wanted: dict[Column, Mask]
    summed: tuple[Column, ...]
    split: Column | None
    notes: tuple[str, ...]

    def rows(self, ignoring: Column | None = None) -> Codes:
        kept = np.ones(self.grid.row_count, bool)
        for column, wanted in self.wanted.items():
            if self.roles.repeats.get(column, column) is not ignoring:
                kept &= wanted[column.codes]
        return np.flatnonzero(kept)

    def menus(self) -> list[Menu]:
        menus, kept = [], self.rows()
        filtered = {self.roles.repeats.get(column, column) for column in self.wanted}
        for label in self.roles.labels:
            chosen = label.labels(kept) if label in filtered else []
            if label in self.wanted:
                chosen = [as_text(label.written[i]) for i in np.flatnonzero(self.wanted[label])]
            values = list(dict.fromkeys(label.labels(self.rows(label)) + chosen))
            if len(values) > 1 or chosen:
                menus.append(Menu(label.name, values[:MOST_CHOICES], chosen, label in self.summed))
        return menus


def long_table(grid: Grid, shaping: Shaping, dates: str | None = None) -> LongTable:
    """`dates` is the order of day and month, for dates that run across the header."""
    naming = None
    respelled: list[str] = []
    columns = tuple(with_one_spelling(column, respelled) for column in grid.columns)
    grid = replace(grid, columns=columns, notes=(*grid.notes, *respelled))
    own_times = {without_case(column.name) for column in grid.columns if column.kind != "text"}
    if without_case(shaping.time or "") not in own_times:
        grid, naming = turned(grid, dates) or (grid, None)

    wanted = _wanted(grid, shaping.where)
    summed = [grid.column(name, "data.sum") for name in shaping.sum]
    notes = list(grid.notes)
    times = find_row_times(grid, shaping.time, summed, notes)
    if clash := next((column for column in summed if column in times.columns), None):
        raise InputError(f"{quote(clash.name)} is the time, so it cannot be added up.", "data.sum")
    split_name = shaping.split or naming
    split = grid.column(split_name, "data.split") if split_name else None

    chosen = [*wanted, *summed, *filter(None, [split])]
    roles = find_roles(grid, times, chosen, shaping.count is not None)
    notes += [
        f"{quote(code.name)} only repeats {quote(label.name)}."
        for code, label in roles.repeats.items()
    ]
    summed = list(dict.fromkeys(roles.repeats.get(column, column) for column in summed))
    if split is not None and roles.repeats.get(split, split) in (*summed, *times.columns):
        split = None
    return LongTable(grid, times, roles, wanted, tuple(summed), split, tuple(notes))


def _wanted(grid: Grid, entries: tuple[str, ...]) -> dict[Column, Mask]:
    values: dict[Column, list[tuple[str, str]]] = defaultdict(list)
    for entry in entries:
        column, value = _split_entry(grid, entry)
        values[column].append((entry, value))
    return {column: _matching(column, pairs) for column, pairs in values.items()}


def _split_entry(grid: Grid, entry: str) -> tuple[Column, str]:
    """Names and values may both hold colons, so the longest name that exists is taken."""
    colons = [index for index, character in enumerate(entry) if character == ":"][:_MOST_COLONS]
    failure = InputError(f"Write {quote(entry)} as <column>:<value>.")
    for colon in reversed(colons):
        try:
            return grid.column(entry[:colon], "data.where"), entry[colon + 1 :]
        except InputError as error:
            failure = error
    raise InputError(failure.message, "data.where", entry)


def _matching(column: Column, pairs: list[tuple[str, str]]) -> Mask:
    texts = [as_text(cell) for cell in column.written]
    by_text, by_value = defaultdict(list), defaultdict(list)
    for index, (text, value) in enumerate(zip(texts, column.values, strict=True)):
        by_text[label_key(text)].append(index)
        by_value[value].append(index)
    wanted = np.zeros(len(texts), bool)
    for entry, text in pairs:
        # A spreadsheet turns the code 01 into 1.
        number = number_readings(text.strip())
        found = by_text[label_key(text)] or (number and number.point and by_value[number.point])
        if not found:
            listed = list_some([quote(each) for each in texts[:20]], len(texts))
            raise InputError(
                f"No row has {quote(text)} in {quote(column.name)}. It holds {listed}.",
                "data.where",
                entry,
            )
        wanted[found] = True
    return wanted
