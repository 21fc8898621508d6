"""Where a scenario ends up in the long run, from its own start."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.cycles import Cycle
from models.analysis.destination import Kind, destination
from models.analysis.drug_free import susceptible
from models.analysis.equilibria import Equilibria, classify, equilibria, find_equilibria
from models.analysis.faces import fillable
from models.analysis.reproduction import find_threshold
from models.analysis.running_on import Run, allowance_for
from models.analysis.with_memory import follow_with_memory
from models.base.arrays import agree
from models.base.cache import cached
from models.scenario import Scenario

_FIRST_CASES = 1e-6  # share of the population


@dataclass(frozen=True)
class Outcome:
    """`level` sums the focus compartments; it is None unless addiction persists or dies out.

    `doubt` says why the kind is unknown. `other_levels` are the stable levels that other starts
    would reach. `at_risk` counts those who are left at risk where addiction has died out.
    With `unseeded`, nobody who could recruit was ever there. With `collapsed`, the population
    itself dwindles to nothing, with addiction still in it.
    """

    kind: Kind
    level: float | None = None
    cycle: Cycle | None = None
    doubt: str = ""
    other_levels: tuple[float, ...] = ()
    at_risk: float | None = None
    unseeded: bool = False
    collapsed: bool = False


@cached
def outcome(scenario: Scenario) -> Outcome:
    return _outcome(scenario, equilibria)


def find_outcome(scenario: Scenario) -> Outcome:
    """As `outcome`, uncached."""
    return _outcome(scenario, find_equilibria)


def cannot_die_out(scenario: Scenario) -> bool:
    """True where that is proved without a run.

    Short of losing the population, dying out means reaching the drug-free state. With R0 above
    1 it repels every run in which all the affected are present.
    """
    conditions = Conditions.of(scenario, math.inf)
    found = find_threshold(conditions)
    if found.drug_free is None or found.r0 is None or found.r0 < 1 + 1e-6:
        return False
    seeded = fillable(conditions, np.array(scenario.start))[scenario.model.affected_mask].all()
    return bool(seeded) and classify(conditions, found.drug_free).isolated


def with_first_cases(scenario: Scenario) -> Scenario:
    """The scenario with a very few people in each affected compartment that starts empty."""
    few = _FIRST_CASES * (sum(scenario.start) or 1.0)
    start = np.where(scenario.model.affected_mask, np.maximum(scenario.start, few), scenario.start)
    return replace(scenario, start=tuple(start.tolist()))


def _outcome(scenario: Scenario, search: Callable[[Conditions], Equilibria]) -> Outcome:
    model, conditions = scenario.model, Conditions.of(scenario, math.inf)
    if model.system.depends_on_time:
        return Outcome("unknown", doubt="the model changes with time, so it has no one long run")
    found = search(conditions)
    if scenario.order < 1:
        end = follow_with_memory(scenario, conditions, found)
    else:
        begin = partial(Run.after_changes, scenario, conditions, allowance_for(model))
        end = destination(begin, found)
    others = tuple(
        float(point.state @ model.focus_weights)
        for point in found.stable
        if end.state is None or not agree(point.state, end.state, 1e-6)
    )
    if end.kind == "persists" and end.state is not None:
        return Outcome(end.kind, float(end.state @ model.focus_weights), other_levels=others)
    if end.kind != "dies-out":
        return Outcome(end.kind, None, end.cycle, end.doubt, others)
    return Outcome(
        end.kind,
        0.0 if end.state is None else float(end.state @ model.focus_weights),
        other_levels=others,
        at_risk=None if end.state is None else float(end.state @ susceptible(model)),
        unseeded=_unseeded(scenario),
        collapsed=end.collapsed,
    )


def _unseeded(scenario: Scenario) -> bool:
    model = scenario.model
    entries = [model.index(model.flows[flow].target) for flow in model.new_case_flows]
    start = np.array(scenario.start)
    eras = (Conditions.of(scenario, time) for time in (0.0, *scenario.change_times))
    return bool(entries) and not any(fillable(era, start)[entries].any() for era in eras)
