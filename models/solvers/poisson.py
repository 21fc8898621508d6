"""Stochastic runs in whole people, by Poisson steps taken for all runs at once.

Each step is the weak trapezoidal rule of Anderson and Mattingly: half a step at the present rates,
then half a step at rates extrapolated from the midpoint. It is second order in means and
variances, where one plain Poisson step is first order, so its steps can be much longer.
"""

import math
from collections.abc import Callable

import numpy as np

from models.base import budget, limits
from models.base.arrays import Array, Values
from models.errors import NotApplicableError, SolveError
from models.scenario import Scenario
from models.solvers.problem import flow_name

# The share of a compartment that one default step may turn over.
TURNOVER = 0.25
_MOST_PEOPLE = 1e15


class PoissonRuns:
    """`scale` is the number of people to one unit of the model."""

    def __init__(
        self, scenario: Scenario, start: Array, scale: float, runs: int, seed: int
    ) -> None:
        self.model, self.scale = scenario.model, scale
        self.people = np.tile(start, (runs, 1))
        self.random = np.random.Generator(np.random.SFC64(seed))  # the draws are half the cost
        self.moves = self.model.stoichiometry.T.copy()
        self.takes = (self.moves < 0).astype(float)
        self.steps = 0

    def rates(self, flows: Callable[[Array], Array]) -> Array:
        rates = flows(self.people / self.scale) * self.scale
        if not rates.min() >= 0:
            # 0/0 arises where a whole population has died out, and then nobody moves.
            empty = (self.people @ self.takes.T == 0) & np.isnan(rates)
            rates[empty] = 0
            if not rates.min() >= 0:
                flow = flow_name(self.model, int(np.argwhere(~(rates >= 0))[0, 1]))
                raise NotApplicableError(
                    f"The flow {flow} became negative or undefined, so it is no count of events. "
                    "Write it as two flows, one in each direction."
                )
        return rates

    def fire(self, expected: Array) -> None:
        if not expected.max() < _MOST_PEOPLE:
            raise SolveError("The population grows without bound. Shorten the horizon.", "t_end")
        events = self.random.poisson(expected).astype(float)
        leaving = events @ self.takes
        if (leaving > self.people).any():
            self._ration(events, leaving)
        self.people = self.people + events @ self.moves

    def _ration(self, events: Array, leaving: Array) -> None:
        """Where more would leave than are there, those who are there are shared among the exits.

        Clipping the compartment at zero instead would hand people who do not exist to the next.
        """
        short = leaving > self.people
        for source in np.flatnonzero(short.any(axis=0)):
            runs = np.flatnonzero(short[:, source])
            exits = np.flatnonzero(self.takes[:, source])
            shares = events[np.ix_(runs, exits)] / leaving[runs, source, None]
            present = self.people[runs, source].astype(np.int64)
            events[np.ix_(runs, exits)] = self.random.multinomial(present, shares)

    @np.errstate(all="ignore")
    def advance(self, duration: float, values: Values, longest: float, adapt: bool) -> None:
        """Steps are at most `longest`; with `adapt`, also short enough for the busiest run."""
        remaining, flows = duration, self.model.system.rates().bind_rows(values)
        while remaining > 1e-9 * duration:
            rates, step = self.rates(flows), longest
            if adapt:
                busiest = (
                    rates @ self.takes / np.maximum(self.people, 1) * (self.people > 0)
                ).max()
                step = min(step, TURNOVER / max(busiest, 1e-300))
            step = remaining / math.ceil(remaining / min(step, remaining) - 1e-9)
            self.fire(rates * (step / 2))
            self.fire(np.maximum(2 * self.rates(flows) - rates, 0) * (step / 2))
            remaining -= step
            self.steps += 1
            budget.check()
            if self.steps > limits.STOCHASTIC_STEPS:
                raise SolveError(
                    f"The runs reached the limit of {limits.STOCHASTIC_STEPS:,} steps. Shorten the "
                    "horizon or lower the fastest rate.",
                    "t_end",
                )
