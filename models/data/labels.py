"""Tells a long table's labels, such as area and drug, from its codes and its measures."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from models.data.cells import Codes, as_text, list_some, quote, tidy
from models.data.columns import Column
from models.data.grid import Grid
from models.data.names import (
    is_code_name,
    is_count_name,
    is_remark_name,
    is_time_name,
    is_time_phrase,
    numbered_name,
)
from models.data.row_times import RowTimes, part_of_year
from models.data.time_column import holds_years
from models.data.values import is_word

MOST_CHOICES = 5_000


@dataclass(frozen=True, eq=False)
class Roles:
    """`repeats` pairs each column that only repeats a label with that label's column."""

    labels: tuple[Column, ...]
    repeats: dict[Column, Column]
    measures: tuple[Column, ...]


def label_key(text: str) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold().rstrip(".*†‡ ") or text.strip()


def with_one_spelling(column: Column, notes: list[str]) -> Column:
    """Labels that differ only in letter case, or in a closing point or mark, are one label."""
    if column.kind != "text" or len(column.written) > MOST_CHOICES:
        return column
    texts = [as_text(cell) for cell in column.written]
    first: dict[str, int] = {}
    same_as = [first.setdefault(label_key(text), index) for index, text in enumerate(texts)]
    if len(first) == len(texts):
        return column
    merged = [f"{quote(texts[i])} as {quote(texts[j])}" for i, j in enumerate(same_as) if i != j]
    notes.append(f"In {quote(column.name)}, read {list_some(merged)}.")
    kept, codes = np.unique(same_as, return_inverse=True)
    written = [column.written[index] for index in kept]
    values = [column.values[index] for index in kept]
    return Column(column.name, column.kind, written, values, codes[column.codes])


def combined(codes: Sequence[Codes]) -> Codes:
    """One code, counted from zero, for each combination that occurs."""
    import pandas as pd

    key = pd.factorize(codes[0])[0]
    for each in codes[1:]:
        key = pd.factorize(key * (int(each.max(initial=0)) + 1) + each)[0]
    return key


def determines(first: Codes, second: Codes) -> bool:
    """Whether rows that agree in the first codes also agree in the second."""
    paired = np.zeros(first.max(initial=0) + 1, np.intp)
    paired[first] = second
    return bool((paired[first] == second).all())


def find_roles(grid: Grid, times: RowTimes, chosen: Collection[Column], cases: bool) -> Roles:
    """`chosen` are the columns that the user filters or sums by. With `cases`, a row is one."""
    time_codes = combined([column.codes for column in times.columns])
    columns = [column for column in grid.columns if column not in times.columns]
    varied = [column for column in columns if 1 < len(column.written) <= MOST_CHOICES]
    # A case number differs in every row, which a label does only in a table of one time.
    most = 0.9 * grid.row_count if time_codes.max() > 0 else grid.row_count
    worded = [c for c in varied if _is_worded(c) and len(c.written) <= most]
    codes = [c for c in columns if is_code_name(c.name) or _numbers_another(c, grid, times)]
    coded = [c for c in varied if c in codes and len(c.written) <= most]

    plain = [c for c in worded if c not in coded and not is_remark_name(c.name)]
    repeats = _repeats(plain, coded)
    labels = [column for column in plain if column not in repeats]
    labels += [c for c in chosen if c in columns and c not in labels and c not in repeats]
    numeric = [c for c in columns if _is_measure(c) and c not in codes and c not in chosen]
    if not cases:
        reserves = [c for c in dict.fromkeys(coded + worded) if c not in labels + list(repeats)]
        labels += _still_needed(time_codes, labels, reserves, numeric)
        labels = _without_remarks(time_codes, labels, chosen)
    labels.sort(key=grid.columns.index)
    return Roles(tuple(labels), repeats, tuple(c for c in numeric if c not in labels))


def _is_worded(column: Column) -> bool:
    """Text, or a mixture such as "1", "2" and "3 or more" in which words fill most rows."""
    if column.kind != "number":
        return column.kind == "text"
    words = [
        index
        for index, value in enumerate(column.values)
        if value is None and is_word(column.written[index])
    ]
    return len(words) > 2 and np.isin(column.codes, words).sum() > np.isfinite(column.numbers).sum()


def _numbers_another(column: Column, grid: Grid, times: RowTimes) -> bool:
    """Such as SEX_NUM beside SEX."""
    name = (numbered_name(column.name) or "").casefold()
    named = [each for each in grid.columns if each.name.casefold() == name]
    return any(each.kind == "text" or each in times.columns for each in named)


def _is_measure(column: Column) -> bool:
    if column.kind != "number":
        return False
    is_timely = is_time_name(column.name) or is_time_phrase(column.name)
    if is_timely and (holds_years(column) or part_of_year(column)):
        return False
    return bool(np.isfinite(column.numbers).any())


def _repeats(plain: list[Column], coded: list[Column]) -> dict[Column, Column]:
    def spelled_out(column: Column) -> float:
        return sum(len(as_text(cell)) for cell in column.written) / len(column.written)

    repeats: dict[Column, Column] = {}
    labels: list[Column] = []
    for column in [*sorted(plain, key=spelled_out, reverse=True), *coded]:
        is_code = column in coded
        for label in labels:
            # A code may be left empty for some labels, as for regions among countries.
            sizes_agree = is_code or len(label.written) == len(column.written)
            if sizes_agree and determines(label.codes, column.codes):
                repeats[column] = label
                break
        else:
            labels += [] if is_code else [column]
    return repeats


def _without_remarks(
    time_codes: Codes, labels: list[Column], chosen: Collection[Column]
) -> list[Column]:
    """Text that tells no rows apart and changes along a series, such as a rate's class."""
    for column in reversed(labels[1:]):
        others = combined([each.codes for each in labels if each is not column])
        is_needless = combined([time_codes, others]).max() + 1 == len(time_codes)
        is_steady = determines(others, column.codes) or determines(time_codes, column.codes)
        if is_needless and not is_steady and column not in chosen:
            labels = [each for each in labels if each is not column]
    return labels


def _still_needed(
    time_codes: Codes, labels: list[Column], reserves: list[Column], numeric: list[Column]
) -> list[Column]:
    """The codes, remarks and numbered groups without which rows could not be told apart."""
    rows = len(time_codes)
    key = combined([time_codes, *(column.codes for column in labels)])
    needed = []
    for column in reserves:
        if key.max() + 1 < rows and (finer := combined([key, column.codes])).max() > key.max():
            key = finer
            needed.append(column)

    groups = []
    for column in numeric[:-1]:
        if key.max() + 1 < rows and _numbers_groups(column, time_codes):
            key = combined([key, column.codes])
            groups.append(column)
    return needed + groups if key.max() + 1 == rows else needed


def _numbers_groups(column: Column, time_codes: Codes) -> bool:
    """Whole numbers that come back at most times, as district 1, 2 and 3 do."""
    if is_count_name(column.name) or not 1 < len(column.written) <= MOST_CHOICES:
        return False
    pairs = combined([time_codes, column.codes]).max() + 1
    is_crossed = pairs >= 0.7 * len(column.written) * (time_codes.max() + 1)
    return bool(is_crossed and (column.numbers % 1 == 0).all())
