"""The compiled steps of stochastic runs, which `poisson` describes."""

import math

import numba

from models.base.arrays import Array
from models.base.compiled import (
    BOOL,
    FLOAT,
    INT,
    MATRIX,
    READ_VECTOR,
    STACK,
    flat,
    inner,
    kernel,
)
from models.solvers.chance import poisson, uniform
from models.solvers.stretch import BEGIN, END, copy, evaluate_in, fire_events
from models.solvers.watch import EXPLODED, RECORDS, RUNNING, UNDEFINED, Record, spend

# The share of a compartment that one default step may turn over.
TURNOVER = 0.25
# Flows into and out of a compartment with fewer people than this happen one event at a time.
SMALL = 20
# A step expects no more such events than this, so that one that is filling soon goes on in leaps.
_MOST_EXACT_EVENTS = 100
_MOST_PEOPLE = 1e15

# `links` has a row for the sources and one for the targets, where the outside is one more
# compartment. The rows of `work` are as long as the flows, and longer than the compartments.
_SOURCE, _TARGET = range(2)
_RATES, _EARLIER, _EXACT, _EVENTS, _LEAVING, _STAYING, _UNITS, WORK_ROWS = range(8)
_LINKS = numba.types.Array(INT, 2, "C")
_STREAMS = numba.types.Array(numba.types.uint64, 2, "C")


@inner
def _rate(job: Record, row: Array, time: float, people: Array, links: Array, work: Array) -> None:
    """The flows in people. The job's `relative` is the number of people to one unit."""
    unit = 1 / job.relative
    for index in range(job.compartments):
        work[_UNITS, index] = people[index] * unit
    evaluate_in(job.rhs, row, time, work[_UNITS], work[_RATES])
    for flow in range(links.shape[1]):
        rate, source = work[_RATES, flow] * job.relative, links[_SOURCE, flow]
        if not 0 <= rate < math.inf:
            # 0/0 arises where a whole population has died out, and then nobody moves.
            if rate > 0:
                job.status = EXPLODED
            elif rate < 0 or (source < job.compartments and people[source] > 0):
                job.status = UNDEFINED
                job.written = flow
            rate = 0.0
        work[_RATES, flow] = rate if people[source] > 0 else 0.0


@inner
def _plan(
    job: Record, longest: float, adapt: bool, people: Array, links: Array, work: Array
) -> float:
    """Mark the flows that are to be exact, and return the longest step that suits the rest."""
    for index in range(len(people)):
        work[_LEAVING, index] = 0.0
    exact = 0.0
    for flow in range(links.shape[1]):
        source, target = links[_SOURCE, flow], links[_TARGET, flow]
        work[_EXACT, flow] = min(people[source], people[target]) < SMALL
        exact += work[_EXACT, flow] * work[_RATES, flow]
        work[_LEAVING, source] += work[_RATES, flow]
    step = min(longest, _MOST_EXACT_EVENTS / exact)
    for index in range(job.compartments if adapt else 0):
        if people[index] >= SMALL and step * work[_LEAVING, index] > TURNOVER * people[index]:
            step = TURNOVER * people[index] / work[_LEAVING, index]
    return step


@inner
def _exact_events(
    job: Record,
    row: Array,
    begin: float,
    duration: float,
    people: Array,
    links: Array,
    work: Array,
    stream: Array,
) -> None:
    """Gillespie's direct method for the marked flows, with the clock at the middle of the time."""
    left = duration
    while job.status == RUNNING:
        _rate(job, row, begin + duration / 2, people, links, work)
        total = 0.0
        for flow in range(links.shape[1]):
            total += work[_EXACT, flow] * work[_RATES, flow]
        if total == 0:
            return
        left += math.log(uniform(stream)) / total
        if left < 0:
            return
        chosen, mark = 0, uniform(stream) * total
        for flow in range(links.shape[1]):
            if mark > 0 and work[_EXACT, flow] * work[_RATES, flow] > 0:
                chosen = flow
                mark -= work[_RATES, flow]
        people[links[_SOURCE, chosen]] -= 1
        people[links[_TARGET, chosen]] += 1
        # Events count against the budget, but are no steps.
        job.steps -= 1
        spend(job, 2)


@inner
def _fire(job: Record, people: Array, links: Array, work: Array, stream: Array) -> None:
    """Draw the events whose means are in `work`, and move the people."""
    for index in range(len(people)):
        work[_LEAVING, index] = 0.0
        work[_STAYING, index] = people[index]
    for flow in range(links.shape[1]):
        mean = work[_EVENTS, flow]
        if not mean < _MOST_PEOPLE:
            job.status = EXPLODED
            return
        work[_EVENTS, flow] = poisson(stream, mean) if mean > 0 else 0.0
        work[_LEAVING, links[_SOURCE, flow]] += work[_EVENTS, flow]
    for flow in range(links.shape[1]):
        source, events = links[_SOURCE, flow], work[_EVENTS, flow]
        leaving, present = work[_LEAVING, source], work[_STAYING, source]
        if leaving > present:
            # Those who are there are shared among the exits. Clipping the compartment at zero
            # instead would hand people who do not exist to the next.
            work[_LEAVING, source] -= events
            events = min(present, float(int(events * present / leaving + uniform(stream))))
            work[_STAYING, source] -= events
        people[source] -= events
        people[links[_TARGET, flow]] += events


@inner
def _leap(
    job: Record,
    row: Array,
    begin: float,
    step: float,
    people: Array,
    links: Array,
    work: Array,
    stream: Array,
) -> None:
    """The weak trapezoidal rule for the flows that are not marked, from the rates in `work`."""
    for half in range(2):
        if half:
            _rate(job, row, begin + step / 2, people, links, work)
        for flow in range(links.shape[1]):
            rate = work[_RATES, flow]
            extended = max(2 * rate - work[_EARLIER, flow], 0.0) if half else rate
            work[_EVENTS, flow] = (1 - work[_EXACT, flow]) * extended * step / 2
            work[_EARLIER, flow] = rate
        _fire(job, people, links, work, stream)


@inner
def _cross(
    job: Record,
    row: Array,
    until: float,
    adapt: bool,
    people: Array,
    links: Array,
    work: Array,
    stream: Array,
) -> None:
    while job.status == RUNNING and job.elapsed < until:
        begin, remaining = job.elapsed, until - job.elapsed
        _rate(job, row, begin, people, links, work)
        longest = _plan(job, job.longest, adapt, people, links, work)
        steps = max(1, math.ceil(min(remaining / longest, 1e18) - 1e-9))
        step, marked = remaining / steps, 0.0
        for flow in range(links.shape[1]):
            marked += work[_EXACT, flow]
        if marked:
            _exact_events(job, row, begin, step / 2, people, links, work, stream)
            _rate(job, row, begin, people, links, work)
        _leap(job, row, begin, step, people, links, work, stream)
        if marked:
            _exact_events(job, row, begin + step / 2, step / 2, people, links, work, stream)
        job.elapsed = until if steps == 1 else begin + step
        if job.status == RUNNING:
            spend(job, 20)


@inner
def _jump(job: Record, row: Array, people: Array, work: Array) -> None:
    if job.jumps:
        units = work[_UNITS, : job.compartments]
        for index in range(len(units)):
            units[index] = people[index] / job.relative
        fire_events(job.jumps, row, job.compartments, units, flat(work[:_UNITS]))
        for index in range(len(units)):
            if not units[index] * job.relative < _MOST_PEOPLE:
                job.status = EXPLODED
                return
            people[index] = max(0, math.floor(units[index] * job.relative + 0.5))


@kernel(RECORDS, MATRIX, FLOAT, READ_VECTOR, BOOL, MATRIX, _LINKS, MATRIX, _STREAMS, STACK)
def advance(
    records: Array,
    table: Array,
    now: float,
    times: Array,
    adapt: bool,
    runs: Array,
    links: Array,
    work: Array,
    streams: Array,
    out: Array,
) -> None:
    """Take every run from `now`, which is negative before the start, through each of `times`.

    A row of `runs` holds the people, infinity for the outside, and the steps taken so far.
    """
    job, first = records[0], 0
    while first + 1 < len(table) and table[first, END] <= now:
        first += 1
    for run in range(len(runs)):
        people, index = runs[run, :-1], first
        job.steps = int(runs[run, -1])
        job.elapsed = max(now, 0.0) - table[first, BEGIN]
        if now < 0:
            _jump(job, table[0], people, work)
        place = 0
        while place < len(times) and job.status == RUNNING:
            row = table[index]
            until = min(times[place], row[END]) - row[BEGIN]
            _cross(job, row, until, adapt, people, links, work, streams[run])
            if times[place] >= row[END] and index + 1 < len(table):
                index += 1
                job.elapsed = 0.0
                _jump(job, table[index], people, work)
            else:
                copy(people, out[place, run])
                place += 1
        runs[run, -1] = job.steps
        if job.status != RUNNING:
            return
