"""A table reduced to its series, and the short text in which they travel."""

import base64
import binascii
import zlib
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Literal

from models.errors import InputError

if TYPE_CHECKING:
    from pydantic import TypeAdapter

Period = Literal["day", "week", "month", "quarter", "year"]
PERIODS: tuple[Period, ...] = ("day", "week", "month", "quarter", "year")
MOST_VALUES = 250_000
LONGEST_WINDOW = 1_000

_MARK = "series1."
_MOST_UNPACKED = 40 * MOST_VALUES


@dataclass(frozen=True)
class Series:
    """Values in order of time, with None for missing. A date is the first day of its period.

    `period` is None where only the spacing of the times tells it. Each value counts the `window`
    periods that end with its own. `bases` has the 100,000 of each column that is a rate per
    100,000, and `selection` the labels of the rows that were kept. `warnings` are the notes that
    belong beside any result.
    """

    time_column: str
    times: tuple[float, ...] | tuple[date, ...]
    values: dict[str, tuple[float | None, ...]]
    period: Period | None = None
    window: int = 1
    bases: dict[str, float] = field(default_factory=dict)
    selection: str = ""
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def packed(self) -> str:
        """Text for a link or the page. The notes stay behind with the file that they describe."""
        text = _adapter().dump_json(replace(self, notes=()), exclude_defaults=True)
        return _MARK + base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")


@cache
def _adapter() -> "TypeAdapter[Series]":
    from pydantic import TypeAdapter

    return TypeAdapter(Series)


def is_packed(data: bytes) -> bool:
    return data.startswith(_MARK.encode())


def unpack(text: str) -> Series:
    damaged = InputError(
        "The data saved with this scenario are damaged. Choose the file again.", "data.series"
    )
    try:
        compressed = base64.urlsafe_b64decode(text.removeprefix(_MARK) + "==")
        content = zlib.decompressobj().decompress(compressed, _MOST_UNPACKED)
        series = _adapter().validate_json(content, strict=True)
    except (binascii.Error, zlib.error, ValueError):
        raise damaged from None
    numbers = [*series.times, *series.bases.values()]
    numbers += [value for column in series.values.values() for value in column]
    is_sound = (
        {len(column) for column in series.values.values()} == {len(series.times)} != {0}
        and 1 <= series.window <= LONGEST_WINDOW
        and all(base >= 1 for base in series.bases.values())
        and all(abs(number) < 1e300 for number in numbers if isinstance(number, float))
    )
    if not is_sound:
        raise damaged
    return series
