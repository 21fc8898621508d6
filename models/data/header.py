"""Finds the column names among the lines above a table's first row."""

import re
from collections import Counter
from typing import NamedTuple

from models.data.cells import Line, RawCell, as_text, is_missing_marker, quote
from models.data.values import is_value, is_word

_UNIT = re.compile(
    r"[(\[].*[)\]]|%|n|no\.|number|count|people|persons|percent|per .*|units?"
    r"|years|months|weeks|days|[ymd]{2,4}(?:[-/.][ymd]{2,4})*",
    re.IGNORECASE,
)
_FOOTNOTE_MARK = re.compile(r"(?:[*†‡§¹]|\[(?:note )?\d{1,2}\])$")


class Header(NamedTuple):
    names: list[str]
    lines: list[Line]


def find_header(above: list[Line], used: list[int]) -> Header | None:
    """The nearest line that can name the `used` columns, less units and with its group names."""
    candidates = [line for line in above if _named(line, used) >= min(2, len(used))]
    if not candidates and above and len(above[-1].cells) > 1 and above[-1].at(used[0]) == "":
        candidates = above[-1:]  # A series saved with an unnamed index.
    if not candidates:
        return None
    if len(candidates) > 1 and _is_units(candidates[-1], candidates[-2], used):
        candidates.pop()
    line = candidates[-1]
    names = [as_text(cell) for cell in line.cells]
    upper = next((each for each in above if each.number == line.number - 1), None)
    if (
        upper is None
        or upper.filled == [0]
        or len({_key(line.at(c)) for c in used} - {""}) == len(used)
    ):
        return Header(names, [line])

    names += [""] * (len(upper.cells) - len(names))
    repeats = Counter(map(_key, names))
    group = ""
    for column, name in enumerate(names):
        group = as_text(upper.at(column)) or group  # A merged cell holds its text on the left.
        if not name:
            names[column] = as_text(upper.at(column))
        elif repeats[_key(name)] > 1:
            names[column] = f"{group} {name}".strip()
    return Header(names, [line, upper])


def _key(cell: RawCell) -> str:
    return as_text(cell).casefold()


def _named(line: Line, used: list[int]) -> int:
    cells = [line.at(column) for column in used]
    # A marker such as "x" or "NA" is a fair name, but dashes are not.
    return sum(is_word(cell) or is_value(cell) or str(cell).isalpha() for cell in cells)


def _is_units(line: Line, upper: Line, used: list[int]) -> bool:
    if len({_key(upper.at(column)) for column in used} - {""}) < len(used):
        return False
    cells = [as_text(line.at(column)) for column in used]
    is_unit = [not cell or is_missing_marker(cell) or bool(_UNIT.fullmatch(cell)) for cell in cells]
    adjacent = line.number == upper.number + 1
    return adjacent and (is_unit[0] or (len(used) > 2 and all(is_unit[1:])))


def unique_names(names: list[str], notes: list[str]) -> list[str]:
    unique: list[str] = []
    taken: set[str] = set()
    for position, given in enumerate(names, start=1):
        wanted = given
        for _ in range(3):
            wanted = _FOOTNOTE_MARK.sub("", wanted).rstrip()
        wanted = wanted or given or f"Column {position}"
        name, copy = wanted, 1
        while _key(name) in taken:
            copy += 1
            name = f"{wanted} ({copy})"
        if copy > 1:
            notes.append(f"Column {position} repeats a name and is called {quote(name)}.")
        unique.append(name)
        taken.add(_key(name))
    return unique
