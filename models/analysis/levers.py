"""What would it take? The smallest change of each lever that ends addiction.

An answer is judged by where the model goes from the state it is in, not by R0 alone, so it
respects tipping points and hysteresis. Every value that is offered has been run to its end.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.analysis.outcome import Outcome, cannot_die_out, find_outcome
from models.analysis.reproduction import Threshold, find_threshold
from models.base import budget, limits
from models.base.cache import cached
from models.errors import NotApplicableError
from models.model import Model, Parameter
from models.scenario import Scenario
from models.scenario.changes import Change

_FACTORS = (1.02, 1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100, 1000)
_TOWARDS_ZERO = (1e-6, 1e-9)  # of the present value; what fails here works at zero alone
_DIGITS = 4


@dataclass(frozen=True)
class Requirement:
    """`needed` has four digits, and works. It is None if nothing in `tried` does.

    With `unsure`, the outcome of some trial could not be told, so a smaller change may do.
    """

    parameter: str
    present: float
    needed: float | None
    r0: float | None
    tried: tuple[float, float]
    unsure: bool = False


@dataclass(frozen=True)
class Levers:
    """Each list is empty where there is nothing to end.

    `established` starts from the highest stable level of addiction instead of the present state.
    """

    time: float
    from_present: tuple[Requirement, ...]
    established: tuple[Requirement, ...]
    warnings: tuple[str, ...] = ()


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


def require_levers(model: Model) -> None:
    if not model.levers:
        raise NotApplicableError(
            "This model has no parameter that could be moved, other than births and deaths."
        )


@cached
def what_it_takes(scenario: Scenario, time: float) -> Levers:
    model = scenario.model
    require_levers(model)
    if model.system.depends_on_time:
        raise NotApplicableError(
            "This model changes with time, so it has no one long run in which addiction could "
            "end. Add interventions and compare them up to the horizon instead."
        )
    budget.expect_long()
    situations = [(scenario, time)]
    stable = [p for p in equilibria(Conditions.of(scenario, time)).stable if p.endemic]
    if stable:
        start = stable[-1].state.clip(max=limits.VALUE)
        situations.append((replace(scenario.frozen_at(time), start=tuple(start.tolist())), 0.0))
    answers: list[list[Requirement]] = [[], []]
    endings = [_as_it_stands(*situation) for situation in situations]
    tasks = [
        (index, lever)
        for index, ending in enumerate(endings)
        if not _has_ended(ending)
        for lever in model.levers
    ]
    for index, lever in budget.progress(tasks):
        answers[index].append(_Search(*situations[index], lever).smallest_change())
    warnings = []
    if endings[0].kind == "unknown":
        warnings.append(f"We cannot tell whether any change is needed: {endings[0].doubt}.")
    if unsure := [model.parameter(n.parameter).symbol for n in answers[0] + answers[1] if n.unsure]:
        warnings.append(
            f"For some values of {', '.join(dict.fromkeys(unsure))} the outcome could not be "
            "told. They were counted as not enough, so a smaller change may do."
        )
    return Levers(time, tuple(answers[0]), tuple(answers[1]), tuple(warnings))


def _as_it_stands(scenario: Scenario, time: float) -> Outcome:
    lever = scenario.model.levers[0]
    present = scenario.frozen_at(time).get(lever.field)
    return find_outcome(with_lever(scenario, time, lever.name, present))


def _has_ended(ending: Outcome) -> bool:
    """Losing the whole population is no way to end addiction."""
    return ending.kind == "dies-out" and not ending.collapsed


class _Search:
    def __init__(self, scenario: Scenario, time: float, lever: Parameter) -> None:
        self.scenario, self.time, self.lever = scenario, time, lever
        self.present = scenario.frozen_at(time).get(lever.field)
        self.unsure = False

    def trial(self, value: float) -> Scenario:
        return with_lever(self.scenario, self.time, self.lever.name, value)

    def threshold(self, value: float) -> Threshold:
        return find_threshold(Conditions.of(self.trial(value), self.time))

    def ends(self, value: float) -> bool:
        budget.check()
        trial = self.trial(value)
        if cannot_die_out(trial):
            return False
        ending = find_outcome(trial)
        self.unsure |= ending.kind == "unknown"
        return _has_ended(ending)

    def smallest_change(self) -> Requirement:
        present, size = self.present, abs(self.present) or self.lever.slider[1] / 10
        rises = [present + size * (factor - 1) for factor in _FACTORS]
        remainders = (*(1 / factor for factor in _FACTORS), 0)
        falls = [present - size + size * remainder for remainder in remainders]
        ladders = [
            np.clip(list(map(_shortened, ladder)), *self.lever.bounds).tolist()
            for ladder in (falls, rises)
        ]
        found = [value for value in map(self.climb, ladders) if value is not None]
        needed = min(found, key=lambda value: abs(value - present), default=None)
        r0 = None if needed is None else self.threshold(needed).r0
        tried = (ladders[0][-1], ladders[1][-1])
        return Requirement(self.lever.name, present, needed, r0, tried, self.unsure)

    def climb(self, ladder: list[float]) -> float | None:
        fails = self.present
        for works in dict.fromkeys(value for value in ladder if value != self.present):
            if self.ends(works):
                return self.bisect(works, fails) if works else self.short_of_zero(fails)
            fails = works
        return None

    def short_of_zero(self, fails: float) -> float:
        """Zero works. Often nothing else does, and halving towards it would never end."""
        for works in (_shortened(share * self.present) for share in _TOWARDS_ZERO):
            if self.ends(works):
                return self.bisect(works, fails)
            fails = works
        return 0.0

    def bisect(self, works: float, fails: float) -> float:
        """Among numbers of four digits, so that the answer is itself a value that was run."""
        nearest = 1e-9 * abs(works - fails)
        while abs(works - fails) > nearest:
            middle = _shortened((works + fails) / 2)
            if not min(works, fails) < middle < max(works, fails):
                break
            works, fails = (middle, fails) if self.ends(middle) else (works, middle)
        return works


def _shortened(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
