"""One solve as the compiled loops see it, and the failures that all of them share."""

import struct
from typing import Any

import numpy as np

from models.base import compiled
from models.base.arrays import Array, Mask
from models.language.tape import Program
from models.solvers import stretch, watch
from models.solvers.problem import Problem, exploded

# Where time can bring a wave, a run at rest could otherwise step right over it.
_FEWEST_STEPS_FOR_WAVES = 200
# Packing a record takes a fifth of the time that NumPy takes to convert one.
_PACKED = struct.Struct(
    "".join({"i": "q", "f": "d"}[kind[1]] for _, kind, *_ in watch.RECORD.descr)
)


def results_for(starts: Array, times: Array) -> tuple[Array, Array]:
    """For a loop to fill: the states by run and time, and the status at which each run stopped."""
    return np.zeros((len(starts), len(times), starts.shape[1])), np.zeros(len(starts), np.int64)


class Job:
    """`records` is what the loops are given. The machine code that it points to is kept alive."""

    def __init__(
        self,
        problem: Problem,
        program: Program,
        most_steps: int,
        relative: float = 0.0,
        floor: float = 0.0,
    ) -> None:
        self.problem = problem
        self._code = program.machine_code()
        self._jumps, longest = None, np.inf
        if problem.clock_runs:
            system, longest = problem.model.system, problem.horizon - problem.segments[0].begin
            longest /= _FEWEST_STEPS_FOR_WAVES if system.has_waves else 1
            if jumps := system.jumps():
                self._jumps = jumps.machine_code()
        addresses = (self._code.address, self._jumps.address if self._jumps else 0, compiled.BUDGET)
        counts = (self._code.cost, len(problem.model.compartments), most_steps)
        sizes = (relative, floor, longest, problem.horizon)
        packed = _PACKED.pack(*addresses, *counts, *sizes, *watch.NOT_BEGUN)
        self.records = np.frombuffer(bytearray(packed), watch.RECORD)

    def __getitem__(self, field: str) -> Any:
        return self.records[field].item()

    def __setitem__(self, field: str, value: float) -> None:
        self.records[field] = value

    def add_jacobian(self) -> None:
        self._jacobian = self.problem.model.system.jacobian(self.problem.counters).machine_code()
        self["jacobian"] = self._jacobian.address

    def finished(self, statuses: Array) -> Mask:
        """Which of many runs were. It raises if they were interrupted."""
        if self["status"] == watch.INTERRUPTED:
            raise compiled.interruption()
        return statuses == watch.FINISHED

    def raise_if_stopped(self, state: Array) -> None:
        """For the causes that any method can meet. `state` is where the loop stopped."""
        status = self["status"]
        if status == watch.INTERRUPTED:
            raise compiled.interruption()
        if status == watch.UNDEFINED:
            # Python raises where machine code gives no number, and `explained_failures` words it.
            row = self.problem.table[self["stretch"]].tolist()
            time = max(row[stretch.BEGIN] + self["elapsed"], row[stretch.EARLIEST])
            values = row[stretch.HEAD :][: len(self.problem.model.parameters)]
            self.problem.rhs.bind(values, min(time, row[stretch.LATEST]))(state)
        if status in (watch.UNDEFINED, watch.EXPLODED):
            raise exploded()
