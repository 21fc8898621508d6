"""A scenario saved as a file. docs/api.md describes the format and its versions."""

import json
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from models.base.numbers import exact, quoted
from models.base.query import Query
from models.catalogue import custom, load_scenario
from models.data.decoding import decode
from models.errors import InputError
from models.formats import model_file
from models.scenario import quantity_fields

VERSION = 1


class Opened(NamedTuple):
    model_id: str
    query: Query
    warnings: list[str]


class _Header(BaseModel):
    format: Literal["addiction-dynamics-scenario"]
    version: int


class _Version1(_Header):
    model_config = ConfigDict(extra="forbid")

    model: str
    fields: list[tuple[str, str]]


def save(model_id: str, query: Query) -> bytes:
    """Every value is written out, defaults too, so that the file can be read on its own."""
    scenario = load_scenario(model_id, query)
    values = [(name, exact(scenario.get(name))) for name in quantity_fields(scenario.model)]
    fields = Query(values).updated(Query(scenario.pairs()))
    document = _Version1(
        format="addiction-dynamics-scenario",
        version=VERSION,
        model=model_id,
        fields=query.updated(fields).pairs,
    )
    return document.model_dump_json(indent=2).encode()


def _decode(content: bytes) -> tuple[str, list[str]]:
    """Files are saved as UTF-8, but an editor may have saved one again in a code page."""
    try:
        return content.decode(json.detect_encoding(content)), []
    except UnicodeDecodeError:
        pass
    try:
        text = decode(content, None, [])
    except InputError:
        raise InputError(
            "This is not a saved scenario: it cannot be read as text. If you edited it, save it as "
            "UTF-8.",
            "data",
        ) from None
    first = next(line.strip(' \t",') for line in text.splitlines() if not line.isascii())
    return text, [
        f"The file is not in UTF-8, so its encoding is a guess, which gives {quoted(first)}. If "
        "letters look wrong, save the file as UTF-8 and open it again."
    ]


def open_file(content: bytes) -> Opened:
    """Whatever file a user opens, as a link."""
    text, warnings = _decode(content)
    if not model_file.is_model(text):
        return Opened(*_read(text), warnings)
    pairs, cautions = model_file.read(text)
    query = Query(pairs)
    load_scenario(custom.ID, query)
    return Opened(custom.ID, query, [*warnings, *cautions])


def load(content: bytes) -> tuple[str, Query]:
    """The model's name and the link's fields."""
    opened = open_file(content)
    return opened.model_id, opened.query


def _read(text: str) -> tuple[str, Query]:
    try:
        version = _Header.model_validate_json(text).version
        if version != VERSION:
            raise InputError(
                f"This file has format version {version}; this release reads version {VERSION}. "
                "Open it with a newer release.",
                "data",
            )
        document = _Version1.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:60] or "the file"
        raise InputError(
            f"This is not a saved scenario ({place}: {first['msg']}).", "data"
        ) from None
    query = Query(document.fields)
    load_scenario(document.model, query)
    return document.model, query
