"""Cooperative time limits and progress: long loops call `check` or `progress`."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
HEARTBEAT_SECONDS = 0.1
_GRACE_SECONDS = 0.3


class OutOfTime(BaseException):
    """The job outgrew its budget. Not an `Exception`, so no fallback on the way can swallow it."""


@dataclass
class _Budget:
    deadline: float
    report: Callable[[float | None], None] | None
    done: float | None = None
    next_report: float = 0.0
    counting: bool = False
    grace: float = _GRACE_SECONDS


_current: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def limited(seconds: float, report: Callable[[float | None], None] | None = None) -> Iterator[None]:
    """Allow this much processor time. Without `report`, work known to be long is refused."""
    token = _current.set(_Budget(time.thread_time() + seconds, report))
    try:
        yield
    finally:
        _current.reset(token)


def check() -> None:
    budget = _current.get()
    if budget is None:
        return
    now = time.thread_time()
    if now > budget.deadline:
        raise OutOfTime
    if budget.report and now >= budget.next_report:
        budget.next_report = now + HEARTBEAT_SECONDS
        budget.report(budget.done)


@contextmanager
def once() -> Iterator[None]:
    """For work that later jobs are spared, such as compiling. Within limits, it is not counted.

    A model's first chart would otherwise look long, and wait for a helper process to start.
    """
    began = time.thread_time()
    yield
    if budget := _current.get():
        spared = min(time.thread_time() - began, budget.grace)
        budget.grace -= spared
        budget.deadline += spared


def expect_long() -> None:
    """Give up at once where only a quick answer was budgeted."""
    budget = _current.get()
    if budget and not budget.report:
        raise OutOfTime


def progress(items: Sequence[T]) -> Iterator[T]:
    """Go through `items` within the budget. The outermost such loop is the reported progress."""
    budget = _current.get()
    if budget is None or budget.counting:
        for item in items:
            check()
            yield item
        return
    budget.counting = True
    try:
        for index, item in enumerate(items):
            budget.done = index / len(items)
            check()
            yield item
    finally:
        budget.counting = False
