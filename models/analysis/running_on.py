"""A scenario run on far past its horizon, stretch by stretch.

Between waves, addiction can fall below the smallest number that a computer holds, and would then
never return. So every occupied compartment is fed a trickle that holds it at a floor. That only
brings the next wave forward; `lifted` tells whether it did.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.curves import extent
from models.analysis.faces import fillable
from models.base.arrays import Array, Mask, Values
from models.errors import SolveError
from models.model import Flow, Model, Parameter
from models.scenario import Scenario, Segment
from models.solvers import ode
from models.solvers.problem import Problem, explained_failures

# As shares of the population. The first is quick; the second is as deep as floats allow.
SHALLOW_FLOOR = 1e-30
DEEP_FLOOR = 1e-250
# Waves that never repeat would otherwise be followed until the job's time ran out. This is a few
# seconds' worth, shared by the compartments because each makes a step dearer.
_STEPS_TIMES_COMPARTMENTS = 25_000_000
_TOLERANCE = 1e-8
_NEAR_FLOOR = 1e9  # a slowly draining compartment rests well above the nominal floor
_SAMPLES = np.linspace(0, 1, 129)[1:]


@lru_cache(maxsize=16)
def _with_trickles(model: Model) -> Model:
    taken = [*model.compartment_names, *model.parameter_names, *dict(model.definitions)]
    prefix = "_" * (1 + max(len(name) - len(name.lstrip("_")) for name in taken))
    names = {name: f"{prefix}{index}" for index, name in enumerate(model.compartment_names)}
    added = (Parameter(name, 0.0, "", "", (0, 1)) for name in names.values())
    return replace(
        model,
        variant=f"{model.variant} with trickles",
        parameters=(*model.parameters, *added),
        flows=(*model.flows, *(Flow("", target, name) for target, name in names.items())),
    )


def turnovers(conditions: Conditions, state: Array) -> Array:
    """The rates at which the occupied compartments exchange their people, one for each flow."""
    model = conditions.model
    slopes = conditions.system.rate_gradients()(state, conditions.values)
    rates = np.abs(slopes[model.stoichiometry.T < 0])
    return rates[np.isfinite(rates) & (rates > 0)]


def _has_root(conditions: Conditions, population: float) -> Mask:
    """The compartments that drain infinitely fast, for their size, as they empty."""
    size = len(conditions.anchor)
    each_empty = population / size * (1 - np.eye(size))
    slopes = conditions.system.jacobian()(each_empty, conditions.values)
    return np.einsum("iii->i", slopes) == -np.inf


def allowance_for(model: Model, share: float = 1.0) -> ode.Allowance:
    return ode.Allowance(int(share * _STEPS_TIMES_COMPARTMENTS / max(len(model.start), 5)))


class Run:
    """Under the parameters that hold in the end. `state` is where the run has got to."""

    def __init__(
        self, conditions: Conditions, state: Array, allowance: ode.Allowance, floor: float
    ) -> None:
        self.conditions, self.state, self.allowance = conditions, state, allowance
        self.living = ~conditions.structure.tallies
        self.present = fillable(conditions, state)
        population = float(state @ self.living) or 1.0
        self.floor = floor * population
        # A root empties a compartment in finite time, so it has no trough worth following.
        self.rooted = _has_root(conditions, population)
        self.noise = np.where(self.rooted, 1e-13 * population, 1e-3 * self.floor)
        self.negligible = np.where(self.rooted, 1e-10 * population, _NEAR_FLOOR * self.floor)
        self.pace = float(turnovers(conditions, state).max(initial=0)) or 1.0
        self.lifted = False
        self._was_low = np.zeros(len(state), bool)

    @classmethod
    def after_changes(
        cls, scenario: Scenario, conditions: Conditions, allowance: ode.Allowance, floor: float
    ) -> "Run":
        """From the scenario's own start, through its last intervention."""
        run = cls(conditions, np.array(scenario.start), allowance, floor)
        if end := max(scenario.change_times, default=0.0):
            values = scenario.values + run._trickles(run.state > 0)
            fed = replace(scenario, model=_with_trickles(scenario.model), values=values)
            states = run._solve(Problem.of(fed, end=end), end * _SAMPLES, _TOLERANCE)
            run._arrive(states)
            run.present = fillable(conditions, run.state)
        return run

    def _trickles(self, occupied: Mask) -> Values:
        return tuple((self.floor * self.pace * (occupied & ~self.rooted)).tolist())

    def _solve(self, problem: Problem, times: Array, tolerance: float) -> Array:
        absolute = np.where(self.living, self.noise, 1e30)
        with explained_failures(problem):
            states = ode.integrate_within(self.allowance, problem, times, tolerance, absolute)
        if extent(states)[0] >= 0:
            return states
        # Negative noise in a trough would grow as fast as people do.
        negative = (states < -100 * self.noise - 1e-7 * states.max(axis=0)) & self.living
        if negative.any():
            name = problem.model.compartment_names[np.argwhere(negative)[0, 1]]
            raise SolveError(f"{name} falls below zero: a flow goes on when it is empty.")
        return states

    def path(self, state: Array, times: Array, tolerance: float = _TOLERANCE) -> Array:
        """From any state, without moving the run on."""
        conditions = self.conditions
        model = _with_trickles(conditions.model)
        segment = Segment(0.0, float(times[-1]), conditions.values + self._trickles(self.present))
        problem = Problem(model, state * self.living, [segment], held_time=conditions.time)
        return self._solve(problem, times, tolerance) * self.living

    def advance(self, duration: float) -> Array:
        """The states at even steps through the next stretch."""
        states = self.path(self.state, duration * _SAMPLES)
        self._arrive(states)
        return states

    def at_floor(self, states: Array) -> Mask:
        return states < self.negligible

    def _arrive(self, states: Array) -> None:
        self.state = np.maximum(states[-1], 0.0)
        at_floor = self.at_floor(states)
        if at_floor.any() or self._was_low.any():
            low = np.logical_or.accumulate(at_floor & (states > 0)) | self._was_low
            self.lifted |= bool((low & (states > _NEAR_FLOOR * self.negligible)).any())
            self._was_low = low[-1]

    def nudge(self) -> None:
        """Off an unstable state that the solver's own damping has settled on."""
        self.state, self.lifted = beside(self.conditions, self.state, 1e-5), True


def beside(conditions: Conditions, state: Array, share: float) -> Array:
    """A state with the same totals, in which no compartment differs by more than `share`."""
    structure = conditions.structure
    change = structure.embedding @ state[structure.kept_rows]
    largest = np.abs(change[state > 0] / state[state > 0]).max(initial=1.0)
    return (state + share / largest * change).clip(0)
