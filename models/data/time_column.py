"""Recognises the column that holds time."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from models.data.cells import quote
from models.data.columns import Column
from models.data.names import is_code_name, is_count_name, is_time_name, is_time_phrase

_STEP_NAME = re.compile(
    r"(?:x|t\d?|step|tick|cycle|wave|hour|minute|tage?|jour|temps|tiempo|tempo)s?(?![^ _(])", re.I
)


def choose_time_column(columns: Sequence[Column], notes: list[str]) -> Column | None:
    usable = [
        each
        for each in columns
        if each.kind != "text"
        and any(value is not None for value in each.values)
        and not any(word in each.name.lower() for word in ("birth", "dob"))
    ]
    candidates = [
        *(each for each in usable if each.kind == "date"),
        *(each for each in usable if is_time_name(each.name)),
        *(each for each in usable if holds_years(each)),
        *(each for each in usable if is_time_phrase(each.name)),
    ]
    if candidates:
        # A column of one repeated value, such as the export date, orders nothing.
        return next((each for each in candidates if len(set(each.values)) > 1), candidates[0])
    for column in columns:
        if column.kind == "text" and is_time_name(column.name):
            notes.append(
                f"{quote(column.name)} holds neither numbers nor dates, so it is not time."
            )
            return None
    first = columns[0]
    return first if first in usable and _counts_steps(first) else None


def _distinct(column: Column) -> list[float]:
    return sorted({value for value in column.values if isinstance(value, float)})


def _is_count_or_code(column: Column) -> bool:
    name = column.name
    return (is_count_name(name) or is_code_name(name)) and not is_time_phrase(name)


def holds_years(column: Column) -> bool:
    first = next((value for value in column.values if value is not None), None)
    if not isinstance(first, float) or not 1800 <= first <= 2200 or _is_count_or_code(column):
        return False
    if re.search(r"\d{4}", column.name):  # The counts of one year, in a table of years across.
        return False
    years = _distinct(column)
    steps = {later - earlier for earlier, later in pairwise(years)}
    # Counts near 2,000 are not evenly spaced.
    return (
        all(year.is_integer() and 1800 <= year <= 2200 for year in years)
        and (len(steps) <= 1 or years[-1] - years[0] < 2 * len(years))
        and max(steps, default=0) <= 10
    )


def _counts_steps(column: Column) -> bool:
    """Whether a leading column runs like a clock: up from zero, or in even steps."""
    times = _distinct(column)
    if len(times) < 2 or _is_count_or_code(column):
        return False
    steps = np.diff(times)
    is_even = bool(np.allclose(steps, steps[0], rtol=0.01)) and (len(steps) > 1 or times[0] <= 1)
    in_order = bool((np.diff(column.numbers[np.isfinite(column.numbers)]) >= 0).all())
    is_named = _STEP_NAME.match(column.name) is not None
    return is_even or is_named or (in_order and (times[0] == 0 or column.name == "Column 1"))
