"""A file on the page: shaped as far as the link's choices still apply to it."""

import zlib
from dataclasses import dataclass

from models.base.fields import Text
from models.base.query import Query
from models.data.choices import ChoiceError
from models.data.grid import Grid
from models.data.long_table import LongTable, long_table
from models.data.series import Series
from models.data.shaping import shape
from models.errors import InputError
from models.requests.data import (
    DATES,
    READING,
    SHAPING,
    SPLIT,
    SUM,
    WHERE,
    read_file,
    read_shaping,
)
from models.requests.fit import UNTIL
from models.requests.observe import OBSERVE, PER, POPULATION

LAYOUT = Text(
    "data.layout", "Layout", "A checksum of the columns that the page's choices were made for"
)
FILE_FIELDS = (*READING, *SHAPING, LAYOUT)
MAPPING = (OBSERVE, PER, POPULATION, UNTIL)


@dataclass
class Shaped:
    """`fields` are the choices that apply. The rest is filled as far as reading got."""

    fields: Query
    grid: Grid | None = None
    table: LongTable | None = None
    series: Series | None = None
    error: InputError | None = None


def _layout(grid: Grid) -> str:
    names = "\n".join(column.name.casefold() for column in grid.columns)
    return f"{zlib.crc32(names.encode(errors='replace')):08x}"


def shape_upload(data: bytes, link: Query, is_new: bool) -> Shaped:
    """A new file keeps the link's choices only if it has the columns that they were made for."""
    names = {field.name for field in (*FILE_FIELDS, *MAPPING)}
    shaped = Shaped(Query(pair for pair in link.pairs if pair[0] in names))
    try:
        shaped.grid = _read(shaped, data, is_new)
        shaped.table = _long_table(shaped, shaped.grid)
        shaped.series = _series(shaped.table, shaped.fields)
        shaped.fields = _with_known_columns(shaped.fields, shaped.series)
    except InputError as error:
        shaped.error = error
    return shaped


def _read(shaped: Shaped, data: bytes, is_new: bool) -> Grid:
    reading = [field.name for field in READING if field.given(shaped.fields)]
    try:
        grid = read_file(data, shaped.fields)
    except InputError as error:
        if not is_new or error.field not in reading:
            raise
        shaped.fields = shaped.fields.without(error.field)
        return _read(shaped, data, is_new)
    layout = _layout(grid)
    if LAYOUT.read(shaped.fields, layout) != layout:
        # Where the user has just changed how it is read, that choice itself must stay.
        kept = () if is_new else reading
        shaped.fields = Query(pair for pair in shaped.fields.pairs if pair[0] in kept)
        if is_new and reading:
            return _read(shaped, data, is_new)
    shaped.fields = shaped.fields.updated(Query([(LAYOUT.name, layout)]))
    return grid


def _long_table(shaped: Shaped, grid: Grid) -> LongTable:
    """A choice that the table does not offer is dropped, so that its menu can ask again."""
    while True:
        try:
            return long_table(grid, read_shaping(shaped.fields), DATES.read(shaped.fields) or None)
        except InputError as error:
            kept = [
                (name, value)
                for name, value in shaped.fields.pairs
                if name != error.field or error.item not in (None, value)
            ]
            if error.field not in (WHERE.name, SUM.name, SPLIT.name) or kept == shaped.fields.pairs:
                raise
            shaped.fields = Query(kept)


def _series(table: LongTable, fields: Query) -> Series:
    """Rows that share a time are pooled, with a warning, only where there is nothing to choose."""
    try:
        return shape(table, read_shaping(fields))
    except ChoiceError as error:
        if error.choices:
            raise
        return shape(table, read_shaping(fields), pool=True)


def _with_known_columns(fields: Query, series: Series) -> Query:
    known = {name.casefold() for name in series.values}

    def applies(name: str, value: str) -> bool:
        if name in (OBSERVE.name, PER.name):
            return value.rpartition(":")[0].strip().casefold() in known
        return name != POPULATION.name or value.casefold() in known

    return Query(pair for pair in fields.pairs if applies(*pair))
