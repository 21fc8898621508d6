"""Takes the lines of cells out of an .xlsx workbook."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from models.data.cells import Line, RawCell, list_some, quote, tidy
from models.data.limits import (
    MAX_COLUMNS,
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    too_many_columns,
    too_many_rows,
)
from models.data.values import is_value
from models.errors import InputError

_EXCEL_ROWS = 1_048_576
# Formatting alone can stretch a sheet over billions of empty cells.
_MOST_CELLS = 1_000_000
_PREVIEW_LINES = 40


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_workbook(data: bytes, sheet: str | None, notes: list[str]) -> list[Line]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
            workbook = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            worksheet = _choose_sheet(workbook.worksheets, sheet)
            # Counting in the XML refuses a long sheet at once, where parsing it takes seconds.
            if archive.read(worksheet._worksheet_path).count(b"</v></c></row>") > MAX_LINES:
                raise too_many_rows()
            notes.append(f"The worksheet {quote(worksheet.title)} was read.")
            return list(_lines(worksheet, notes))
    except InputError:
        raise
    # A damaged workbook surfaces as nearly any exception of the zip, XML and openpyxl layers.
    except Exception as error:
        raise InputError(
            "The workbook is damaged and cannot be opened. Save it again as .xlsx or CSV.", "data"
        ) from error


def _check_archive(archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than {MAX_UNPACKED_BYTES // 1_000_000} MB, which is the "
            "limit. Save the table alone as CSV.",
            "data",
        )
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
        raise InputError(
            "The file is a zip archive but not an .xlsx workbook. Save the table as CSV or .xlsx.",
            "data",
        )


def _choose_sheet(worksheets: list[Any], name: str | None) -> Any:
    if name is not None:
        for worksheet in worksheets:
            if tidy(worksheet.title).casefold() == tidy(name).casefold():
                return worksheet
        raise InputError(
            f"There is no worksheet {quote(name)}. The workbook has {_titles(worksheets)}.", "sheet"
        )
    visible = [each for each in worksheets if each.sheet_state == "visible"] or worksheets
    tables = [each for each in visible if len(visible) == 1 or _holds_table(each)]
    if len(tables) > 1:
        raise InputError(
            f"Several worksheets hold a table: {_titles(tables)}. Set “sheet” to one of them.",
            "sheet",
        )
    if not tables:
        raise InputError(
            f"No table was found in {_titles(visible)}. Set “sheet” to the one to read.", "sheet"
        )
    return tables[0]


def _titles(worksheets: list[Any]) -> str:
    return list_some([quote(worksheet.title) for worksheet in worksheets])


def _holds_table(worksheet: Any) -> bool:
    records = 0
    try:
        for _, line in zip(range(_PREVIEW_LINES), _lines(worksheet, []), strict=False):
            records += len(line.filled) > 1 and any(map(is_value, line.cells))
            if records > 1:
                return True
    except InputError:
        return True  # Too large to read, but no reason to refuse the other sheets.
    return False


def _lines(worksheet: Any, notes: list[str]) -> Iterator[Line]:
    # Some programs declare a wrong size, and openpyxl would cut the rows to it.
    worksheet.reset_dimensions()
    line_count = cell_count = 0
    remarks: set[str] = set()
    for number, row in enumerate(worksheet.iter_rows(), start=1):
        cell_count += len(row)
        if number > _EXCEL_ROWS or line_count > MAX_LINES:
            raise too_many_rows()
        if cell_count > _MOST_CELLS:
            raise InputError(
                f"The worksheet spans more than {_MOST_CELLS:,} cells, which is the limit. "
                "Copy the table to a new workbook.",
                "data",
            )
        if not row:
            continue
        line = Line(number, [_raw_cell(cell, remarks) for cell in row])
        if filled := line.filled:
            if len(filled) > MAX_COLUMNS:
                raise too_many_columns()
            line_count += 1
            yield Line(number, line.cells[: filled[-1] + 1])
    notes.extend(sorted(remarks))


def _raw_cell(cell: Any, remarks: set[str]) -> RawCell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        if value.time() != datetime.time():
            remarks.add("Times of day were left out of the dates.")
        return value.date()
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        # A CSV of the same sheet holds 12%, not 0.12. A quoted or escaped % scales nothing.
        if re.search(r"[0#?] ?%", cell.number_format or ""):
            remarks.add("Percentages were read as shown: 12% is 12.")
            return float(f"{value * 100:.15g}")
        return float(value)
    return tidy(str(value))
