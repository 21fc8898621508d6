"""One cache of results for the process, bounded in bytes."""

import dataclasses
import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import numpy as np
from cachetools import LRUCache
from cachetools.keys import hashkey

P = ParamSpec("P")
R = TypeVar("R")
Entries = list[tuple[Hashable, Any]]

CAPACITY_BYTES = 32 * 2**20
_ENTRY_OVERHEAD = 2_000
_SCALARS = frozenset({float, int, bool, type(None)})
_SEQUENCES = (tuple, list)


def _freeze_and_measure(value: Any) -> int:
    """Results are shared between threads, so their arrays are made read-only on the way in."""
    if type(value) in _SCALARS:
        return 32
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return 150 + max(value.nbytes, getattr(value.base, "nbytes", 0))
    if isinstance(value, str):
        return 50 + len(value)
    if isinstance(value, _SEQUENCES):
        return 60 + sum(map(_freeze_and_measure, value))
    if isinstance(value, dict):
        return 200 + sum(map(_freeze_and_measure, value.values()))
    if (retained := getattr(value, "retained_bytes", None)) is not None:
        return int(retained)
    if dataclasses.is_dataclass(value):
        return 200 + sum(map(_freeze_and_measure, vars(value).values()))
    return 32


_results: LRUCache[Hashable, tuple[Any, int]] = LRUCache(CAPACITY_BYTES, lambda entry: entry[1])
_lock = threading.Lock()
_recorded: ContextVar[Entries | None] = ContextVar("recorded", default=None)


def store(key: Hashable, value: Any) -> None:
    size = _ENTRY_OVERHEAD + _freeze_and_measure((key, value))
    if size <= CAPACITY_BYTES // 4:
        with _lock:
            _results[key] = (value, size)


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Remember a pure function of hashable arguments."""
    name = f"{function.__module__}.{function.__name__}"

    @functools.wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> R:
        key = hashkey(name, args, tuple(kwargs.items()))  # hashed once, however often it is used
        with _lock:
            entry = _results.get(key)
        recorded = _recorded.get()
        if entry is None:
            token = _recorded.set(None)  # intermediate results are not worth passing on
            try:
                value = function(*args, **kwargs)
            finally:
                _recorded.reset(token)
            store(key, value)
        else:
            value = entry[0]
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
    return int(_results.currsize)


def clear() -> None:
    with _lock:
        _results.clear()
