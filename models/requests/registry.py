"""Every field and analysis that the modules of this folder declare. Nothing is listed by hand."""

import importlib
import inspect
import pkgutil
from collections.abc import Collection, Iterator

from models import requests
from models.base import limits
from models.base.fields import Field
from models.base.query import Query
from models.requests.base import Analysis


def _declared() -> Iterator[object]:
    for found in pkgutil.iter_modules(requests.__path__, f"{requests.__name__}."):
        if found.name != __name__:
            yield from vars(importlib.import_module(found.name)).values()


def _fields() -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for item in _declared():
        if isinstance(item, Field) and fields.setdefault(item.name, item) is not item:
            raise ValueError(f"The field {item.name} is declared twice.")
    return fields


FIELDS = _fields()
ANALYSES: dict[str, type[Analysis]] = {
    item.name: item
    for item in _declared()
    if inspect.isclass(item) and issubclass(item, Analysis) and not inspect.isabstract(item)
}
KNOWN = frozenset(FIELDS)
DOTTED = frozenset(name for name in FIELDS if "." in name)
REPEATABLE = frozenset(name for name, field in FIELDS.items() if field.repeatable)


def check_fields(query: Query, known: Collection[str]) -> None:
    """Refuse a field that is unknown, repeated or too long, before anything is parsed."""
    query.require_known(known, REPEATABLE)
    for name, text in query.pairs:
        longest = FIELDS[name].most_characters if name in FIELDS else limits.FIELD_LENGTH
        limits.require(len(text), longest, "characters", name)
