"""Stochastic runs in whole people: exact where a compartment is small, in Poisson leaps elsewhere.

Flows into and out of a small compartment happen one event at a time (Gillespie, "Exact Stochastic
Simulation of Coupled Chemical Reactions"), for half a step before and after each leap of the rest.
So the chance that a few cases die out is right, and a large population costs no more than a small.

A leap is the rule of Anderson and Mattingly, "A Weak Trapezoidal Method for a Class of Stochastic
Differential Equations": half a step at the present rates, then half a step at rates extrapolated
from the midpoint. It is second order in means and variances, where one plain Poisson step is first
order, so its steps can be much longer.
"""

import numpy as np

from models.base import compiled, limits
from models.base.arrays import Array
from models.errors import NotApplicableError, SolveError
from models.scenario import Scenario
from models.solvers import chance, leaps, watch
from models.solvers.job import Job
from models.solvers.problem import Problem, flow_name


class PoissonRuns:
    """`scale` is the number of people to one unit of the model."""

    def __init__(
        self, scenario: Scenario, start: Array, scale: float, runs: int, seed: int
    ) -> None:
        self.model = model = scenario.model
        self._job = Job(Problem.of(scenario), model.system.rates(), limits.STOCHASTIC_STEPS, scale)
        self._runs = np.tile([*start, np.inf, 0.0], (runs, 1))
        self._streams = chance.streams(seed, runs)
        places = {name: index for index, name in enumerate((*model.compartment_names, ""))}
        ends = [[places[flow.source], places[flow.target]] for flow in model.flows]
        self._links = np.array(ends, np.int64).T.copy()
        self._now = -1.0

    @property
    def people(self) -> Array:
        return self._runs[:, :-2]

    def advance(self, times: Array, longest: float, adapt: bool) -> Array:
        """The people at each of the next times, by time and run.

        Steps are at most `longest`; with `adapt`, also short enough for the busiest compartment.
        """
        job, out = self._job, np.empty((len(times), *self.people.shape))
        job["longest"] = longest
        work = np.zeros((leaps.WORK_ROWS, max(len(self.model.flows), self._runs.shape[1])))
        state = (self._runs, self._links, work, self._streams)
        leaps.advance(job.records, job.problem.table, self._now, times, adapt, *state, out)
        self._now = float(times[-1])
        if job["status"] != watch.RUNNING:
            raise self._failure(job["status"])
        return out

    def _failure(self, status: int) -> BaseException:
        if status == watch.UNDEFINED:
            return NotApplicableError(
                f"The flow {flow_name(self.model, self._job['written'])} became negative or "
                "undefined, so it is no count of events. Write it as two flows, one in each "
                "direction."
            )
        if status == watch.EXPLODED:
            return SolveError("The population grows without bound. Shorten the horizon.", "t_end")
        if status == watch.OUT_OF_STEPS:
            return SolveError(
                f"The runs reached the limit of {limits.STOCHASTIC_STEPS:,} steps. Shorten the "
                "horizon or lower the fastest rate.",
                "t_end",
            )
        return compiled.interruption()
