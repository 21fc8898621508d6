"""The compiled loop over runs and stretches, which chooses between the adaptive methods."""

import math

from models.base.arrays import Array
from models.base.compiled import INTEGERS, MATRIX, READ_VECTOR, STACK, flat, inner, kernel
from models.solvers import dormand_prince, rosenbrock
from models.solvers.dormand_prince import STATE, WORK_ROWS
from models.solvers.stretch import DEGREE, END, copy, fire_events
from models.solvers.watch import FILLED, FINISHED, INTERRUPTED, RECORDS, RUNNING, STIFF, Record


def work_rows(size: int) -> int:
    return WORK_ROWS + rosenbrock.MATRIX_ROW + size


@inner
def _suits_rosenbrock(job: Record, row: Array, size: int) -> bool:
    return size <= rosenbrock.MOST_STATES and job.longest == math.inf and row[DEGREE] == 0


@kernel(RECORDS, STACK, MATRIX, READ_VECTOR, MATRIX, MATRIX, MATRIX, INTEGERS, STACK, INTEGERS)
def advance(
    records: Array,
    tables: Array,
    states: Array,
    times: Array,
    absolute: Array,
    work: Array,
    watched: Array,
    pivots: Array,
    out: Array,
    statuses: Array,
) -> None:
    """Take each run from its row of `states` until its times are written, or it must stop.

    The first run goes on from the stretch at which the job stands; the job is left as the last
    run left it.
    """
    job = records[0]
    for run in range(len(tables)):
        if run:
            job.stretch = job.written = job.steps = 0
            for index in range(watched.shape[1]):
                watched[FILLED, index] = 0.0
        job.status = RUNNING
        while job.status == RUNNING:
            row = tables[run, job.stretch]
            fire_events(job.jumps, row, job.compartments, states[run], flat(work))
            copy(states[run], work[STATE])
            job.elapsed = 0.0
            dormand_prince.cross(job, row, times, absolute[run], work, watched, out[run])
            copy(work[STATE], states[run])
            if job.status == STIFF and _suits_rosenbrock(job, row, len(pivots)):
                rest = work[WORK_ROWS:]
                rosenbrock.finish(
                    job, row, times, absolute[run], states[run], rest, pivots, watched, out[run]
                )
            if job.status == RUNNING and row[END] >= job.horizon:
                for place in range(job.written, len(times)):
                    copy(states[run], out[run, place])
                job.written = len(times)
            if job.status == RUNNING:
                job.stretch += 1
                job.status = FINISHED if job.written == len(times) else RUNNING
        statuses[run] = job.status
        if job.status == INTERRUPTED:
            return
