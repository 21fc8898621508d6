"""One cache of results for the process, bounded in bytes."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import numpy as np
from cachetools.keys import hashkey

P = ParamSpec("P")
R = TypeVar("R")
Entries = list[tuple[Hashable, Any]]

CAPACITY_BYTES = 32 * 2**20
_ENTRY_OVERHEAD = 2_000
_SCALARS = frozenset({float, int, bool, type(None)})
_SEQUENCES = (tuple, list)
_MISSING = object()


def _freeze_and_measure(*parts: Any) -> int:
    """Results are shared between threads, so their arrays are made read-only on the way in."""
    size, found = 0, list(parts)
    for part in found:  # which grows as it is read
        if type(part) in _SCALARS:
            size += 32
        elif isinstance(part, np.ndarray):
            part.setflags(write=False)
            size += 150 + max(part.nbytes, getattr(part.base, "nbytes", 0))
        elif isinstance(part, _SEQUENCES):
            size += 60
            found += part
        elif isinstance(part, str):
            size += 50 + len(part)
        elif (retained := getattr(part, "retained_bytes", None)) is not None:
            size += retained
        elif isinstance(part, dict) or hasattr(part, "__dataclass_fields__"):
            size += 200
            found += (part if isinstance(part, dict) else vars(part)).values()
        else:
            size += 32
    return size


class _Results:
    """The least recently used go first. Those of cachetools look a key up several times over."""

    def __init__(self) -> None:
        self.used_bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Hashable, Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return _MISSING
            self._entries.move_to_end(entry[0])  # its own key needs no comparing
            return entry[1]

    def add(self, key: Hashable, value: Any, size: int) -> None:
        entry = (key, value, size)
        with self._lock:
            if self._entries.setdefault(key, entry) is entry:
                self.used_bytes += size
            else:
                self._entries.move_to_end(key)
            self._shrink(CAPACITY_BYTES)

    def clear(self) -> None:
        with self._lock:
            self._shrink(0)

    def _shrink(self, capacity: int) -> None:
        while self.used_bytes > capacity:
            self.used_bytes -= self._entries.popitem(last=False)[1][2]


_results = _Results()
_recorded: ContextVar[Entries | None] = ContextVar("recorded", default=None)


def store(key: Hashable, value: Any) -> None:
    size = _ENTRY_OVERHEAD + _freeze_and_measure(key, value)
    if size <= CAPACITY_BYTES // 4:
        _results.add(key, value, size)


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Remember a pure function of hashable arguments."""
    name = f"{function.__module__}.{function.__name__}"

    @functools.wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> R:
        key = hashkey(name, args, tuple(kwargs.items()))  # hashed once, however often it is used
        value = _results.get(key)
        recorded = _recorded.get()
        if value is _MISSING:
            token = _recorded.set(None)  # intermediate results are not worth passing on
            try:
                value = function(*args, **kwargs)
            finally:
                _recorded.reset(token)
            store(key, value)
        if recorded is not None:
            recorded.append((key, value))
        return value

    return remembered


@contextmanager
def recording() -> Iterator[Entries]:
    """Collect the results that a job used, so that another process can `store` them."""
    entries: Entries = []
    token = _recorded.set(entries)
    try:
        yield entries
    finally:
        _recorded.reset(token)


def used_bytes() -> int:
    return _results.used_bytes


def clear() -> None:
    _results.clear()
