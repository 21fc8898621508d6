"""Where a scenario ends up in the long run, from its own start."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.equilibria import Equilibria, equilibria, find_equilibria
from models.base.arrays import Array
from models.base.cache import cached
from models.errors import SolveError
from models.scenario import Scenario
from models.solvers import caputo, lsoda
from models.solvers.problem import Problem, dormant, explained_failures


@dataclass(frozen=True)
class Outcome:
    """`level` sums the focus compartments; it is None where the run does not settle."""

    kind: Literal["drug-free", "endemic", "unsettled"]
    level: float | None
    other_levels: tuple[float, ...] = ()  # where other starts would end


@cached
def outcome(scenario: Scenario) -> Outcome:
    return _outcome(scenario, equilibria(Conditions.of(scenario, math.inf)))


def find_outcome(scenario: Scenario) -> Outcome:
    """As `outcome`, uncached."""
    return _outcome(scenario, find_equilibria(Conditions.of(scenario, math.inf)))


def _outcome(scenario: Scenario, found: Equilibria) -> Outcome:
    model = scenario.model
    state = _only_destination(scenario, found)
    if state is None:
        state = _follow(scenario, found)
    if state is None:
        return Outcome("unsettled", None)
    others = [point.state for point in found.stable if point.state is not state]
    return Outcome(
        "endemic" if state[model.affected_mask].any() else "drug-free",
        float(state @ model.focus_weights),
        tuple(float(other @ model.focus_weights) for other in others),
    )


def _only_destination(scenario: Scenario, found: Equilibria) -> Array | None:
    """The one equilibrium that the run can reach, where that is plain without running it."""
    model, structure = scenario.model, Conditions.of(scenario, math.inf).structure
    if not structure.single_route or structure.depends_on_start or found.r0 is None:
        return None
    if not found.endemic and found.r0 <= 1 + 1e-12:
        drug_free = found.feasible[0]
        # At R0 = 1 the state is marginal but attracts; otherwise, marginal means people are stuck.
        return drug_free.state if drug_free.stable or abs(found.r0 - 1) <= 1e-12 else None
    seeded = scenario.start[model.index(model.flows[model.new_case_flows[0]].target)] > 0
    if seeded and len(found.endemic) == 1 and found.endemic[0].stable and len(found.stable) == 1:
        return found.endemic[0].state
    return None


def _follow(scenario: Scenario, found: Equilibria) -> Array | None:
    """Run on, far past the horizon, until the state is beside an equilibrium."""
    repelling = all(
        point.isolated and not (point.stable or point.marginal) for point in found.feasible
    )
    frozen = dormant(scenario.model.system.rhs(), scenario.final_values, np.array(scenario.start))
    if found.feasible and repelling and not frozen.any():
        return None
    rates = np.abs([root.real for point in found.feasible for root in point.eigenvalues])
    rates = rates[rates > 1e-12 * rates.max(initial=0)]
    wait = 20 / rates.min() if rates.size else scenario.t_end
    last_change = max(scenario.change_times, default=0.0)
    for stretch in (1.0, 10.0, 300.0):
        # Memory fades as a power of time, so below order 1 the approach takes far longer.
        end = last_change + (wait * stretch * (100 - 99 * scenario.order)) ** (1 / scenario.order)
        problem = Problem.of(scenario, end=end)
        times = np.array([(last_change + end) / 2, end])
        try:
            with explained_failures(problem):
                if scenario.order < 1:
                    before, state = caputo.solve(problem, scenario.order)(times)
                else:
                    before, state = lsoda.solve(problem)(times)
        except SolveError:
            return None
        destination = _beside(scenario, found, before, state)
        if destination is not None:
            return destination
    return None


def _beside(scenario: Scenario, found: Equilibria, before: Array, state: Array) -> Array | None:
    affected = scenario.model.affected_mask
    size = max(np.abs(state).sum(), 1e-9 * sum(scenario.start), 1e-300)
    level = np.abs(state[affected]).sum()
    closeness = 1e-3 if scenario.order == 1 else 2e-2
    for point in found.stable:
        rivals = [other.state @ affected for other in found.feasible if other is not point]
        own = point.state @ affected
        gap = min((abs(rival - own) for rival in rivals), default=size)
        if abs(level - own) < 0.1 * gap and np.abs(state - point.state).max() < closeness * size:
            return point.state
    # A continuum of equilibria, or an unstable one that nobody is there to leave.
    if level <= closeness**2 * size and not _regrowing(scenario, state):
        return np.where(affected, 0.0, state)
    if np.abs(state - before)[affected].max(initial=0) < 1e-6 * level:
        return state
    return None


def _regrowing(scenario: Scenario, state: Array) -> bool:
    """Whether a low level is only a trough between waves."""
    system, values = scenario.model.system, scenario.final_values
    present = scenario.model.affected_mask & ~dormant(system.rhs(), values, state.clip(0))
    block = np.nan_to_num(system.jacobian()(state, values)[present][:, present])
    return bool(np.linalg.eigvals(block).real.max(initial=0) > 1e-9 * np.abs(block).max(initial=0))
