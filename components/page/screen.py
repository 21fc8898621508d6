"""What a reply changes on the page. The browser sends a digest of each part that it shows."""

import hashlib
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import orjson
from dash import stringify_id
from dash.development.base_component import Component

ComponentId = str | dict[str, str]
_SHORT = 400


def to_json(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    """orjson takes contiguous arrays itself, but declines slices."""
    return value.to_plotly_json() if isinstance(value, Component) else value.tolist()


def digest(content: bytes) -> str:
    return _remembered_digest(content) if len(content) < _SHORT else _digest(content)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:10]


# Most parts are short, and the same from one move to the next.
_remembered_digest = lru_cache(maxsize=512)(_digest)


class Screen:
    """Collects new props for the components, leaving out those that the browser already has."""

    def __init__(self, shown: Mapping[str, str]) -> None:
        self._shown = dict(shown)
        self._digests: dict[str, str] = {}
        self._updates: list[tuple[ComponentId, orjson.Fragment]] = []
        self.extras: dict[str, Any] = {}

    def shows(self, name: str, content: bytes) -> bool:
        return self._shown.get(name) == digest(content)

    def note(self, name: str, content: bytes) -> bool:
        """Record what a part will show. Returns whether that is a change."""
        new = digest(content)
        changed = self._shown.get(name) != new
        if changed:
            self._shown[name] = self._digests[name] = new
        return changed

    def note_key(self, name: str, key: object) -> bool:
        return self.note(name, to_json(key))

    def send(self, id: ComponentId, **props: Any) -> None:
        """Whatever the browser has."""
        self._updates.append((id, orjson.Fragment(to_json(props))))

    def update(self, id: ComponentId, anew: bool = False, **props: Any) -> None:
        """`anew` is for a component that this reply has just mounted."""
        content = to_json(props)
        if self.note(stringify_id(id), content) or anew:
            self._updates.append((id, orjson.Fragment(content)))

    def fill(self, id: str, key: object, build: Callable[[], Any]) -> bool:
        """Children that follow from `key`. They are slow to build, so only a change does that."""
        changed = self.note_key(id, key)
        if changed:
            self.send(id, children=build())
        return changed

    def reply(self) -> dict[str, Any]:
        return {"updates": self._updates, "shown": self._digests, **self.extras}
