"""Tables that give their values in thousands or the like. That is pointed out, never applied."""

import re
from collections.abc import Iterable

_SCALES = ("tens", "hundreds", "thousands", "millions", "billions")
_ENDING_A_NAME = re.compile(rf"(?:^|\(|\bin )({'|'.join(_SCALES)})\)?$")
_IN_A_TITLE = re.compile(
    r"(?:\(|\bin |\bunits?: ?)(thousands|millions|billions)\b|(?<!\d)[('’]000s?\)"
)
_WARNINGS = {
    scale: f"The table gives its values in {scale}, and they were read as they stand."
    for scale in _SCALES
}


def scale_of_names(names: Iterable[str]) -> list[str]:
    """A warning, if a column's name or a chosen label gives a scale."""
    found = (_ENDING_A_NAME.search(name[-200:].lower()) for name in names)
    return [_WARNINGS[scale[1]] for scale in found if scale][:1]


def scale_of_titles(lines: Iterable[str]) -> list[str]:
    """The same, for the lines above and below a table."""
    found = (_IN_A_TITLE.search(line[:500].lower()) for line in lines)
    return [_WARNINGS[scale[1] or "thousands"] for scale in found if scale][:1]


def is_about_scale(note: str) -> bool:
    return note in _WARNINGS.values()
