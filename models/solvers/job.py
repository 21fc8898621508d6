"""One solve as the compiled loops see it, and the failures that all of them share."""

from typing import Any

import numpy as np

from models.base import compiled
from models.base.arrays import Array
from models.language.tape import Program
from models.solvers import stretch, watch
from models.solvers.problem import Problem, exploded

# Where rates depend on time, a run at rest could otherwise step right over a short wave.
_FEWEST_TIMED_STEPS = 200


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
        jumps = problem.model.system.jumps() if problem.clock_runs else None
        self._jumps = jumps.machine_code() if jumps else None
        duration = problem.horizon - problem.segments[0].begin
        longest = duration / _FEWEST_TIMED_STEPS if problem.clock_runs else np.inf
        addresses = (self._code.address, self._jumps.address if self._jumps else 0, compiled.BUDGET)
        counts = (self._code.cost, len(problem.model.compartments), most_steps)
        sizes = (relative, floor, longest, problem.horizon)
        self.records = np.array([addresses + counts + sizes + watch.NOT_BEGUN], watch.RECORD)

    def __getitem__(self, field: str) -> Any:
        return self.records[field].item()

    def __setitem__(self, field: str, value: float) -> None:
        self.records[field] = value

    def add_jacobian(self) -> None:
        self._jacobian = self.problem.model.system.jacobian(self.problem.counters).machine_code()
        self["jacobian"] = self._jacobian.address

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
