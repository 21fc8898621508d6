"""Recognises the column that holds time."""

import re
from collections.abc import Sequence
from itertools import pairwise

from models.data.cells import quote
from models.data.columns import Column

_TIME_WORD = (
    r"(?:time|date|year|yr|quarter|month|week|day|period|jahr|monat|woche|datum|zeit|année|annee"
    r"|mois|año|mes|fecha)s?"
)
_TIME_NAME = re.compile(rf"(?:t|{_TIME_WORD})(?: ?[(\[].*)?", re.IGNORECASE)
# "Deaths per year" and "days in treatment" are measurements.
_TIME_PHRASE = re.compile(
    rf"{_TIME_WORD}[ _](?:code|number|no|index|since|from|ending|of)(?:[ _.].*)?"
    rf"|(?:calendar|fiscal|financial|report|reporting|study|elapsed)[ _]{_TIME_WORD}"
    rf"|time[ _].*",
    re.IGNORECASE,
)


def choose_time_column(columns: Sequence[Column], notes: list[str]) -> Column | None:
    usable = [each for each in columns if each.kind != "text" and set(each.cells) != {None}]
    candidates = [
        *(each for each in usable if each.kind == "date"),
        *(each for each in usable if _TIME_NAME.fullmatch(each.name)),
        *(each for each in usable if _holds_years(each)),
        *(each for each in usable if _TIME_PHRASE.fullmatch(each.name)),
    ]
    if candidates:
        # A column of one repeated value, such as the export date, orders nothing.
        return next((each for each in candidates if len(set(each.cells)) > 1), candidates[0])
    for column in columns:
        if column.kind == "text" and _TIME_NAME.fullmatch(column.name):
            notes.append(
                f"{quote(column.name)} holds neither numbers nor dates, so it is not time."
            )
            return None
    return usable[0] if usable else None


def _holds_years(column: Column) -> bool:
    years = sorted({cell for cell in column.cells if isinstance(cell, float)})
    steps = {later - earlier for earlier, later in pairwise(years)}
    # Counts near 2,000 are not evenly spaced.
    return (
        bool(years)
        and all(year.is_integer() and 1800 <= year <= 2200 for year in years)
        and (len(steps) <= 1 or years[-1] - years[0] < 2 * len(years))
        and max(steps, default=0) <= 10
    )
