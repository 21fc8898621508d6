"""A scenario saved as a file. docs/api.md describes the format and its versions."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from models.base.numbers import exact
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError
from models.scenario import quantity_fields

VERSION = 1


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


def load(content: bytes) -> tuple[str, Query]:
    """The model's name and the link's fields."""
    utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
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
