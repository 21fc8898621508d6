"""Technical terms in plain words. Any of them in a page's prose opens its definition."""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    pattern: str
    meaning: str


_ENTRIES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
TERMS = tuple(Term(name, **entry) for name, entry in _ENTRIES.items())

# An empty group after each term tells which one matched, at half the cost of one around it.
ANY_TERM = re.compile(
    r"(?<![\w-])(?:" + "|".join(f"(?:{term.pattern})()" for term in TERMS) + r")(?![\w*-])",
    re.IGNORECASE,
)
