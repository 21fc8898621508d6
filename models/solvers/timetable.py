"""Timetables, whose layout `stretch` describes, for one run or for a stack of them."""

from collections.abc import Sequence

import numpy as np

from models.base import compiled
from models.base.arrays import Array, Values
from models.errors import SolveError
from models.model.system import System
from models.scenario import Segment
from models.solvers import stretch

MOST_STRETCHES = 2_000


def heads(
    segments: Sequence[Segment], degrees: Sequence[int], held_time: float | None = None
) -> list[Values]:
    """What each row holds before the parameters."""
    rows: list[Values] = []
    since = segments[0].begin or -stretch.FIRST_MOMENT
    for (begin, end, values), degree in zip(segments, degrees, strict=True):
        earliest = max(begin * (1 + stretch.MARGIN), stretch.FIRST_MOMENT)
        span = (earliest, end * (1 - stretch.MARGIN)) if held_time is None else (held_time,) * 2
        rows.append((begin, end, *span, since, begin, end - begin, degree, len(values)))
        since = begin
    return rows


def stacked(
    segments: Sequence[Segment], courses: Sequence[Array], held_time: float | None = None
) -> Array:
    """A table for each run, from each segment's polynomials by run, power and parameter."""
    runs, _, count = courses[0].shape
    degrees = [course.shape[1] - 1 for course in courses]
    blocks = max(degrees) + 2 if max(degrees) else 1
    tables = np.zeros((runs, len(segments), stretch.HEAD + blocks * count))
    tables[:, :, : stretch.HEAD] = heads(segments, degrees, held_time)
    for index, course in enumerate(courses):
        entries = tables[:, index, stretch.HEAD :]
        entries[:, :count] = course[:, 0]
        if degrees[index]:
            entries[:, count : count + course[0].size] = course.reshape(runs, -1)
    return tables


def split(system: System, tables: Array) -> Array:
    """Cut the rows wherever time brings a corner, a jump or an event.

    Those times can depend on the parameters, so a run may leave its last rows unused.
    """
    switches = system.switches()
    if switches is None:
        return tables
    code, work = switches.machine_code(), np.zeros((2, *switches.shape))
    runs, rows, width = tables.shape
    for room in (rows + 8, rows + 128, rows + MOST_STRETCHES):
        result = np.zeros((runs, room, width))
        used = stretch.split_at_switches(code.address, tables, result, work, compiled.BUDGET)
        if used == stretch.INTERRUPTED:
            raise compiled.interruption()
        if used != stretch.NO_ROOM:
            return np.ascontiguousarray(result[:, :used])
    raise SolveError(
        f"The rates switch more than {MOST_STRETCHES:,} times before the horizon. Shorten the "
        "horizon.",
        "t_end",
    )
