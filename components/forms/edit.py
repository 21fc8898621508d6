"""What a control asks of the link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from models.base.query import Query


@dataclass(frozen=True)
class Edit:
    """An empty value in `set` removes its field. `clear` holds patterns such as `init.*`.

    `load` replaces the whole link, and with `model` opens it on that model's page. `fit` runs the
    fit once. `notices` are shown above the view until they are dismissed.
    """

    set: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    add: Mapping[str, str] = field(default_factory=dict)
    remove: Mapping[str, str] = field(default_factory=dict)
    clear: Sequence[str] = ()
    load: str | None = None
    model: str = ""
    fit: bool = False
    notices: Sequence[str] = ()

    @property
    def fields(self) -> frozenset[str]:
        return frozenset({*self.set, *self.add, *self.remove})

    def as_event(self) -> dict[str, Any]:
        """For a callback's `Output("edit", "data", allow_duplicate=True)`."""
        return {
            name: value for name, value in vars(self).items() if value != getattr(_NO_EDIT, name)
        }

    def applied_to(self, query: Query) -> Query:
        """Fields keep their places, so that the address does not jump about."""
        entries: dict[str, list[str]] = {}
        for name, value in query.pairs:
            if not any(fnmatchcase(name, pattern) for pattern in self.clear):
                entries.setdefault(name, []).append(value)
        for name, values in self.set.items():
            entries[name] = list(filter(None, [values] if isinstance(values, str) else values))
        for name, value in self.add.items():
            entries.setdefault(name, []).append(value)
        for name, value in self.remove.items():
            if value in entries.get(name, ()):
                entries[name].remove(value)
        return Query((name, value) for name, values in entries.items() for value in values)


_NO_EDIT = Edit()
