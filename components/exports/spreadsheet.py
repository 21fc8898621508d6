"""CSV files. Text stays text: no cell is ever read as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable

from models.base import budget
from models.base.result_table import Cell, ResultTable

_FORMULA = re.compile(r"\s*[=+@]|\s*-(?![\d.]+$)|[\t\r]")


def _inert(cell: Cell) -> Cell:
    """CSV has no types; spreadsheets take a leading apostrophe to mean text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _written(cell: Cell) -> Cell:
    return None if isinstance(cell, float) and math.isnan(cell) else _inert(cell)


def to_csv(table: ResultTable, warnings: Iterable[str] = ()) -> bytes:
    """Any warnings stand in the first row of a last column, so that they stay with the file."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    said = re.sub("[“”]", '"', " ".join(warnings))  # so that a file of numbers stays ASCII
    writer.writerow([*map(_inert, table.columns), *(["warnings"] if said else [])])
    for index, row in enumerate(table.rows):
        if not index % 1_000:
            budget.check()
        last = [_inert("" if index else said)] if said else []
        writer.writerow([*map(_written, row), *last])
    text = file.getvalue()
    # Excel needs the mark to read Greek letters; programs prefer plain ASCII without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
