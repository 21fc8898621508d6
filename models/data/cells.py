"""Cells and lines as a file holds them, before their meaning is known."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Cell = float | datetime.date | str | None
# Only a workbook holds floats and dates. An empty cell is "".
RawCell = float | datetime.date | str
Codes = NDArray[np.intp]

# Longer text is never a number or a date, which also bounds the work of every pattern.
LONGEST_VALUE = 48
MOST_LISTED = 8
# Long tables repeat their labels. While a file is read, this many are tidied and held only once.
DISTINCT_CELLS = 2**16

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
# Only p, r and e count as bare letters: the k of 12k changes the value.
_FOOTNOTE_MARK = re.compile(
    r"(?:\s?(?:[*†‡§¶⁰¹²³⁴-⁹ᵃ-ᶻ⁽⁾]|\[(?:note )?\w{1,2}\]|\((?:[a-z]|\d)\)"
    r"|[(\[](?:prov|prel|est|rev|part)[a-z.]{0,12}[)\]]|(?<=[\d ])[pre]$)){1,12}$",
    re.IGNORECASE,
)
_MISSING = re.compile(
    r"[-–—−.…:*?†‡x/_ ]+|[<>≤≥]=? ?[\d.,]+|#[a-z/0]+[!?]?|\[\w{1,3}\]|n[./]? ?[ad]\.?|nan|null|none"
    r"|nil|missing|unknown|suppressed|unreliable|withheld|no data"
    r"|not (?:available|applicable|reported)",
    re.IGNORECASE,
)


class Line(NamedTuple):
    """A line of text or a worksheet row, numbered as an editor shows it."""

    number: int
    cells: list[RawCell]

    def at(self, column: int) -> RawCell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(as_text(cell) for cell in self.cells if cell != "")


class RawColumn(NamedTuple):
    """Each distinct cell once, in order of appearance; `codes` points each row to its own."""

    name: str
    line_numbers: Sequence[int]
    cells: list[RawCell]
    codes: Codes

    @classmethod
    def of(cls, name: str, line_numbers: Sequence[int], cells: Sequence[RawCell]) -> "RawColumn":
        distinct = list(dict.fromkeys(cells))
        code = dict(zip(distinct, range(len(distinct)), strict=True))
        codes = np.fromiter(map(code.__getitem__, cells), np.intp, len(cells))
        return cls(name, line_numbers, distinct, codes)

    def locate(self, index: int) -> str:
        """Where one of the distinct cells first stands."""
        line = self.line_numbers[int((self.codes == index).argmax())]
        return f"line {line}, column {quote(self.name)}, has {quote(as_text(self.cells[index]))}"


def tidy(text: str) -> str:
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    return " ".join(text.split())


def as_text(cell: RawCell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def has_footnote_mark(text: str) -> bool:
    return not text[-1:].isdecimal() and _FOOTNOTE_MARK.search(text[-LONGEST_VALUE:]) is not None


def bare_value(text: str) -> str:
    """The text without footnote marks and without the wrappers that make Excel keep it as text."""
    if len(text) > LONGEST_VALUE:
        return ""
    # Marks go first, because normalising would turn the ¹ of 12¹ into a digit.
    if not text[-1:].isdecimal():
        text = _FOOTNOTE_MARK.sub("", text)
    if not text.isascii():
        if any(unicodedata.category(character) == "No" for character in text):
            return ""
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return text.removeprefix('="').strip("'\" ")


def is_missing_marker(cell: RawCell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def quote(text: str) -> str:
    return f"“{text}”" if len(text) <= 60 else f"“{text[:59]}…”"


def list_some(items: Sequence[str], total: int | None = None) -> str:
    """`total` is how many there are, where only the first few were written out."""
    listed = ", ".join(items[:MOST_LISTED])
    rest = (len(items) if total is None else total) - MOST_LISTED
    return f"{listed} and {rest:,} more" if rest > 0 else listed


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
