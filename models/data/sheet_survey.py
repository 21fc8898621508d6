"""What the workbook reader does not tell: a sheet's extent beforehand, and its percentages.

The reader holds a sheet as one rectangle, so a single far cell in a tiny file would ask for
gigabytes. Patterns run over the XML, because parsing it twice would take many seconds.
"""

import posixpath
import re
import zipfile
from collections import defaultdict
from xml.etree import ElementTree

from models.data.limits import MAX_LINES, MAX_SHEET_CELLS, too_many_rows
from models.errors import InputError

_COLUMN = re.compile(rb"""r\s{0,9}=\s{0,9}["']([A-Za-z]{1,9})\d""")
_ROW = re.compile(rb"""r\s{0,9}=\s{0,9}["'][A-Za-z]{0,9}(\d{4,12})["']""")
_PERCENT_FORMAT = re.compile(r"[0#?] ?%")  # A quoted or escaped % scales nothing.
_BUILT_IN_PERCENT = {"9", "10"}
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell")
_ODS_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d{1,12})""")
_ODS_ROWS = re.compile(rb"""number-rows-repeated=["'](\d{1,12})""")


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def _require_compact(cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise InputError(
            f"The worksheet spans more than {MAX_SHEET_CELLS:,} cells, which is the limit. "
            "Copy the table to a new workbook.",
            "data",
        )


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters.upper():
        index = 26 * index + letter - ord("A") + 1
    return index - 1


class Survey:
    """Of an .xlsx workbook."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        # Reading verifies each part's checksum and size, which the workbook reader does not.
        for entry in archive.infolist():
            if "worksheets/" not in entry.filename:
                archive.read(entry)
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._paths = {}
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            path = posixpath.normpath(posixpath.join("/xl", targets[link]))
            self._paths[sheet.get("name")] = path.lstrip("/")
        self._percent_styles = self._find_percent_styles()

    def _elements(self, path: str, pattern: str) -> list[ElementTree.Element]:
        if path not in self._archive.namelist():
            return []
        return ElementTree.fromstring(self._archive.read(path)).findall(f".//{{*}}{pattern}")

    def _find_percent_styles(self) -> set[bytes]:
        formats = _BUILT_IN_PERCENT | {
            each.get("numFmtId", "")
            for each in self._elements("xl/styles.xml", "numFmts/{*}numFmt")
            if _PERCENT_FORMAT.search(each.get("formatCode", ""))
        }
        styles = self._elements("xl/styles.xml", "cellXfs/{*}xf")
        return {b"%d" % n for n, style in enumerate(styles) if style.get("numFmtId") in formats}

    def check(self, name: str) -> dict[int, list[int]]:
        """Refuses a sheet that is too large. Gives the columns shown in percent, by row number."""
        xml = self._archive.read(self._paths[name])
        if xml.count(b"</v></c></row>") > MAX_LINES:
            raise too_many_rows()
        # Formatting alone can stretch a sheet far, but the reader passes over empty cells.
        filled = re.sub(rb"<c [^<>]{0,200}/>|<row [^<>]{0,400}/>", b"", xml)
        width = max(map(_column_index, set(_COLUMN.findall(filled))), default=0) + 1
        height = max(map(int, set(_ROW.findall(filled))), default=0)
        _require_compact(width * max(height, min(filled.count(b"row>"), 1_000)))

        percentages = defaultdict(list)
        if self._percent_styles:
            for cell in re.finditer(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,60}? s="(\d+)"', filled):
                if cell[3] in self._percent_styles:
                    percentages[int(cell[2])].append(_column_index(cell[1]))
        return percentages


def check_ods(archive: zipfile.ZipFile) -> None:
    """All the sheets of an .ods file are opened at once, so they count together."""
    cells = 0
    for sheet in archive.read("content.xml").split(b"<table:table "):
        width = height = passed = 0
        for row in sheet.split(b"<table:table-row")[1:]:
            repeated = _ODS_ROWS.search(row)
            passed += int(repeated[1]) if repeated else 1
            last_value = row.rfind(b"value-type")
            if last_value >= 0:
                used = row[: row.find(b">", last_value)]
                repeats = sum(int(count) - 1 for count in _ODS_COLUMNS.findall(used))
                width = max(width, len(_ODS_CELL.findall(used)) + repeats)
                height = passed
        cells += width * height
        _require_compact(cells)
