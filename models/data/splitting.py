"""Splits text into lines of cells, with the separator that makes the most sense of it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from models.data.cells import DISTINCT_CELLS, Line, RawCell, tidy
from models.data.limits import (
    MAX_COLUMNS,
    MAX_LINE_CELLS,
    MAX_LINES,
    too_many_columns,
    too_many_rows,
)
from models.data.values import is_value
from models.errors import InputError

ALIGNED = "  "
SPACE = " "
_UNSPLIT = "\x1f"  # Decoding refuses this character, so it splits nothing.
# In order of preference, for separators that explain the text equally well.
_SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "pipes",
    ",": "commas",
    ALIGNED: "runs of spaces",
    SPACE: "spaces",
    _UNSPLIT: "",
}
_DECLARATION = re.compile(r"\"?sep=(.)\"?[,;\t ]*", re.IGNORECASE)
_SPACED_CELL = {
    ALIGNED: re.compile(r"[^ \t]+(?: [^ \t]+)*"),
    SPACE: re.compile(r"\"[^\"]*\"|[^ \t]+"),
}
_SAMPLE_LINES = 120
_SAMPLE_RECORDS = 20
_SAMPLE_WIDTH = 400
_MOST_CELLS = MAX_LINE_CELLS + 1
_LONGEST_LINE = 1_000_000

NumberedText = list[tuple[int, str]]


def split_text(text: str, notes: list[str]) -> tuple[list[Line], str]:
    """The lines that hold anything, and the separator between their cells."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Empty lines and cells of several lines are no further rows, but they cost time too.
    if text.count("\n") > 5 * MAX_LINES:
        raise too_many_rows()
    texts = [each for each in enumerate(text.split("\n"), start=1) if each[1].strip(" \t,;")]
    continued = sum(line.count('"') % 2 for _, line in texts) if len(texts) > MAX_LINES else 0
    if len(texts) > MAX_LINES + 2 * continued:
        raise too_many_rows()
    if not texts:
        raise InputError("The file is empty.", "data")
    if re.match(r"\s*(?:<[?!a-z]+[\s>]|\[\s*[\[{]|\[$|\{)", texts[0][1], re.IGNORECASE):
        raise InputError("The file is HTML, XML or JSON. Save the table as CSV or .xlsx.", "data")
    if max(len(text) for _, text in texts) > _LONGEST_LINE:
        raise too_many_columns()

    declared = _DECLARATION.fullmatch(texts[0][1])
    if declared and declared[1] != '"':
        separator, texts = declared[1], texts[1:]
    else:
        separator = _choose_separator(_sample(texts))

    if separator in _SPACED_CELL:
        lines = _align(list(_split(texts, separator)), dict(texts), separator)
    else:
        lines = list(_split(texts, separator, strict=True))
    if separator != _UNSPLIT:
        notes.append(f"Columns are separated by {_SEPARATORS.get(separator, f'“{separator}”')}.")
    return [line for line in lines if any(line.cells)], separator


def _sample(texts: NumberedText) -> NumberedText:
    """The opening lines, up to where enough of them are rich in digits to be rows."""
    sample: NumberedText = []
    records = 0
    for number, text in texts[:_SAMPLE_LINES]:
        text = text[:_SAMPLE_WIDTH]
        sample.append((number, text))
        records += 2 * sum(map(str.isdecimal, text)) > len(text)
        if records == _SAMPLE_RECORDS:
            break
    return sample


def _choose_separator(sample: NumberedText) -> str:
    text = "".join(line for _, line in sample)
    present = [each for each in _SEPARATORS if each in text or each == _UNSPLIT]
    return max(present, key=lambda separator: _score(sample, separator))


def _score(sample: NumberedText, separator: str) -> int:
    """The digits that end up in readable values, worth more under a header of the same width."""
    digits: Counter[int] = Counter()
    header_widths = set()
    width_above = 0
    for line in _split(sample, separator):
        values = [str(cell) for cell in line.cells if is_value(cell)]
        width = len(line.cells)
        if values and (width > 1 or separator == _UNSPLIT):
            digits[width] += sum(map(str.isdecimal, "".join(values)))
            if width == width_above:
                header_widths.add(width)
        width_above = 0 if values else width
    # Spaces split any prose too, so only lines of one width speak for them.
    if separator == SPACE:
        digits = Counter(dict(digits.most_common(1)))
    # Every text line is as wide as a single column, so one with a separator proves nothing.
    if separator == _UNSPLIT and any(re.search(r"[\t;|]|,(?!\d)|\D,", text) for _, text in sample):
        header_widths.clear()
    return digits.total() * (3 if header_widths & digits.keys() else 1)


def _split(texts: NumberedText, separator: str, strict: bool = False) -> Iterator[Line]:
    if separator in _SPACED_CELL:
        for number, text in texts:
            found = islice(_SPACED_CELL[separator].finditer(text), _MOST_CELLS)
            yield Line(number, [tidy(match[0].strip('"')) for match in found])
        return

    reader = csv.reader(
        (text + "\n" for _, text in texts), delimiter=separator, skipinitialspace=True
    )
    tidied = lru_cache(DISTINCT_CELLS)(tidy)
    start = 0
    try:
        for cells in reader:
            number = texts[start][0]
            if len(cells) > _MOST_CELLS:
                if any(cells[_MOST_CELLS:]):
                    raise too_many_columns()
                del cells[_MOST_CELLS:]
            if strict and reader.line_num > start + 1:
                _refuse_swallowed_rows(number, cells, separator)
            start = reader.line_num
            yield Line(number, list(map(tidied, cells)))
    except csv.Error:
        raise InputError(
            f"Line {texts[start][0]} has a cell that is too long or a quotation mark that is "
            "never closed.",
            "data",
        ) from None


def _refuse_swallowed_rows(number: int, cells: list[str], separator: str) -> None:
    for cell in cells:
        if "\n" not in cell:
            continue
        for inner_line in cell.split("\n")[1:]:
            pieces = inner_line.split(separator, MAX_COLUMNS)
            # An address or a narrative in a wide table may hold a few numbers of its own.
            if 2 * len(pieces) < len(cells) and not cell.endswith("\n"):
                continue
            values = sum(is_value(tidy(piece)) for piece in pieces)
            if values > 1 or (values and (len(pieces) >= len(cells) > 1 or cell.endswith("\n"))):
                raise InputError(
                    f"Line {number} opens a quotation mark that takes in the rows below it. "
                    "Close or remove it.",
                    "data",
                )


def _align(lines: list[Line], texts: dict[int, str], separator: str) -> list[Line]:
    """Places the cells of short lines by position, since spaces do not mark an empty cell."""
    width = Counter(len(line.cells) for line in lines if any(map(is_value, line.cells)))
    if not width or max(width) > MAX_COLUMNS:
        return lines

    def spans(line: Line) -> list[tuple[int, int]]:
        return [match.span() for match in _SPACED_CELL[separator].finditer(texts[line.number])]

    first = next(index for index, line in enumerate(lines) if any(map(is_value, line.cells)))
    widest = max(*width, len(lines[first - 1].cells) if first else 0)
    full = [spans(line) for line in lines[max(first - 1, 0) :][:50] if len(line.cells) == widest]
    extents = [
        (min(start for start, _ in column), max(end for _, end in column))
        for column in zip(*full, strict=False)
    ]
    if separator != ALIGNED or widest > MAX_COLUMNS or not extents:
        return lines

    aligned = []
    for line in lines:
        if len(line.cells) < widest:
            places = [
                [
                    place
                    for place, (left, right) in enumerate(extents)
                    if start < right and end > left
                ]
                for start, end in spans(line)
            ]
            by_place = {
                place[0]: cell
                for place, cell in zip(places, line.cells, strict=True)
                if len(place) == 1
            }
            if len(by_place) == len(line.cells):
                cells: list[RawCell] = [by_place.get(place, "") for place in range(widest)]
                line = Line(line.number, cells)
        aligned.append(line)
    return aligned
