"""Where a run of order below 1 leads. Memory fades as a power of time, so the approach is slow."""

import numpy as np

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.destination import (
    Destination,
    attracts,
    distances,
    resting_at,
    slowest_rate,
    unknown,
)
from models.analysis.equilibria import Equilibria
from models.analysis.faces import fillable
from models.base.arrays import Array
from models.errors import SolveError
from models.scenario import Scenario
from models.solvers import caputo
from models.solvers.problem import Problem, explained_failures

# In time to the power of the order, as multiples of the slowest rate's time.
_STRETCHES = (1e4, 1e7, 1e10)
_ARRIVED = 2e-2
_SAMPLES = np.geomspace(0.1, 1, 9)


@np.errstate(all="ignore")
def follow_with_memory(
    scenario: Scenario, conditions: Conditions, found: Equilibria
) -> Destination:
    start, order = np.array(scenario.start), scenario.order
    present = fillable(conditions, start)
    swinging = any(point.eigenvalues.imag.any() for point in found.endemic)
    if swinging and not any(attracts(conditions, point, present) for point in found.feasible):
        return unknown("no equilibrium is stable, and with memory waves never repeat exactly")
    last_change = max(scenario.change_times, default=0.0)
    slowest = min(slowest_rate(conditions, found, start), 1 / max(last_change, 1e-9) ** order)
    for stretch in _STRETCHES:
        times = (stretch / slowest * _SAMPLES) ** (1 / order)
        problem = Problem.of(scenario, end=float(times[-1]))
        try:
            with explained_failures(problem):
                states = caputo.solve(problem, order)(times) * ~conditions.structure.tallies
        except SolveError as error:
            return unknown(f"the run could not be continued. {error.message[:-1]}")
        if destination := _judge(conditions, found, states, start):
            return destination
    return unknown("with memory it was still changing when the longest affordable run ended")


def _judge(
    conditions: Conditions, found: Equilibria, states: Array, start: Array
) -> Destination | None:
    affected, state = conditions.model.affected_mask, states[-1].clip(0)
    present = fillable(conditions, state * (state > 1e-100))
    lowest = min((float(point.state @ affected) for point in found.endemic), default=np.inf)
    for point in (each for each in found.feasible if each.isolated or found.complete):
        others = [other for other in found.feasible if other is not point]
        away = distances(states, point, others, min(point.state.sum(), lowest) or start.sum() or 1)
        closing = away[-1] < _ARRIVED and (away[-1] < away[0] or away[-1] < 1e-3)
        if closing and attracts(conditions, point, present):
            return resting_at(conditions, point.state)
    if not conditions.structure.depends_on_start:
        return None
    # On a continuum of states, what empties falls tenfold with each tenfold of t to the order.
    gone = (state <= 0.2 * states[0]) & (state < 1e-4 * start.sum())
    rest = np.where(gone, 0.0, state)
    refilled = (conditions.system.rhs()(rest, conditions.values)[gone] > 0).any()
    if refilled or (np.ptp(states[:, ~gone], axis=0) > 1e-3 * state[~gone]).any():
        return None
    spectrum = stability.eigenvalues_among(conditions, rest, present)
    margin = stability.margins(spectrum, conditions.order).max(initial=0)
    held = margin <= 1e-6 * np.abs(spectrum).max(initial=0)
    return resting_at(conditions, rest) if held else None
