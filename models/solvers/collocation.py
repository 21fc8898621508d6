"""The compiled steps of the Caputo solver, which `caputo` describes. Steps are in horizons."""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import (
    FLOAT,
    INTEGERS,
    MATRIX,
    READ_MATRIX,
    READ_STACK,
    READ_VECTOR,
    STACK,
    VECTOR,
    flat,
    inner,
    kernel,
)
from models.base.linear import factorise, substitute
from models.solvers.memory import NODES, POINTS, SHORTEST_STEP, absorb, forget, recall
from models.solvers.stretch import BEGIN, END, SINCE, copy, evaluate_in, fire_events, jacobian_in
from models.solvers.watch import (
    EXPLODED,
    EXPLOSION,
    FINISHED,
    INTERRUPTED,
    NO_ROOM,
    OUT_OF_STEPS,
    RECORDS,
    RUNNING,
    UNDEFINED,
    Record,
    spend,
)

BASIS = np.linalg.inv(np.vander(NODES, increasing=True))

# Newton's method stops where its remaining error is this share of the tolerance (Hairer and Wanner,
# "Solving Ordinary Differential Equations II", on the implementation of Radau IIA).
_NEWTON_ERROR = 0.05
_NEWTON_ITERATIONS = 10
_LEAST_GUESS = 0.2  # as a share of the present state, so that no guess is negative
# A step's error is estimated as this share of the defect of f at its start. This and the rest are
# choices; tests check the error that results over whole runs.
_ERROR_PER_DEFECT = 0.05
_ERROR_ORDER = 4.5
_SAFETY = 0.95
_LEAST_FACTOR, _MOST_FACTOR = 0.1, 8.0
_LEAST_FIRST_FACTOR = 1e-4
_FACTOR_AFTER_FAILURE = 0.3
_FIRST_CHANGE = 0.03  # the share of the fastest compartment that the first step turns over
_SLOWEST_PACE = 0.1
_SHORTEST_DEFINED = 1e-12  # a step's share of the time elapsed, below which NaN is no overshoot

# `work` is a stack of matrices with a row for each node. The last holds the vectors named next.
_STATES, _KNOWN, _SLOPES, _UPDATE, VECTORS = range(5)
START, STATE, _SLOPE, _TREND, _ALLOWED = range(POINTS)
# `rules` holds the weights of the fractional integral over a step of one horizon, and the inverse.
_WEIGHTS, _INVERSE = range(2)
# A step that is kept has a row for its start and each node: these two entries, then the state.
_BEGUN, _CLOCK, KEPT_HEAD = range(3)


@inner
def _allow(job: Record, work: Array) -> None:
    for index in range(work.shape[2]):
        size = max(abs(work[VECTORS, STATE, index]), abs(work[_STATES, POINTS - 1, index]))
        work[VECTORS, _ALLOWED, index] = job.relative * (size + job.floor)


@inner
def _solved_size(work: Array, matrix: Array, pivots: Array) -> float:
    """Solve for the update in place, and measure it against what is allowed."""
    substitute(matrix, pivots, flat(work[_UPDATE]))
    size = 0.0
    for node in range(POINTS):
        for index in range(work.shape[2]):
            share = abs(work[_UPDATE, node, index]) / work[VECTORS, _ALLOWED, index]
            if not share < math.inf:
                return math.inf
            size = max(size, share)
    return size


@inner
def _linearise(reach: float, rules: Array, jacobian: Array, matrix: Array, pivots: Array) -> None:
    size = len(jacobian)
    for node in range(POINTS):
        for other in range(POINTS):
            weight = reach * rules[_WEIGHTS, node, other]
            for row in range(size):
                for column in range(size):
                    entry = -weight * jacobian[row, column]
                    matrix[node * size + row, other * size + column] = entry
    for index in range(len(matrix)):
        matrix[index, index] += 1.0
    factorise(matrix, pivots)


@inner
def _iterate(
    job: Record, row: Array, reach: float, rules: Array, work: Array, matrix: Array, pivots: Array
) -> bool:
    """Newton's method for the states at the nodes; false if it does not converge."""
    last = math.inf
    for _ in range(_NEWTON_ITERATIONS):
        for node in range(POINTS):
            time = job.elapsed + job.step * job.horizon * NODES[node]
            evaluate_in(job.rhs, row, time, work[_STATES, node], work[_SLOPES, node])
        for node in range(POINTS):
            for index in range(work.shape[2]):
                total = 0.0
                for other in range(POINTS):
                    total += rules[_WEIGHTS, node, other] * work[_SLOPES, other, index]
                gap = work[_KNOWN, node, index] - work[_STATES, node, index]
                work[_UPDATE, node, index] = gap + reach * total
        size = _solved_size(work, matrix, pivots)
        if not size < last:
            return False
        for node in range(POINTS):
            for index in range(work.shape[2]):
                work[_STATES, node, index] += work[_UPDATE, node, index]
        if size < _NEWTON_ERROR or size * size < _NEWTON_ERROR * (last - size) < math.inf:
            return True
        last = size
    return False


@inner
def _error(
    job: Record, reach: float, rules: Array, work: Array, matrix: Array, pivots: Array
) -> float:
    """A converged step's error, as a multiple of the tolerance. Its slopes are left in `work`."""
    whole = 0.0
    for node in range(POINTS):
        whole += reach * rules[_WEIGHTS, POINTS - 1, node]
    for index in range(work.shape[2]):
        at_start = 0.0
        for node in range(POINTS):
            # Slopes from the states, not from f: a stiff f would magnify the iteration's error.
            total = 0.0
            for other in range(POINTS):
                gain = work[_STATES, other, index] - work[_KNOWN, other, index]
                total += rules[_INVERSE, node, other] * gain
            work[_SLOPES, node, index] = total / reach
            at_start += BASIS[0, node] * work[_SLOPES, node, index]
        for node in range(POINTS):
            work[_UPDATE, node, index] = whole * (at_start - work[VECTORS, _SLOPE, index])
    _allow(job, work)
    return _ERROR_PER_DEFECT * _solved_size(work, matrix, pivots)


@inner
def _guess(job: Record, row: Array, order: float, work: Array, kept: Array) -> None:
    """Extend the last step's trend in t^α, in which the solution is smooth."""
    for node in range(POINTS + 1):
        offset = job.step * NODES[node - 1] if node else 0.0
        kept[node, _BEGUN] = row[BEGIN]
        kept[node, _CLOCK] = (job.elapsed / job.horizon + offset) ** order
    for node in range(POINTS):
        for index in range(work.shape[2]):
            state = work[VECTORS, STATE, index]
            change = (kept[node + 1, _CLOCK] - kept[0, _CLOCK]) * work[VECTORS, _TREND, index]
            work[_STATES, node, index] = max(state + change, _LEAST_GUESS * state)
    _allow(job, work)


@inner
def _accept(job: Record, work: Array, kept: Array) -> None:
    gap = max(kept[POINTS, _CLOCK] - kept[POINTS - 1, _CLOCK], 1e-300)
    for index in range(work.shape[2]):
        kept[0, KEPT_HEAD + index] = work[VECTORS, STATE, index]
        for node in range(POINTS):
            kept[node + 1, KEPT_HEAD + index] = work[_STATES, node, index]
        state = work[_STATES, POINTS - 1, index]
        work[VECTORS, _TREND, index] = (state - work[_STATES, POINTS - 2, index]) / gap
        work[VECTORS, STATE, index] = state
        work[VECTORS, _SLOPE, index] = work[_SLOPES, POINTS - 1, index]
        if not abs(state) < EXPLOSION:
            job.status = EXPLODED
    job.elapsed += job.step * job.horizon
    job.written += 1


@inner
def _stop_if_undefined(job: Record, state: Array, slope: Array, work: Array) -> None:
    for index in range(len(slope)):
        if job.status == RUNNING and not abs(slope[index]) < math.inf:
            job.status = UNDEFINED
            copy(state, work[VECTORS, STATE])


@inner
def _begin(job: Record, row: Array, order: float, work: Array, jacobian: Array) -> None:
    """A jump moves the start along with the state, so the memory stays as it is."""
    vectors = work[VECTORS]
    copy(vectors[STATE], vectors[_TREND])
    fire_events(job.jumps, row, job.compartments, vectors[STATE], flat(work[_UPDATE]))
    evaluate_in(job.rhs, row, 0.0, vectors[STATE], vectors[_SLOPE])
    jacobian_in(job.jacobian, row, 0.0, vectors[STATE], jacobian)
    pace = _SLOWEST_PACE
    for index in range(len(jacobian)):
        vectors[START, index] += vectors[STATE, index] - vectors[_TREND, index]
        vectors[_TREND, index] = 0.0
        pace = max(pace, abs(jacobian[index, index]) * job.horizon**order)
    job.elapsed = 0.0
    job.step = (_FIRST_CHANGE / pace) ** (1 / order)
    if job.written:
        # The memory of a short stretch bends the state on its own time scale, whatever f does.
        job.step = min(job.step, (row[BEGIN] - row[SINCE]) / job.horizon)
    _stop_if_undefined(job, vectors[STATE], vectors[_SLOPE], work)


@inner
def _factor(error: float, order: float, first: bool) -> float:
    """By how much to change the step. The first one's error is that of the t^α start."""
    if error == math.inf:
        return _FACTOR_AFTER_FAILURE
    factor = _SAFETY * error ** (-1 / (2 * order if first else _ERROR_ORDER))
    return min(_MOST_FACTOR, max(factor, _LEAST_FIRST_FACTOR if first else _LEAST_FACTOR))


# From `order` to `kept`, as `march` takes them.
_METHOD = (FLOAT, READ_VECTOR, READ_STACK, MATRIX, STACK, MATRIX, MATRIX, INTEGERS, STACK)


@kernel(RECORDS, MATRIX, READ_VECTOR, *_METHOD)
def march(
    records: Array,
    table: Array,
    start: Array,
    order: float,
    mesh: Array,
    rules: Array,
    memory: Array,
    work: Array,
    jacobian: Array,
    matrix: Array,
    pivots: Array,
    kept: Array,
) -> None:
    """Step through every stretch. Unless it is empty, `mesh` fixes the steps of each."""
    job = records[0]
    job.status, job.written, job.steps = RUNNING, 0, 0
    forget(memory)
    copy(start, work[VECTORS, START])
    copy(start, work[VECTORS, STATE])
    for index in range(len(table)):
        job.stretch = index
        row, first = table[index], job.written
        length = row[END] - row[BEGIN]
        if row[END] == 0:
            break  # among many runs, one with fewer switches leaves rows unused
        _begin(job, row, order, work, jacobian)
        while job.status == RUNNING and job.elapsed < length * (1 - 1e-12):
            taken = job.written - first
            job.step = min(job.step, min(job.longest, length - job.elapsed) / job.horizon)
            if len(mesh):
                job.step = length / job.horizon * (mesh[taken + 1] - mesh[taken])
            job.work += len(matrix) ** 3 // 3
            spend(job, 3 * POINTS)
            if job.written == len(kept) or job.step < SHORTEST_STEP:
                job.status = NO_ROOM if job.written == len(kept) else OUT_OF_STEPS
            if job.status != RUNNING:
                return
            reach, error = (job.step * job.horizon) ** order, math.inf
            _guess(job, row, order, work, kept[job.written])
            recall(memory, job.step, work[VECTORS, START], work[_KNOWN])
            middle = job.elapsed + job.step * job.horizon * NODES[2]
            jacobian_in(job.jacobian, row, middle, work[_STATES, 2], jacobian)
            _linearise(reach, rules, jacobian, matrix, pivots)
            if _iterate(job, row, reach, rules, work, matrix, pivots):
                error = _error(job, reach, rules, work, matrix, pivots)
            elif job.step * job.horizon < _SHORTEST_DEFINED * job.elapsed:
                _stop_if_undefined(job, work[_STATES, POINTS - 1], work[_SLOPES, POINTS - 1], work)
            if error <= 1 or (len(mesh) and error < math.inf):
                absorb(memory, job.step, work[_SLOPES], job.horizon**order)
                _accept(job, work, kept[job.written])
            job.step *= _factor(error, order, job.written == first)
        if job.status != RUNNING:
            return
    job.status = FINISHED


@inner
def _product(nodes: Array, clock: float, left_out: int) -> float:
    product, scale = 1.0, 1 / (nodes[POINTS, _CLOCK] - nodes[0, _CLOCK])
    for node in range(POINTS + 1):
        if node != left_out:
            product *= (clock - nodes[node, _CLOCK]) * scale
    return product


@kernel(STACK, FLOAT, FLOAT, READ_VECTOR, VECTOR, MATRIX)
def interpolate(
    kept: Array, order: float, horizon: float, times: Array, spans: Array, out: Array
) -> None:
    """Lagrange interpolation in t^α within each step, at ascending times."""
    place = 0
    for step in range(len(kept)):
        nodes, end = kept[step], math.inf
        if step + 1 < len(kept):
            end = kept[step + 1, 0, _BEGUN] + horizon * kept[step + 1, 0, _CLOCK] ** (1 / order)
        for node in range(POINTS + 1):
            spans[node] = 1 / _product(nodes, nodes[node, _CLOCK], node)
        while place < len(times) and times[place] < end:
            clock = ((times[place] - nodes[0, _BEGUN]) / horizon) ** order
            # Summing changes from the step's start keeps a constant exact.
            copy(nodes[0, KEPT_HEAD:], out[place])
            for node in range(1, POINTS + 1):
                weight = _product(nodes, clock, node) * spans[node]
                for index in range(out.shape[1]):
                    change = nodes[node, KEPT_HEAD + index] - nodes[0, KEPT_HEAD + index]
                    out[place, index] += weight * change
            place += 1


@kernel(RECORDS, STACK, READ_MATRIX, READ_VECTOR, READ_VECTOR, STACK, INTEGERS, *_METHOD)
def march_many(
    records: Array,
    tables: Array,
    starts: Array,
    floors: Array,
    times: Array,
    out: Array,
    statuses: Array,
    order: float,
    mesh: Array,
    rules: Array,
    memory: Array,
    work: Array,
    jacobian: Array,
    matrix: Array,
    pivots: Array,
    kept: Array,
) -> None:
    """Each run's states at `times`, and the status with which it ended."""
    job, method = records[0], (order, mesh, rules, memory, work, jacobian, matrix, pivots, kept)
    for run in range(len(tables)):
        job.floor = floors[run]
        march(records, tables[run], starts[run], *method)
        statuses[run] = job.status
        if job.status == INTERRUPTED:
            return
        if job.status == FINISHED:
            interpolate(kept[: job.written], order, job.horizon, times, flat(matrix), out[run])
