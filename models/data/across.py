"""Finds a table whose times run across its header, among the notes that such sheets carry."""

from collections import Counter
from datetime import date
from itertools import pairwise

from models.data.cells import Line, RawCell, RawColumn, as_text, bare_value, is_missing_marker
from models.data.date_cells import date_readings
from models.data.header import unique_names
from models.data.layout import no_rows, note_skipped
from models.data.limits import MAX_ROWS, too_many_rows
from models.data.names import is_time_name
from models.data.number_cells import number_readings
from models.data.values import YEAR_SPAN, is_value, is_word

_SEARCHED_LINES = 60
_OTHER_VALUE_LINES = 3
_LONGEST_STEP = 10


def find_columns_across(lines: list[Line], notes: list[str]) -> list[RawColumn] | None:
    """The columns as they stand, or None if no line of times heads the table."""
    if (
        len(lines) == 1
        and len(timed := _value_columns(lines[0])) > 2
        and _holds_times(lines[0], timed)
    ):
        raise no_rows()
    start = _header_index(lines)
    if start is None:
        return None
    header = lines[start]
    timed = _value_columns(header)
    rows, sections, skipped = _rows(lines[start + 1 :], header, timed)
    if not rows:
        return None
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    note_skipped({"heading line": lines[:start], **skipped}, notes)

    names = _names(header, lines[:start], timed)
    labels = [c for c in range(timed[0]) if any(row.at(c) != "" for row in rows)]
    kept = labels + [column for column in header.filled if column >= timed[0]]
    cells = {column: [row.at(column) for row in rows] for column in kept}
    _fill_merged([cells[column] for column in labels])
    titled = [(names.get(column, ""), cells[column]) for column in kept]
    if len(set(sections)) > 1 and len({tuple(map(row.at, labels)) for row in rows}) < len(rows):
        titled.insert(0, ("Section", sections))
    line_numbers = [row.number for row in rows]
    if count := len(titled) - len(kept) + len(labels):
        _tell_apart([column for _, column in titled[:count]], line_numbers)
    unique = unique_names([name for name, _ in titled], notes)
    return [
        RawColumn.of(name, line_numbers, column)
        for name, (_, column) in zip(unique, titled, strict=True)
    ]


def year_of(cell: RawCell) -> float | None:
    """A year, reporting year or date as a number of years, good for putting them in order."""
    if (number := number_readings(cell)) is not None:
        year = number.point or number.comma or 0
        return year if 1900 <= year <= 2100 else None
    if reading := date_readings(cell):
        day = reading.mdy or reading.dmy or date.min
        return day.year + (day.timetuple().tm_yday - 1) / 366
    span = YEAR_SPAN.fullmatch(bare_value(as_text(cell)))
    return float(span["start"]) if span else None


def _value_columns(line: Line) -> list[int]:
    return [column for column, cell in enumerate(line.cells) if is_value(cell)]


def _header_index(lines: list[Line]) -> int | None:
    other_lines = 0
    for index, (line, below) in enumerate(pairwise(lines[:_SEARCHED_LINES])):
        timed = _value_columns(line)
        if len(timed) < 2:
            continue
        if any(_names_each(above, timed) for above in lines[:index]):
            return None
        if _holds_times(line, timed) and not any(_is_date(below.at(column)) for column in timed):
            is_clear = len(timed) > 2 or (timed[0] > 0 and len(_value_columns(below)) > 1)
            if is_clear:
                return index
        other_lines += 1
        if other_lines == _OTHER_VALUE_LINES:
            return None
    return None


def _is_date(cell: RawCell) -> bool:
    return number_readings(cell) is None and date_readings(cell) is not None


def _names_each(line: Line, columns: list[int]) -> bool:
    """Whether this is an ordinary header, so that the line below it is a row."""
    cells = [line.at(column) for column in columns]
    return len(set(cells)) == len(cells) and all(
        is_word(cell) or as_text(cell).isalpha() for cell in cells
    )


def _holds_times(line: Line, timed: list[int]) -> bool:
    cells = list(dict.fromkeys(line.cells[column] for column in timed))
    if all(map(_is_date, cells)):
        return len(cells) > 2
    times = [year for year in map(year_of, cells) if year is not None]
    if len(times) < len(cells):
        numbers = [reading.point for reading in map(number_readings, cells) if reading]
        rising = all(a is not None and b is not None and a < b for a, b in pairwise(numbers))
        return is_time_name(as_text(line.cells[0])) and len(numbers) == len(timed) > 2 and rising
    steps = [later - earlier for earlier, later in pairwise(times)]
    longest = _LONGEST_STEP if len(times) > 2 else 1
    return bool(steps) and any(all(0 < sign * s <= longest for s in steps) for sign in (1, -1))


def _rows(
    lines: list[Line], header: Line, timed: list[int]
) -> tuple[list[Line], list[RawCell], dict[str, list[Line]]]:
    """The rows, the heading that each stands under, and the lines that are neither."""
    rows: list[Line] = []
    sections: list[RawCell] = []
    skipped: dict[str, list[Line]] = {"note line": [], "repeated header": []}
    section: RawCell = ""
    times = [header.at(column) for column in timed]
    for index, line in enumerate(lines):
        cells = [line.at(column) for column in timed]
        label = next((cell for cell in line.cells[: timed[0]] if cell != ""), "")
        if cells == times:
            skipped["repeated header"].append(line)
            section = label
        elif not any(is_value(cell) or is_missing_marker(cell) for cell in cells):
            skipped["note line"].append(line)
            section = label or section
        elif _heads_another_table(line, label, timed):
            skipped["second table's line"] = lines[index:]
            break
        elif label == "" and rows and rows[0].filled[0] < timed[0]:
            skipped["note line"].append(line)
        elif as_text(label).strip("-:") or label == "":  # Not the rule under a Markdown header.
            rows.append(line)
            sections.append(section)
    return rows, sections, skipped


def _heads_another_table(line: Line, label: RawCell, timed: list[int]) -> bool:
    years = []
    for cell in filter(is_value, line.cells[timed[0] :]):
        if (year := year_of(cell)) is None:
            return False
        years.append(year)
    if label == "" or is_time_name(as_text(label)):
        return bool(years)
    # Counts near 2,000 do not rise by exactly one.
    return len(years) > 2 and all(later - earlier == 1 for earlier, later in pairwise(years))


def _names(header: Line, above: list[Line], timed: list[int]) -> dict[int, str]:
    """Where times repeat, the groups that head them go into their names."""
    names = {column: as_text(header.cells[column]) for column in header.filled}
    if max(Counter(names[column] for column in timed).values()) == 1:
        return names
    groups = [line for line in above if len({line.at(column) for column in timed} - {""}) > 1]
    for line in reversed(groups):
        group = ""
        for column in timed:
            group = as_text(line.at(column)) or group  # A merged cell holds its text on the left.
            names[column] = f"{group} {names[column]}".strip()
    return names


def _fill_merged(labels: list[list[RawCell]]) -> None:
    """An outer label is written once, beside the first of its rows."""
    for outer, inner in reversed(list(pairwise(labels))):
        if outer[0] != "" and len(set(inner)) < len(inner):
            for row in range(1, len(outer)):
                if outer[row] == "" and inner[row] != "":
                    outer[row] = outer[row - 1]


def _tell_apart(labels: list[list[RawCell]], line_numbers: list[int]) -> None:
    """Sheets of working notes use one name for several rows."""
    keys = list(zip(*labels, strict=True))
    counts = Counter(keys)
    for row, key in enumerate(keys):
        if counts[key] > 1:
            labels[-1][row] = f"{as_text(key[-1])} (line {line_numbers[row]})"
