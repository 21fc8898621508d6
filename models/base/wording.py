"""Help for messages about a user's text."""

import difflib
from collections.abc import Iterable


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append that offers the nearest known name, if one is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(name.lower()[:60], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]}?" if close else ""
