"""Data that a model's declaration brings with it, to be drawn over its curves."""

from dataclasses import dataclass
from functools import cached_property

from models.data.grid import Reading
from models.data.long_table import Shaping
from models.data.series import Series
from models.data.shaping import read_series


@dataclass(frozen=True)
class Dataset:
    """`table` is CSV text, and `observe` pairs its columns with targets such as `ever.A`.

    `population` names the column by which shares become people. `fitted` says whether the
    model's values were estimated from these data, or are only tested against them.
    """

    source: str
    table: str
    observe: tuple[tuple[str, str], ...]
    population: str = ""
    fitted: bool = True

    @cached_property
    def series(self) -> Series:
        return read_series(self.table.encode(), Reading(), Shaping())
