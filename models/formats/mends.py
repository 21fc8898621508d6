"""Faults in a model's text, and the edits that the editor can offer for them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from models.errors import InputError
from models.formats.typography import plain
from models.language.expression import ExpressionError


@dataclass(frozen=True)
class Mend:
    """Put `new` for `old` on a line. Without a line, add `new` to the end of the model."""

    label: str
    new: str
    old: str = ""
    line: int = 0

    def applied_to(self, source: str) -> str:
        lines = re.split(r"\r\n|\r|\n", source.rstrip())
        if not self.line:
            lines.insert(len(lines) - (lines[-1].strip() == "end"), self.new)
            return "\n".join(lines) + "\n"
        before = r"(?<![\w.])" if re.match(r"\w", self.old) else ""
        after = r"(?!\w)" if re.match(r"\w", self.old[-1]) else ""
        old = re.compile(before + re.escape(self.old).replace(r"\ ", r"\s+") + after)
        line = lines[self.line - 1]
        lines[self.line - 1] = old.sub(self.new, line if old.search(line) else plain(line), count=1)
        return "\n".join(lines) + "\n"


class TextError(InputError):
    mends: tuple[Mend, ...] = ()


def fault(line: int, cause: str, *mends: Mend) -> TextError:
    error = TextError(f"Line {line}: {cause}", "model")
    error.mends = mends
    return error


@contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except ExpressionError as error:
        raise fault(line, str(error)) from None


def listed(names: list[str], most: int = 6) -> str:
    """“a, b and c”, cut short where there are many."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
