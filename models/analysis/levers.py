"""What would it take? The smallest change of each lever that ends addiction.

An answer is judged by where the model goes from the state it is in, not by R0 alone, so it
respects tipping points and hysteresis.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.analysis.outcome import find_outcome
from models.analysis.reproduction import find_threshold
from models.base import budget
from models.base.cache import cached
from models.errors import NotApplicableError
from models.model import Parameter
from models.scenario import Scenario
from models.scenario.changes import Change

_FACTORS = (1.02, 1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100, 1000)
_PRECISION = 1e-6
_DIGITS = 4


@dataclass(frozen=True)
class Requirement:
    """`needed` is rounded to the side that works. It is None if nothing in `tried` does."""

    parameter: str
    present: float
    needed: float | None
    r0: float | None
    tried: tuple[float, float]


@dataclass(frozen=True)
class Levers:
    """Each list is empty where there is nothing to end.

    `established` starts from the highest stable level of addiction instead of the present state.
    """

    time: float
    from_present: tuple[Requirement, ...]
    established: tuple[Requirement, ...]


def present_time(scenario: Scenario) -> float:
    """By default, the present is the last intervention, or the start if there is none."""
    return max(scenario.change_times, default=0.0)


def with_lever(scenario: Scenario, time: float, name: str, value: float) -> Scenario:
    """The scenario up to `time`; from then on its parameters stay, but for this one."""
    past = [
        replace(c, until=None) if c.holds_at(time) else c
        for c in scenario.changes
        if c.time <= time
    ]
    return replace(scenario, changes=(*past, Change(time, name, value)))


@cached
def what_it_takes(scenario: Scenario, time: float) -> Levers:
    levers = scenario.model.levers
    if not levers:
        raise NotApplicableError("This model has no parameter that could be moved.")
    budget.expect_long()
    situations = [(scenario, time)]
    stable = [p for p in equilibria(Conditions.of(scenario, time)).stable if p.endemic]
    if stable:
        settled = replace(scenario.frozen_at(time), start=tuple(stable[-1].state.tolist()))
        situations.append((settled, 0.0))
    answers: list[list[Requirement]] = [[], []]
    tasks = [(index, lever) for index in range(len(situations)) for lever in levers]
    for index, lever in budget.progress(tasks):
        if (answer := _smallest_change(*situations[index], lever)) is not None:
            answers[index].append(answer)
    return Levers(time, tuple(answers[0]), tuple(answers[1]))


def _smallest_change(scenario: Scenario, time: float, lever: Parameter) -> Requirement | None:
    def conditions(value: float) -> Conditions:
        return Conditions.of(with_lever(scenario, time, lever.name, value), time)

    def ends(value: float) -> bool:
        budget.check()
        return find_outcome(with_lever(scenario, time, lever.name, value)).kind == "drug-free"

    present = scenario.frozen_at(time).get(lever.field)
    if ends(present):
        return None
    size = abs(present) or lever.slider[1] / 10
    rises = [present + size * (factor - 1) for factor in _FACTORS]
    falls = [present - size * (1 - 1 / factor) for factor in (*_FACTORS, math.inf)]
    ladders = [np.clip(ladder, *lever.bounds).tolist() for ladder in (falls, rises)]
    found = []
    for ladder in ladders:
        fails = present
        for works in dict.fromkeys(ladder):
            if ends(works):
                while abs(works - fails) > _PRECISION * max(abs(works), 1e-6 * size):
                    middle = (works + fails) / 2
                    works, fails = (middle, fails) if ends(middle) else (works, middle)
                found.append(float(np.clip(_round_away(works, present), *lever.bounds)))
                break
            fails = works
    needed = min(found, key=lambda value: abs(value - present), default=None)
    r0 = None if needed is None else find_threshold(conditions(needed)).r0
    return Requirement(lever.name, present, needed, r0, (ladders[0][-1], ladders[1][-1]))


def _round_away(value: float, origin: float) -> float:
    if value == 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - _DIGITS + 1)
    steps = math.ceil(value / unit) if value > origin else math.floor(value / unit)
    return float(f"{steps * unit:.{_DIGITS + 1}g}")
