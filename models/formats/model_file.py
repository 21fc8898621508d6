"""A file that holds a model, as SBML or as text, opened as a link."""

import re

from models.base import limits
from models.base.query import Pairs
from models.errors import InputError
from models.formats import antimony

_STATEMENT = re.compile(r"->|=>|→|=")


def is_model(content: str) -> bool:
    """Whether the content could be a model. A saved scenario is JSON, and a table has no =."""
    start = content.lstrip("\ufeff \t\r\n")[:1]
    return start == "<" or (start not in "{[" and _STATEMENT.search(content) is not None)


def read(content: str) -> tuple[Pairs, list[str]]:
    """The link's fields, and warnings beyond the model's own notes."""
    limits.require(len(content), limits.MODEL_FILE, "characters in a model's file", "data")
    text = content.lstrip("\ufeff")
    warnings: list[str] = []
    sbml = text.lstrip().startswith("<")
    if sbml:
        from models.formats import sbml_import  # libSBML takes 0.2 s and 40 MB to load

        text, warnings = sbml_import.read(text.lstrip())
    try:
        antimony.read(text)
    except InputError as error:
        if not sbml:
            raise InputError(error.message, "data") from None
        cause = re.sub(r"^Line \d+: ", "", error.message)  # of a text that the user has not seen
        raise InputError(f"This SBML file cannot be opened: {cause}", "data") from None
    return [("model", text)], warnings
