"""Failures that are the user's to mend. Their messages are shown as they are."""

from collections.abc import Iterator
from contextlib import contextmanager


class ModelError(Exception):
    """A request that cannot be answered, with the cause in plain words.

    `field` names the link field to mend, where there is one. `item` is the offending entry of a
    repeatable field, so that its other entries can be kept.
    """

    def __init__(self, message: str, field: str | None = None, item: str | None = None) -> None:
        super().__init__(message, field, item)
        self.message = message
        self.field = field
        self.item = item

    def __str__(self) -> str:
        return self.message


class InputError(ModelError):
    """A value that is malformed, out of range or past a limit."""


class SolveError(ModelError):
    """Valid input for which no trustworthy result could be computed."""


class NotApplicableError(ModelError):
    """An analysis that has no meaning for this model or scenario."""


@contextmanager
def blame(field: str, item: str | None = None, prefix: str = "") -> Iterator[None]:
    """Attribute input errors to the field, and the entry of it, that they came from."""
    try:
        yield
    except InputError as error:
        raise InputError(prefix + error.message, field, item) from None
