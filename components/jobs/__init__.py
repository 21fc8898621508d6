"""Where work runs: quick jobs in the request's thread, long ones in a helper process.

A helper has its own interpreter and a low priority, so a long job does not slow anybody's
sliders. It lives only as long as its request is heard: a closed connection cancels it. Its
results are copied into the worker's cache, which makes the same question quick the next time.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from components.jobs.connection import client_has_gone
from models.base import budget, cache, limits
from models.errors import ModelError, SolveError

T = TypeVar("T")
# Yields the share done, or None while that is unknown; returns the result.
Job = Generator[float | None, None, T]

QUICK_SECONDS = 0.15
_HELPERS = 2
_WAITING = 20  # fewer than the server has threads, which leaves some for sliders
_IDLE_SECONDS = 300
_BEAT_SECONDS = 0.25
# At low priority on a busy machine, processor time passes more slowly than the clock.
_CLOCK_SECONDS = 3 * limits.JOB_SECONDS
_CANCEL = "cancel"


class BusyError(ModelError):
    pass


class NotQuick(Exception):
    """The job needs a helper process."""


class _Cancelled(BaseException):
    pass


def _out_of_time() -> SolveError:
    return SolveError(
        f"This job passed the limit of {limits.JOB_SECONDS:g} seconds of computing. Use fewer "
        "runs, samples or values, a shorter horizon, or less extreme rates."
    )


def _work(connection: Connection) -> None:
    """The helper's whole life. It ends when idle for long, or when its worker is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)

    def report(done: float | None) -> None:
        if connection.poll():
            raise _Cancelled
        connection.send(("progress", done))

    with suppress(EOFError, OSError):
        while connection.poll(2 * _IDLE_SECONDS):
            job = connection.recv()
            if job == _CANCEL:
                continue
            answer: tuple[str, Any]
            try:
                with budget.limited(limits.JOB_SECONDS, report), cache.recording() as entries:
                    answer = ("result", (job[0](*job[1]), entries))
            except budget.OutOfTime:
                answer = ("error", _out_of_time())
            except _Cancelled:
                answer = ("error", None)
            except ModelError as error:
                answer = ("error", error)
            except Exception as error:
                logging.getLogger(__name__).exception("Unexpected failure in a long job")
                answer = ("error", RuntimeError(repr(error)))
            connection.send(answer)


class _Helper:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking a threaded worker is unsafe
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        self.last_used, self.busy = time.monotonic(), False

    @property
    def usable(self) -> bool:
        fresh = time.monotonic() - self.last_used < _IDLE_SECONDS
        return fresh and not self.busy and self.process.is_alive()

    def run(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> Job[T]:
        self.busy, done = True, None
        payload: Any
        deadline = time.monotonic() + _CLOCK_SECONDS
        try:
            self.connection.send((function, arguments))
            while time.monotonic() < deadline:
                kind, payload = (
                    self.connection.recv()
                    if self.connection.poll(_BEAT_SECONDS)
                    else ("progress", done)
                )
                if kind == "progress":
                    yield (done := payload)
                    continue
                self.busy, self.last_used = False, time.monotonic()
                if kind == "error":
                    raise payload
                result, entries = payload
                for key, value in entries:
                    cache.store(key, value)
                return result
        except (EOFError, OSError):
            raise SolveError(
                "The computation stopped unexpectedly. Try again, or with a smaller job."
            ) from None
        raise _out_of_time()

    def cancel(self) -> None:
        """Ask the job to stop; a helper that stays busy is of no further use."""
        deadline = time.monotonic() + 2
        with suppress(EOFError, OSError):
            self.connection.send(_CANCEL)
            while self.busy and self.connection.poll(max(0, deadline - time.monotonic())):
                self.busy = self.connection.recv()[0] == "progress"

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


_admitted = threading.Semaphore(_HELPERS + _WAITING)
_running = threading.Semaphore(_HELPERS)
_turn = threading.Lock()
_idle: list[_Helper] = []
_idle_lock = threading.Lock()


def _take_helper() -> _Helper:
    with _idle_lock:
        while _idle:
            helper = _idle.pop()
            if helper.usable:
                return helper
            helper.stop()
        return _Helper()


def run_long(function: Callable[..., T], *arguments: Any) -> Job[T]:
    """Closing the generator cancels the job."""
    if not _admitted.acquire(blocking=False):
        raise BusyError("The server has too many long jobs waiting. Try again in a moment.")
    try:
        while not _running.acquire(timeout=_BEAT_SECONDS):
            yield None
        try:
            helper = _take_helper()
            try:
                return (yield from helper.run(function, arguments))
            finally:
                if helper.busy:
                    helper.cancel()
                if helper.busy:
                    helper.stop()
                else:
                    _idle.append(helper)
        finally:
            _running.release()
    finally:
        _admitted.release()


def run_quick(function: Callable[..., T], *arguments: Any) -> T:
    """The result, worked out in this thread, or `NotQuick` once the quick budget is spent.

    Turns are taken one at a time. Threads share one interpreter, and NumPy hands it over so
    often that jobs run side by side would each cost several times as much.
    """
    try:
        with _turn, budget.limited(QUICK_SECONDS):
            return function(*arguments)
    except budget.OutOfTime:
        raise NotQuick from None


def run(function: Callable[..., T], *arguments: Any) -> T:
    """The result, however long it takes. The job is cancelled if its client goes away."""
    try:
        return run_quick(function, *arguments)
    except NotQuick:
        return _wait_for(run_long(function, *arguments))


def _wait_for(job: Job[T]) -> T:
    with closing(job):
        while not client_has_gone():
            try:
                next(job)
            except StopIteration as finished:
                return finished.value
    raise ModelError("The job was cancelled, as the connection was closed.")
