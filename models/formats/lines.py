"""Model text cut into lines and statements, in one pass, with comments and strings set aside."""

import re
from dataclasses import dataclass, field

from models.base import limits
from models.formats.mends import Mend, fault
from models.formats.typography import flattened_power, plain

_MARK = re.compile(r'```|//|/\*|\\\n|["“„#;\n]')
_ESCAPED_STRING = re.compile(r'"((?:[^"\\\n]|\\.)*+)"')
_STRING = re.compile(r'"([^"\n]*+)"')
_CURLY_STRING = re.compile(r'[“„]([^“”„"\n]*+)[”“"]')
# "where N = S + I and k = 2.", as it follows a paper's equations.
_CLAUSE = re.compile(r"(?:where|with) (?=\w{1,120}(?:\(t\))? ?=)")
_CLOSERS = {"/*": "*/", "```": "```"}


@dataclass
class Statement:
    """`text` has plain characters, single spaces, and an empty string for each of `strings`."""

    text: str
    strings: list[str]


@dataclass
class Line:
    number: int
    statements: list[Statement] = field(default_factory=list)
    comment: str = ""
    typeset: bool = False  # it held Greek letters, true minus signs or the like


class _Scanner:
    def __init__(self, source: str) -> None:
        self.source = source
        self.position = 0
        self.number = 1
        self.lines = [Line(1)]
        self.code: list[str] = []
        self.strings: list[str] = []
        self.escapes = True
        self.unclosed: set[str] = set()

    def scan(self) -> list[Line]:
        while mark := _MARK.search(self.source, self.position):
            self.code.append(self.source[self.position : mark.start()])
            self.position = mark.end()
            if mark[0] in _CLOSERS:
                self.skip_block(mark[0])
            elif mark[0] in ("#", "//"):
                self.read_comment()
            elif mark[0] == ";":
                self.end_statement()
            elif mark[0] == "\n":
                self.end_line(1)
            elif mark[0] == "\\\n":
                self.number += 1
            else:
                self.read_string(mark.start())
        return self.lines

    def end_statement(self) -> None:
        code = "".join(self.code)
        if power := flattened_power(code):
            written, meant = power
            cause = (
                f"“{written}” looks like a power of ten that is no longer raised. Is it {meant}?"
            )
            raise fault(self.number, cause, Mend(f"Write {meant}", meant, written, self.number))
        respelled = plain(code)
        self.lines[-1].typeset |= respelled != code
        text = " ".join(respelled.split())
        if clause := _CLAUSE.match(text):
            text = text[clause.end() :].replace(", and ", ", ").replace(" and ", ", ")
        self.lines[-1].statements.append(Statement(text, self.strings))
        self.code = []
        self.strings = []

    def end_line(self, breaks: int) -> None:
        self.end_statement()
        self.number += breaks
        self.lines.append(Line(self.number))
        self.escapes = True

    def read_comment(self) -> None:
        end = self.source.index("\n", self.position)
        self.lines[-1].comment = self.source[self.position : end].lstrip("#/").strip()
        self.lines[-1].comment = self.lines[-1].comment[: limits.TITLE]
        self.position = end

    def skip_block(self, opener: str) -> None:
        end = -1 if opener in self.unclosed else self.source.find(_CLOSERS[opener], self.position)
        if end < 0:  # it is then plain text, and the statement that holds it is the one at fault
            self.unclosed.add(opener)
            self.code.append(opener)
            return
        breaks = self.source.count("\n", self.position, end)
        self.position = end + len(_CLOSERS[opener])
        self.code.append(" " if opener == "/*" else '""')
        if breaks:
            self.end_line(breaks)

    def read_string(self, start: int) -> None:
        if self.source[start] != '"':
            string = _CURLY_STRING.match(self.source, start)
        else:
            string = _ESCAPED_STRING.match(self.source, start) if self.escapes else None
            # One failure holds for the rest of the line; trying again would take quadratic time.
            self.escapes = string is not None
            string = string or _STRING.match(self.source, start)
        if string:
            self.strings.append(string[1].replace('\\"', '"'))
            self.position = string.end()
        self.code.append('""' if string else self.source[start])


def _continues(before: str, after: str) -> bool:
    """Whether a line break falls inside a long equation or a list of strings."""
    if before.endswith('"",'):
        return after.startswith('""')
    if "->" in after or "=>" in after:
        return False
    # A fraction copied from a PDF has dS on one line and dt on the next.
    if after.startswith("=") or (re.fullmatch(r"d ?\w+", before) and re.match(r"d ?t\b", after)):
        return True
    broken = before.endswith(("+", "-", "*", "/", "(")) or after.startswith(("+", "-"))
    return (broken or (before.endswith("=") and after != "end")) and "=" not in after


def split(source: str) -> list[Line]:
    """The lines that say anything, each with the lines that continue it."""
    source = re.sub(r"\r\n?", "\n", source.lstrip("\ufeff"))
    lines: list[Line] = []
    parts: list[list[str]] = []
    for line in _Scanner(source + "\n").scan():
        if not any(statement.text for statement in line.statements):
            continue
        if lines and parts[-1][-1] and _continues(parts[-1][-1], line.statements[0].text):
            parts[-1].append(line.statements[0].text)
            lines[-1].typeset |= line.typeset
            if len(line.statements) == 1:
                continue
            del line.statements[0]
        lines.append(line)
        parts.append([line.statements[-1].text])
    for line, texts in zip(lines, parts, strict=True):
        line.statements[-1].text = " ".join(texts)
    return lines
