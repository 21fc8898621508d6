"""Numbers as people type and read them."""

import math
import re
from functools import lru_cache

from models.base import limits
from models.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_LOST_PLUS = re.compile(r"(?<=\d[eE]) (?=\d)")  # a link turns the + of 1e+7 into a space
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)


def quoted(text: str) -> str:
    """A user's text, cut short enough to stand in a message."""
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def _decimal(text: str, field: str) -> float | None:
    if _AMBIGUOUS.fullmatch(text):
        whole, part = text.split(",")
        raise InputError(
            f"{quoted(text)} is ambiguous: type {whole}{part} or {whole}.{part}.", field
        )
    if not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    value = float(text)
    underflowed = value == 0 and re.search("[1-9]", re.split("[eE]", text)[0])
    return math.ulp(0) if underflowed else value


def parse_number(text: str, field: str, allowed: str = "") -> float:
    """Read 0.3, 0,3, 1e-7, 1/70 or 1 000 000. A spelling with two readings is refused."""
    limits.require(len(text), limits.FIELD_LENGTH, "characters for one number", field)
    cleaned = " ".join(text.replace("−", "-").split())
    cleaned = _LOST_PLUS.sub("+", cleaned)
    parts = [_decimal(part.strip(), field) for part in cleaned.split("/", 1)]
    top, bottom = parts[0], parts[1] if len(parts) == 2 else 1.0
    if top is None or bottom is None:
        what = f"{quoted(text)} is not a number" if cleaned else "A number is needed"
        raise InputError(f"{what}. Type it like 0.3, 1e-7 or 1/70. {allowed}".strip(), field)
    if bottom == 0:
        raise InputError(f"{quoted(text)} divides by zero. {allowed}".strip(), field)
    value = top / bottom + 0.0  # adding zero turns -0 into 0
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large. {allowed}".strip(), field)
    if 0 < abs(value) < limits.SMALLEST:
        raise InputError(
            f"{quoted(text)} is too small to compute with: use 0 or at least {limits.SMALLEST:g}.",
            field,
        )
    return value


def parse_numbers(text: str, field: str, most: int) -> tuple[float, ...]:
    """Read a list. Commas separate its entries, unless semicolons or spaces do."""
    text = text.strip().rstrip(",;")
    if ";" in text:
        parts = text.split(";")
    elif re.search(r"\s", text):
        parts = re.split(r" ?, | ", " ".join(text.split()))
        if ", " in text and any("," in part for part in parts):
            raise InputError(
                f"{quoted(text)} is ambiguous: commas both separate values and stand inside "
                "them. Separate the values with semicolons.",
                field,
            )
    else:
        parts = text.split(",")
    limits.require(len(parts), most, "values", field)
    return tuple(parse_number(part, field) for part in parts)


@lru_cache(maxsize=64)
def allowed_range(low: float, high: float) -> str:
    return f"Allowed: {low:g} to {high:g}.".replace("e+0", "e").replace("e+", "e")


def check_range(value: float, low: float, high: float, what: str, field: str) -> float:
    if not low <= value <= high:
        raise InputError(f"{what} cannot be {exact(value)}. {allowed_range(low, high)}", field)
    return value


def exact(value: float) -> str:
    """The shortest text that reads back as this very number."""
    return repr(float(value)).removesuffix(".0").replace("e+", "e")


def rounded(value: float, digits: int = 4) -> str:
    """A number for reading: few digits, grouped thousands, an exponent only at the extremes."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "infinite"
    size = abs(value)
    if size >= 1e12 or 0 < size < 1e-5:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{min(digits, 3)}g}")
    if size == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def beside_threshold(value: float, threshold: float = 1.0) -> str:
    """Three digits, or as many more as a value near the threshold needs to show its side."""
    digits = 3
    while digits < 12 and rounded(value, digits) == rounded(threshold, digits):
        digits += 1
    return rounded(value, digits)


def round_up(value: float, steps: tuple[float, ...] = (1, 1.5, 2, 3, 4, 5, 6, 8)) -> float:
    """The next number of the kind that an axis or a slider ends on."""
    if not value > 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    step = next(m for m in (*steps, 10) if m * decade >= value * (1 - 1e-12))
    return float(f"{step * decade:.2g}")


def percent(share: float, digits: int = 3) -> str:
    return f"{rounded(100 * share, digits)}%"
