"""Takes the lines of cells out of an .xlsx, .xls or .ods workbook."""

import datetime
import io
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from models.data.archive import (
    ask_for_sheet,
    damage_reported,
    find_sheet,
    is_archive,
    open_archive,
)
from models.data.cells import DISTINCT_CELLS, Line, RawCell, quote, tidy
from models.data.limits import MAX_LINE_CELLS, MAX_LINES, too_many_columns, too_many_rows
from models.data.sheet_survey import Survey, check_ods, is_xlsx
from models.data.values import is_value
from models.errors import InputError

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PREVIEW_LINES = 40
_PERCENT_AS_SHOWN = "Percentages were read as shown: 12% is 12."
_PERCENT_AS_STORED = "In .xls and .ods files, a cell that is formatted as 12% is read as 0.12."


def is_workbook(data: bytes) -> bool:
    if not is_archive(data):
        return data.startswith(_XLS_SIGNATURE)
    with damage_reported(), open_archive(data) as archive:
        return is_xlsx(archive) or "content.xml" in archive.namelist()


def read_workbook(data: bytes, sheet: str | None, notes: list[str]) -> tuple[list[Line], list[str]]:
    """The lines of one worksheet, and the names of the visible ones."""
    with damage_reported():
        book = _Book(data)
        name = find_sheet(sheet, book.names) if sheet else _only_table(book)
        remarks: set[str] = set()
        lines = list(book.lines(name, remarks))
        notes += [f"The worksheet {quote(name)} was read.", *sorted(remarks)]
        return lines, book.visible


class _Book:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._survey: Survey | None = None
        if is_archive(data):
            archive = open_archive(data)
            if is_xlsx(archive):
                self._survey = Survey(archive)
            else:
                check_ods(archive)
        self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.visible = shown or self.names

    def lines(self, name: str, remarks: set[str]) -> Iterator[Line]:
        percentages = self._survey.check(name) if self._survey else {}
        if percentages or not self._survey:
            remarks.add(_PERCENT_AS_SHOWN if percentages else _PERCENT_AS_STORED)
        worksheet = self._workbook.get_sheet_by_name(name)
        if worksheet.start is None:
            return
        # Rows are given from the top of the sheet, but cells from its first filled column.
        left = worksheet.start[1]
        tidied = lru_cache(DISTINCT_CELLS)(tidy)
        count = 0
        for number, row in enumerate(worksheet.iter_rows(), start=1):
            while row and row[-1] == "":
                row.pop()
            cells = [
                tidied(cell) if type(cell) is str else _raw_cell(cell, remarks) for cell in row
            ]
            empty = cells.count("")
            if empty == len(cells):
                continue
            if len(cells) - empty > MAX_LINE_CELLS:
                raise too_many_columns()
            if (count := count + 1) > MAX_LINES:
                raise too_many_rows()
            for column in percentages.get(number, ()):
                # A CSV of the same sheet holds 12%, not 0.12.
                if 0 <= column - left < len(cells) and isinstance(x := cells[column - left], float):
                    cells[column - left] = float(f"{x * 100:.15g}")
            yield Line(number, cells)


def _only_table(book: _Book) -> str:
    if len(book.visible) == 1:
        return book.visible[0]
    tables = list(islice((name for name in book.visible if _holds_table(book, name)), 2))
    if len(tables) == 1:
        return tables[0]
    reason = "Several worksheets hold a table" if tables else "No table was found"
    raise ask_for_sheet(reason, book.visible)


def _holds_table(book: _Book, name: str) -> bool:
    try:
        lines = list(islice(book.lines(name, set()), _PREVIEW_LINES))
    except InputError:
        return True  # Too large to read, but no reason to refuse the other sheets.
    return sum(len(line.filled) > 1 and any(map(is_value, line.cells)) for line in lines) > 1


def _raw_cell(value: Any, remarks: set[str]) -> RawCell:
    if type(value) in (float, int) and math.isfinite(value):
        return float(value)
    if isinstance(value, datetime.datetime):
        if value.time() != datetime.time():
            remarks.add("Times of day were left out of the dates.")
        return value.date()
    return value if isinstance(value, datetime.date) else tidy(str(value))
