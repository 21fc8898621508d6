"""A user's table, and how it is read."""

from models.analysis import observations
from models.base.fields import Choice, Text, Upload
from models.base.query import Query
from models.data.table import ENCODINGS, Table
from models.errors import InputError

_DETECT = {"": "As detected"}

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
SHEET = Text("data.sheet", "Worksheet", "A worksheet's name", hint="As detected", size=10)
TIME = Text("data.time", "Time column", "The column that holds time")
UNIT = Choice(
    "data.unit",
    "Model time is in",
    "The unit of the model's time",
    {unit: unit.capitalize() for unit in observations.DAYS},
)

READING = (DECIMAL, DATES, ENCODING, SHEET)


def read_data(data: bytes | None, query: Query) -> Table:
    if data is None:
        raise InputError("Send the table as the field data, with POST.", DATA.name)
    return observations.read_upload(data, query)
