"""The stable cycles of a parameter set, and along a bifurcation diagram.

Each is found by running on, from beside an unstable equilibrium or from the neighbouring cycle. A
cycle that neither leads to is missed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.analysis.bifurcation import Diagram, bifurcation
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.cycles import Cycle
from models.analysis.destination import destination
from models.analysis.equilibria import Equilibria, equilibria, find_equilibria
from models.analysis.outcome import outcome
from models.analysis.running_on import Run, allowance_for, beside
from models.base import budget
from models.base.arrays import Array, Values
from models.base.cache import cached
from models.base.numbers import rounded
from models.scenario import Scenario

_PLACES = np.linspace(1e-3, 1, 25)
_BESIDE_HOPF = np.array([-0.015, -0.005, 0.005, 0.015])  # a cycle grows fastest where it is born
_SHARE_OF_STEPS = 0.1  # of those for the headline, as a diagram makes dozens of searches


@dataclass(frozen=True)
class CycleRange:
    """`lowest` and `highest` bound each compartment, as `low` and `high` do the level."""

    value: float
    period: float
    low: float
    high: float
    lowest: Array
    highest: Array


@dataclass(frozen=True)
class Cycles:
    """A diagram's cycles, in unbroken stretches. At the `unsettled` values none was found,
    although no equilibrium is stable there."""

    stretches: list[list[CycleRange]]
    unsettled: Values = ()

    def warnings(self, symbol: str) -> list[str]:
        if not self.unsettled:
            return []
        ends = dict.fromkeys(rounded(self.unsettled[end], 3) for end in (0, -1))
        where = "at some values from {} to {}" if len(ends) > 1 else "at {}"
        return [
            f"For {symbol} {where.format(*ends)}, no equilibrium is stable, and no range of waves "
            "is given: they did not repeat, or could not be followed."
        ]


def _from(conditions: Conditions, found: Equilibria, state: Array) -> Cycle | None:
    allowance = allowance_for(conditions.model, _SHARE_OF_STEPS)
    return destination(partial(Run, conditions, state, allowance), found).cycle


def _around(conditions: Conditions, found: Equilibria) -> Cycle | None:
    for point in found.endemic if conditions.order == 1 else ():
        swinging = (point.eigenvalues.real > 0).sum() >= 2
        if swinging and (cycle := _from(conditions, found, beside(conditions, point.state, 0.05))):
            return cycle
    return None


@cached
def cycle_around(conditions: Conditions) -> Cycle | None:
    return _around(conditions, equilibria(conditions))


def stable_cycle(scenario: Scenario, time: float) -> Cycle | None:
    """Under the parameters of that time: the scenario's own cycle, or else any that is found."""
    held = scenario.frozen_at(time)
    return outcome(held).cycle or cycle_around(Conditions.of(scenario, time))


def cycles_along(conditions: Conditions, parameter: str, span: Span) -> Cycles:
    diagram = bifurcation(conditions, parameter, span)
    if conditions.order < 1 or not any(branch.swinging for branch in diagram.branches):
        return Cycles([])
    index = conditions.model.parameter_index(parameter)
    return _cycles_along(conditions.with_value(index, span.unremarkable), index, span)


def _values(diagram: Diagram) -> list[float]:
    span = diagram.span
    born = [span.place(p.value) + _BESIDE_HOPF for p in diagram.points if p.kind == "hopf"]
    places = np.unique(np.concatenate([_PLACES, *born]))
    return span.values(places[(places > 0) & (places <= 1)]).tolist()


@cached
def _cycles_along(conditions: Conditions, index: int, span: Span) -> Cycles:
    diagram = bifurcation(conditions, conditions.model.parameter_names[index], span)
    values = _values(diagram)
    cycles: dict[int, Cycle | None] = {}
    restless = []

    def search(at: int, neighbour: Cycle | None) -> Cycle | None:
        local = conditions.with_value(index, values[at])
        found = find_equilibria(local)
        return _from(local, found, neighbour.states[0]) if neighbour else _around(local, found)

    for at in budget.progress(range(len(values))):
        there = [b for b in diagram.branches if b.values.min() <= values[at] <= b.values.max()]
        swinging = any(branch.swinging for branch in there)
        if swinging and not any(branch.stable for branch in there):
            restless.append(at)
        neighbour = cycles.get(at - 1)
        cycles[at] = search(at, neighbour) if neighbour else None
        if swinging and not cycles[at]:
            cycles[at] = search(at, None)
        # A cycle may outlast the instability that gave birth to it, on either side.
        back = at
        while back and cycles[back] and not cycles[back - 1]:
            cycles[back - 1] = search(back - 1, cycles[back])
            back -= 1
    stretches: list[list[CycleRange]] = []
    for at, cycle in sorted(cycles.items()):
        if cycle:
            stretches += [] if cycles.get(at - 1) else [[]]
            states = np.where(conditions.structure.tallies, np.nan, cycle.states)
            extremes = states.min(axis=0), states.max(axis=0)
            stretches[-1].append(
                CycleRange(values[at], cycle.period, cycle.low, cycle.high, *extremes)
            )
    return Cycles(stretches, tuple(values[at] for at in restless if not cycles[at]))
