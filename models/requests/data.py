"""A user's table: how it is read, and how it is shaped into series."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from models.base import budget
from models.base.fields import Choice, Integer, Repeated, Text, Upload
from models.base.query import Query
from models.data.archive import is_archive
from models.data.choices import ChoiceError, ask
from models.data.grid import Grid, Reading, read_grid
from models.data.long_table import Shaping, long_table
from models.data.series import LONGEST_WINDOW, PERIODS, Series, is_packed, unpack
from models.data.shaping import shape
from models.data.table import ENCODINGS, Table, read_table
from models.errors import InputError
from models.requests.base import Json

_DETECT = {"": "As detected"}
_QUICK_BYTES = 5_000

DATA = Upload("data", "Table", "The [table](data-files.md), as a file or as text, by POST")
DECIMAL = Choice(
    "data.decimal",
    "Decimal mark",
    "The decimal mark",
    _DETECT | {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
)
DATES = Choice(
    "data.dates",
    "Dates",
    "Whether the day or the month comes first",
    _DETECT | {"dmy": "Day first", "mdy": "Month first"},
)
ENCODING = Choice("data.encoding", "Encoding", "The file's encoding", _DETECT | ENCODINGS)
SHEET = Text("data.sheet", "Worksheet", "A worksheet's name, or a file's in a zip archive")

TIME = Text("data.time", "Time column", "The column that holds time")
WHERE = Repeated(
    "data.where",
    "Keep",
    "Keep the rows with `<column>:<value>`. Several values of one column mean any of them",
)
SUM = Repeated("data.sum", "Add up", "Add up over this column's values", 50, "columns")
SPLIT = Text("data.split", "A series for each", "Give each value of this column its own series")
COUNT = Choice(
    "data.count",
    "Each row is",
    "One row is one case: count them by this period",
    {"": "A measurement"} | {period: f"One case: count by {period}" for period in PERIODS},
)
WINDOW = Integer(
    "data.window",
    "Periods in each value",
    "Each value counts this many periods, ending with its own. The default is 1, or what a label "
    "such as “12 month-ending” says",
    1,
    LONGEST_WINDOW,
    size=4,
)
SAVED = Text(
    "data.series",
    "Saved series",
    "The `packed` text of `series.json`, which stands in for `data`",
    longest=400_000,
)

READING = (DECIMAL, DATES, ENCODING, SHEET)
SHAPING = (TIME, WHERE, SUM, SPLIT, COUNT, WINDOW)


def read_reading(query: Query) -> Reading:
    # The reader checks these itself, with messages that suit its Python callers too.
    return Reading(*(query.text(field.name) or None for field in READING))


def read_shaping(query: Query) -> Shaping:
    count = COUNT.read(query)
    return Shaping(
        time=TIME.read(query) or None,
        where=tuple(WHERE.read(query)),
        sum=tuple(SUM.read(query)),
        split=SPLIT.read(query) or None,
        count=next((period for period in PERIODS if period == count), None),
        window=WINDOW.read(query) if WINDOW.given(query) else None,
    )


@contextmanager
def _reading(data: bytes | None) -> Iterator[bytes]:
    """Uploads are never cached or stored. The reader's options get the names of their fields."""
    if data is None:
        raise InputError("Send the table as the field data, with POST.", DATA.name)
    if len(data) > _QUICK_BYTES or is_archive(data):
        budget.expect_long()  # the reader cannot be interrupted
    try:
        yield data
    except InputError as error:
        name = f"data.{error.field}"
        if name not in (field.name for field in READING):
            raise
        message = error.message.replace(f"“{error.field}”", name)
        if isinstance(error, ChoiceError):
            raise ask(message, name, {name: error.choices[error.field or ""]}) from None
        raise InputError(message, name) from None


def read_data(data: bytes | None, query: Query) -> Table:
    with _reading(data) as content:
        return read_table(content, **asdict(read_reading(query)))


def read_file(data: bytes | None, query: Query) -> Grid:
    with _reading(data) as content:
        return read_grid(content, read_reading(query))


def read_series(data: bytes | None, query: Query, pool: bool = False) -> Series:
    """From a file, from the series that the page holds, or else from those in the link."""
    if data is None and SAVED.given(query):
        return unpack(SAVED.read(query))
    if data is not None and is_packed(data):
        return unpack(data.decode("ascii", "replace"))
    shaping = read_shaping(query)
    table = long_table(read_file(data, query), shaping, DATES.read(query) or None)
    return shape(table, shaping, pool)


def series_json(series: Series) -> Json:
    return {
        "times": series.times,
        "series": series.values,
        "notes": series.notes + series.warnings,
        "time_column": series.time_column,
        "period": series.period,
        "window": series.window,
        "per": series.bases,
        "packed": series.packed(),
    }
