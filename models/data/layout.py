"""Finds the table among titles, comments, totals and footnotes."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, zip_longest

from models.data.cells import (
    DISTINCT_CELLS,
    MOST_LISTED,
    Line,
    RawColumn,
    as_text,
    count_of,
    is_missing_marker,
    list_some,
    quote,
)
from models.data.header import Header, find_header, unique_names
from models.data.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    too_many_columns,
    too_many_rows,
)
from models.data.scales import scale_of_titles
from models.data.values import is_value, is_word
from models.errors import InputError

_COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]+[!?])|//|%(?= ))[#/]* ?")
_TOTAL = re.compile(
    r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|insgesamt|totaa?le?|average|mean|overall"
    r"|all years)\b|合計|合计|итого|всего",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(?:sources?|notes?|footnotes?|quelle)\b|[*†‡§©]|[^:]+:(?: |$)", re.I)
_NOTES_NAMES = ("notes", "note")
_SAMPLE_LINES = 200
_AROUND_THE_TABLE = ("heading line", "comment line", "footnote line", "note line")

Skipped = dict[str, list[Line]]


@dataclass(frozen=True)
class _Shape:
    """What the rows of the table usually look like."""

    value_columns: list[int]
    used_columns: list[int]

    @property
    def anchor(self) -> int:
        """The column that tells a row from a remark. It is usually the time."""
        return self.value_columns[0]


def find_columns(lines: list[Line], separator: str | None, notes: list[str]) -> list[RawColumn]:
    """The table's named columns. A worksheet's lines have no `separator`."""
    lines, caveats = _without_caveats(lines)
    lines, comments = _without_comments(lines)
    shape = _usual_shape(lines)

    start = _first_row(lines, shape)
    header = _choose_header(lines[:start], comments, lines[start], shape)
    in_header = {line.number for line in header.lines} if header else set()
    skipped: Skipped = defaultdict(list)
    skipped["heading line"] = [line for line in lines[:start] if line.number not in in_header]
    skipped["comment line"] = [line for line in comments if line.number not in in_header]
    rows = _data_rows(lines[start:], header, shape, skipped)
    skipped["footnote line"] += caveats
    if not rows:
        raise no_rows()
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    if separator is not None:
        _refuse_ragged(rows, header, shape, separator)

    if header is None:
        notes.append("There is no header row, so the columns are numbered.")
    note_skipped(skipped, notes)
    return _columns(rows, header.names if header else [], notes)


def note_skipped(skipped: Skipped, notes: list[str]) -> None:
    for kind, dropped in skipped.items():
        if dropped:
            first = [f"line {line.number} ({quote(line.text)})" for line in dropped[:MOST_LISTED]]
            listed = list_some(first, len(dropped))
            notes.append(f"Skipped {count_of(len(dropped), kind)}: {listed}.")
    around = (skipped.get(kind, [])[:_SAMPLE_LINES] for kind in _AROUND_THE_TABLE)
    notes += scale_of_titles(line.text for lines in around for line in lines)


def _without_caveats(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """CDC WONDER's notes follow a rule. They wrap, so that a line may hold nothing but a year."""
    if not lines or as_text(lines[0].cells[0]).lower() not in _NOTES_NAMES:
        return lines, []
    rules = (n for n, line in enumerate(lines) if line.cells[0] == "---" and line.filled == [0])
    end = next(rules, len(lines))
    return lines[:end], lines[end:]


def _without_comments(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    kept: list[Line] = []
    comments: list[Line] = []
    for line in lines:
        opening = line.cells[0] or line.cells[-1]
        if not isinstance(opening, str) or opening[:1].isalnum():
            kept.append(line)
        elif not _is_rule(line):
            (comments if _is_comment(line) else kept).append(line)
    return kept, comments


def no_rows() -> InputError:
    return InputError("The file has no rows with numbers or dates.", "data")


def _is_rule(line: Line) -> bool:
    """A ruled line or a code fence, as Markdown and reports draw them."""
    text = line.text
    is_ruled = not text.strip("-=+:|_ ") and any(stroke * 3 in text for stroke in "-=_")
    return is_ruled or text.startswith("```")


def _is_comment(line: Line) -> bool:
    first = as_text(line.cells[0])
    # "#3" numbers a row.
    return _COMMENT.match(first) is not None and not re.fullmatch(r"#\d{1,3}", first)


def _usual_shape(lines: list[Line]) -> _Shape:
    values: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    records = 0
    for line in lines[:_SAMPLE_LINES]:
        columns = [
            column for column in line.filled[: MAX_COLUMNS + 1] if is_value(line.cells[column])
        ]
        if columns:
            records += 1
            values.update(columns)
            filled.update(line.filled)
    if not records:
        raise no_rows()
    usual = max(values.values()) / 2
    used = sorted(column for column, count in filled.items() if count >= usual)
    if len(used) > MAX_COLUMNS:
        raise too_many_columns()
    return _Shape(sorted(column for column, count in values.items() if count >= usual), used)


def _is_wordy(line: Line, shape: _Shape) -> bool:
    return all(is_word(line.at(column)) for column in shape.value_columns)


def _has_values(line: Line) -> bool:
    return any(map(is_value, line.cells))


def _is_withheld(line: Line, shape: _Shape) -> bool:
    """A labelled row whose values are all missing, such as "Ohio, Suppressed"."""
    return is_word(line.cells[0]) and all(
        is_missing_marker(line.at(column)) for column in shape.value_columns
    )


def _first_row(lines: list[Line], shape: _Shape) -> int:
    def is_row(index: int) -> bool:
        line = lines[index]
        if not is_value(line.at(shape.anchor)):
            return False
        # "Exported, 2021-05-01" or a lone year may stand above the header.
        is_caption = len(line.filled) == 1 or (len(line.filled) == 2 and is_word(line.cells[0]))
        below = lines[index + 1 : index + 20]
        return not is_caption or not any(
            _is_wordy(each, shape) and len(each.filled) > 1 and _has_values(following)
            for each, following in pairwise(below)
        )

    start = next((index for index in range(len(lines)) if is_row(index)), 0)
    # Rows with no readable time, such as an opening total, may come between header and first row.
    top = start
    while top > 0 and (_has_values(lines[top - 1]) or _is_withheld(lines[top - 1], shape)):
        top -= 1
    if top == start:
        return start
    if top > 0 and _is_wordy(lines[top - 1], shape) and len(lines[top - 1].filled) > 1:
        return top
    return start


def _choose_header(
    above: list[Line], comments: list[Line], first_row: Line, shape: _Shape
) -> Header | None:
    # "# year, deaths" is how NumPy writes a header, and "# of deaths" is a fair name.
    commented = next((line for line in comments if line.number == first_row.number - 1), None)
    header = find_header(above, shape.used_columns)
    if commented is None or (header and len(header.names) >= len(first_row.filled)):
        return header
    first = as_text(commented.cells[0])
    name = first if first.lower().startswith("# of ") else _COMMENT.sub("", first, count=1)
    cells = [name, *commented.cells[1:]]
    if not name and len(cells) > len(first_row.cells):
        del cells[0]
    line = Line(commented.number, cells)
    if len(cells) != len(first_row.cells) or _has_values(line):
        return header
    return find_header([line], shape.used_columns)


def _data_rows(
    lines: list[Line], header: Header | None, shape: _Shape, skipped: Skipped
) -> list[Line]:
    end = len(lines)
    while end > 1 and _is_footnote(lines[end - 1], lines[0], shape):
        end -= 1
    names = header.names if header else []
    totals = _total_line_numbers(lines[:end], names, shape)
    anchor, is_anchor = shape.anchor, lru_cache(DISTINCT_CELLS)(is_value)

    rows = []
    for line in lines[:end]:
        if line.number in totals:
            skipped["total row"].append(line)
        elif (
            is_anchor(line.at(anchor))
            or _has_values(line)
            or all(is_missing_marker(line.cells[c]) for c in line.filled)
        ):
            rows.append(line)
        elif header and any(line.text.lower() == each.text.lower() for each in header.lines):
            skipped["repeated header"].append(line)
        elif len(line.filled) == 1 and len(shape.used_columns) > 1:
            skipped["heading line"].append(line)
        elif len(shape.value_columns) > 1 and _is_wordy(line, shape):
            raise InputError(
                f"Line {line.number} ({quote(line.text)}) looks like the start of a second table. "
                "Keep one table in the file.",
                "data",
            )
        else:
            rows.append(line)
    skipped["footnote line"] = lines[end:]
    return rows


def _is_footnote(line: Line, first_row: Line, shape: _Shape) -> bool:
    first, *others = (line.cells[column] for column in line.filled)
    anchor = line.at(shape.anchor)
    if is_value(anchor) and not is_word(first):
        # A footnote's number in a cell of its own, under years or dates.
        return (
            len(as_text(anchor)) == 1 < len(as_text(first_row.at(shape.anchor))) - 2
            and bool(others)
            and all(is_word(cell) and " " in str(cell) for cell in others)
        )
    if not _has_values(line):
        return is_word(first) and not any(map(is_missing_marker, others))
    if _TOTAL.match(as_text(first)):
        return False
    fills_a_row = len(line.filled) >= len(shape.used_columns) > 2
    return is_word(first) and _FOOTNOTE.match(str(first)[:80]) is not None and not fills_a_row


def _total_line_numbers(lines: list[Line], names: list[str], shape: _Shape) -> set[int]:
    totals: set[int] = set()
    for column in range(shape.anchor + 1):
        cells = {line.cells[column] for line in lines if column < len(line.cells)}
        labels = {cell for cell in cells if isinstance(cell, str) and _TOTAL.match(cell)}
        if not labels:
            continue
        labelled = [line for line in lines if line.at(column) in labels]
        is_notes = column < len(names) and names[column].lower() in _NOTES_NAMES
        # Beside a time, "Total" is a group like "Men", unless it closes the table just once.
        if is_notes or labelled == lines[-1:]:
            totals.update(line.number for line in labelled)
        else:
            totals.update(line.number for line in labelled if not is_value(line.at(shape.anchor)))
    return totals


def _refuse_ragged(rows: list[Line], header: Header | None, shape: _Shape, separator: str) -> None:
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    width = len(header.names) if header else usual
    needed = shape.value_columns[-1] + 1
    for row in rows:
        count = len(row.cells)
        if count == width >= needed:
            continue
        if count > max(width, usual):
            # A stray trailing separator is harmless, but a number pushed to the right is not.
            ragged = any(row.cells[width:]) or any(map(is_value, row.cells[needed:]))
        elif separator.startswith(" "):
            ragged = count != width
        else:
            # Editors and text boxes trim the tabs at the end of a line.
            ragged = any(row.cells[width:]) or (count < needed and separator != "\t")
        if ragged:
            raise InputError(
                f"Line {row.number} ({quote(row.text)}) has {count_of(count, 'cell')}, but the "
                f"table has {count_of(width, 'column')}. Give every row a cell for each column, "
                "and put quotation marks around values that contain the separator.",
                "data",
            )


def _columns(rows: list[Line], names: list[str], notes: list[str]) -> list[RawColumn]:
    if len(rows) * max(len(row.cells) for row in rows) > 2 * MAX_SHEET_CELLS:
        raise too_many_columns()
    cells = dict(enumerate(zip_longest(*(row.cells for row in rows), fillvalue="")))
    filled = {column for column, each in cells.items() if each.count("") < len(rows)}
    named = {column for column, name in enumerate(names) if name.lower() not in ("", *_NOTES_NAMES)}
    kept = sorted(filled | named)
    if len(kept) > MAX_COLUMNS:
        raise too_many_columns()
    given = [names[column] if column < len(names) else "" for column in kept]
    line_numbers = [row.number for row in rows]
    return [
        RawColumn.of(name, line_numbers, cells.get(column) or [""] * len(rows))
        for name, column in zip(unique_names(given, notes), kept, strict=True)
    ]
