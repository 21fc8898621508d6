"""Rolling totals that only a row's start and end dates give away."""

import re
from datetime import date

import numpy as np

from models.base.arrays import Array
from models.base.clock import DAYS
from models.data.cells import Codes, quote
from models.data.columns import Column
from models.data.long_table import LongTable

_START = re.compile(r"(?<![a-z])(?:start|begin|from)", re.IGNORECASE)
_END = re.compile(r"(?<![a-z])(?:end|to\b)", re.IGNORECASE)
_DAYS_A_MONTH = DAYS["months"]


def _days(column: Column, rows: Codes) -> Array:
    days = [day.toordinal() if isinstance(day, date) else np.nan for day in column.values]
    return np.array(days, float)[column.codes[rows]]


def spanned_months(table: LongTable, rows: Codes, warnings: list[str]) -> int | None:
    """How many months each row covers, where rows come monthly and so overlap."""
    dated = [column for column in table.grid.columns if column.kind == "date"]
    start, end = (next((c for c in dated if at.search(c.name)), None) for at in (_START, _END))
    times = table.times.days[rows]
    gaps = np.diff(np.unique(times))
    if not (start and end and gaps.size and round(gaps.min() / _DAYS_A_MONTH) == 1):
        return None
    last = _days(end, rows)
    months = np.unique(((last - _days(start, rows)) / _DAYS_A_MONTH).round())
    if len(months) > 1 or not months[0] > 1:
        return None
    if (np.abs(last - times) < _DAYS_A_MONTH).all():
        return int(months[0])
    warnings.append(
        f"Each row covers {months[0]:.0f} months, from {quote(start.name)} to {quote(end.name)}, "
        f"so the rows overlap. For rolling totals, choose {quote(end.name)} as the time."
    )
    return None
