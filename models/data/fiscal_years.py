"""The calendar year of each month of a reporting year, which need not begin in January."""

import re

import numpy as np

from models.data.cells import Codes, as_text, bare_value, quote
from models.data.columns import Column
from models.data.series import Period
from models.data.values import YEAR_SPAN

_FISCAL = re.compile(r"fiscal|financial|(?<![a-z])[fs]?fy(?![a-z])", re.IGNORECASE)


def _first_month(year: Column, months: Codes) -> int | None:
    """Shown by rows that run from month to month, into the next reporting year or round one."""
    known = months > 0
    months, years = months[known], year.numbers[known]
    onward = (np.diff(months) % 12 == 1) & np.isin(np.diff(years), (0, 1))
    firsts = set(months[1:][onward & (np.diff(years) == 1)].tolist())
    if not firsts and len(set(months[:12].tolist())) == 12 and onward[:11].all():
        firsts = {int(months[0])} - {1}  # January may be first only because the rows were sorted
    if firsts == {1} or len(firsts) != 1:
        return None
    return firsts.pop()


def calendar_shifts(
    year: Column, part: Column, period: Period, numbers: Codes
) -> tuple[Codes | int, tuple[str, ...]]:
    """What to add to each row's year, and what to warn of. `numbers` are the parts of the year."""
    spans = any(YEAR_SPAN.fullmatch(bare_value(as_text(cell))) for cell in year.written)
    if not (spans or _FISCAL.search(year.name)):
        return 0, ()
    first = _first_month(year, numbers) if period == "month" else None
    if first is None:
        return 0, (
            f"{quote(year.name)} is a reporting year, and the file does not show when it begins. "
            f"It was taken to begin in January. If it does not, the dates are wrong: add up "
            f"{quote(part.name)}, or give the file calendar dates.",
        )
    if spans:
        return (numbers < first).astype(int), ()
    return -(numbers >= first).astype(int), (
        f"Each {quote(year.name)} was taken to end in the calendar year that it names.",
    )
