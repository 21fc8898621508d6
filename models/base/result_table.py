"""A result as rows and columns, for the page, CSV and the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.base.arrays import Array

Cell = str | float | int | bool | None


@dataclass
class ResultTable:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def rows_of(*columns: Array, lead: Sequence[Cell] = ()) -> list[list[Cell]]:
    """Arrays side by side, with the same `lead` cells before each row."""
    return [[*lead, *row] for row in np.column_stack(columns).tolist()]
