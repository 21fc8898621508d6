"""Where a run leads, judged stretch by stretch, and only ever on two kinds of evidence.

The run must arrive, and the place must hold it: an equilibrium by its eigenvalues, a cycle by its
multipliers, and a state that is one of a continuum by staying put far beyond the slowest rate.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.analysis import cycles, stability
from models.analysis.conditions import Conditions
from models.analysis.cycles import Cycle
from models.analysis.equilibria import Equilibria, Equilibrium, classify, find_equilibria, tidied
from models.analysis.newton import polish
from models.analysis.running_on import DEEP_FLOOR, SHALLOW_FLOOR, Run, turnovers
from models.base import budget
from models.base.arrays import Array, Mask, agree
from models.errors import SolveError
from models.solvers.ode import WorkLimitError

Kind = Literal["dies-out", "persists", "cycles", "grows", "unknown"]

_MOST_STRETCHES = 70
_ARRIVED = 1e-3  # relative distance from an attractor
_VANISHED = 1e-10  # share of the population
_BOUNDLESS = 1e8  # times the size of the start and of every equilibrium
_EXTINCT = 1e-12  # of the starting population
_SETTLING_TIMES = 30  # of the slowest decay
_PATIENCE = 1e3  # times the slowest rate's time, where no eigenvalue can vouch for a state


@dataclass(frozen=True)
class Destination:
    """`state` is None unless the run comes to rest. `doubt` says why the kind is unknown.

    With `collapsed`, the population itself dwindles to nothing with addiction still in it.
    """

    kind: Kind
    state: Array | None = None
    cycle: Cycle | None = None
    collapsed: bool = False
    doubt: str = ""


def unknown(doubt: str) -> Destination:
    return Destination("unknown", doubt=doubt)


def resting_at(conditions: Conditions, state: Array) -> Destination:
    endemic = state[conditions.model.affected_mask].any()
    return Destination("persists" if endemic else "dies-out", state)


def attracts(conditions: Conditions, point: Equilibrium, present: Mask) -> bool:
    """For a run that can only fill the `present` compartments. On the border, it may."""
    if point.stable or present.all():
        return point.stable or (point.marginal and not point.endemic)
    spectrum = stability.eigenvalues_among(conditions, point.state, present)
    return bool(stability.verdicts(spectrum, conditions.order) < 0) or (
        point.marginal and not point.endemic
    )


def distances(states: Array, point: Equilibrium, others: list[Equilibrium], empty: float) -> Array:
    """Relative, and smaller beside a neighbour. `empty` is what counts as 1 where `point` has 0."""
    scale = np.where(point.state > 0, point.state, empty)
    gaps = [(np.abs(other.state - point.state) / scale).max() for other in others]
    nearest = min((gap for gap in gaps if gap > 0), default=np.inf)
    return (np.abs(states - point.state) / scale).max(axis=1) / min(1.0, 100 * nearest)


def slowest_rate(conditions: Conditions, found: Equilibria, state: Array) -> float:
    rates = [abs(root.real) for point in found.feasible for root in point.eigenvalues.tolist()]
    rates += turnovers(conditions, state).tolist()
    negligible = 1e-13 * max(rates, default=0)
    return min((rate for rate in rates if rate > negligible), default=np.inf)


def destination(begin: Callable[[float], Run], found: Equilibria) -> Destination:
    """Of the run that `begin` makes for a floor.

    A floor under the troughs is harmless only where a single equilibrium awaits.
    """
    for floor in (SHALLOW_FLOOR, DEEP_FLOOR):
        try:
            run = begin(floor)
        except SolveError as error:
            return unknown(f"the run fails before its last intervention. {error.message[:-1]}")
        # The totals that hold from here on are those that any interventions left behind.
        totals = run.conditions.totals
        if len(totals) and not agree(run.conditions.totals_of(run.state), totals, 1e-7):
            anchored = replace(run.conditions, anchor=tuple(run.state.tolist()))
            run.conditions, found = anchored, find_equilibria(anchored)
        follower = _Follower(run, found)
        with np.errstate(all="ignore"):
            end = follower.follow()
        alone = len(found.stable) == 1 and end.state is found.stable[0].state
        if end.kind == "unknown" or not run.lifted or alone:
            return end
        # With nowhere to rest, a trough on the way there can only delay the waves.
        if end.cycle and not found.stable:
            touched = run.at_floor(end.cycle.states[:, run.present & run.living]).any()
            if follower.nudged or not touched:
                return end
    return unknown(
        "between waves addiction falls too low to compute with, and what follows depends on how low"
    )


class _Follower:
    def __init__(self, run: Run, found: Equilibria) -> None:
        self.run, self.found, self.conditions = run, found, run.conditions
        self.affected = run.conditions.model.affected_mask
        sizes = [float(point.state.sum()) for point in found.feasible]
        self.first_size = float(run.state @ run.living)
        self.size = max([self.first_size, *sizes]) or 1.0
        self.slowest = min(slowest_rate(self.conditions, found, run.state), run.pace)
        self.elapsed = 0.0
        self.began_at = run.state
        self.longest = np.inf
        self.nudged = False
        self.swinging = False

    def follow(self) -> Destination:
        if self._on_tipping_point():
            return unknown("the start lies right on a tipping point, where any nudge decides")
        duration, failures = self._first_stretch(), 0
        for _ in range(_MOST_STRETCHES):
            budget.check()
            if self.elapsed * self.run.pace * self.run.floor > 1e-9 * self.size:
                break  # the trickle would begin to count
            duration = min(duration, self.longest, self._time_to_swell())
            self.began_at = self.run.state * self.run.living
            try:
                states = self.run.advance(duration)
                self.elapsed += duration
                destination = self._judge(states, duration)
            except WorkLimitError:
                break
            except SolveError as error:
                duration, failures = duration / 8, failures + 1
                if failures > _MOST_STRETCHES // 2:
                    return unknown(f"the run could not be continued. {error.message[:-1]}")
                continue
            if destination:
                return destination
            duration *= 3 if failures or self.swinging else 10
        if self.swinging:
            return unknown("it keeps swinging, and had neither settled nor repeated itself")
        return unknown("it was still changing when the longest run that we can afford ended")

    def _on_tipping_point(self) -> bool:
        state = self.run.state * self.run.living
        return any(
            agree(state, point.state, 1e-9)
            for point in self.found.endemic
            if not point.marginal and not attracts(self.conditions, point, self.run.present)
        )

    def _first_stretch(self) -> float:
        """Long enough to settle, but short enough to notice a cycle before paying for many."""
        roots = (root for point in self.found.endemic for root in point.eigenvalues.tolist())
        swinging = (abs(root.imag) for root in roots if root.real > -0.01 * abs(root.imag))
        rate = max(self.slowest, max(swinging, default=0) / 10)
        if not self.found.stable:
            rate = max(rate, self.run.pace / 100)
        return _SETTLING_TIMES / rate

    def _time_to_swell(self) -> float:
        """In which a growing population stays far within what the solver can hold."""
        state = self.run.state * self.run.living
        if self.found.stable and state.sum() < 10 * self.size:
            return np.inf
        gain = self.conditions.system.rhs()(state, self.conditions.values) @ self.run.living
        return 12 * max(state.sum(), self.size) / gain if gain > 0 else np.inf

    def _judge(self, states: Array, duration: float) -> Destination | None:
        late = states[len(states) // 2 :]
        total = states[-1].sum()
        if total > _BOUNDLESS * self.size:
            return self._boundless(late)
        if total < self.first_size * _EXTINCT and not self._has_births():
            measurable = states[states.sum(axis=1) >= self.first_size * _EXTINCT]
            return self._collapsed(np.vstack([self.began_at, measurable])[-1])
        for point in self.found.feasible:
            if self._arrives(late, point):
                return resting_at(self.conditions, point.state)
        lively = ~self.run.at_floor(late.max(axis=0))
        swings = np.ptp(late[:, lively], axis=0) / late[:, lively].max(axis=0)
        turns = np.diff(np.sign(np.diff(late[:, lively][:, swings > _ARRIVED], axis=0)), axis=0)
        self.swinging = bool((np.count_nonzero(turns, axis=0) >= 2).any())
        if self.swinging:
            return self._cycle(late, duration)
        # In a short stretch everything seems to stand still.
        return self._at_rest(late) if duration > self.elapsed / 3 else None

    def _has_births(self) -> bool:
        return any(point.state.sum() > 0 for point in self.found.stable)

    def _arrives(self, late: Array, point: Equilibrium) -> bool:
        if not attracts(self.conditions, point, self.run.present):
            return False
        total = point.state.sum()
        if not total or point.state[~self.run.present].any():
            return False
        others = [other for other in self.found.feasible if other is not point]
        away = distances(late, point, others, _VANISHED / _ARRIVED * total)
        earlier, later = away.reshape(2, -1).max(axis=1)
        return bool(later < _ARRIVED and (later < earlier or later < 1e-5))

    def _at_rest(self, late: Array) -> Destination | None:
        """At a state that the search did not list, or that is one of a continuum."""
        conditions, run, state = self.conditions, self.run, late[-1].clip(0)
        falling = (state < _VANISHED * state.sum()) & (state < 0.9 * late[0])
        gone = falling | run.at_floor(state)
        change = (np.ptp(late[:, ~gone], axis=0) / state[~gone]).max(initial=0)
        if change > 1e-5:
            return None
        rest = tidied(conditions, np.where(gone, 0.0, state), 1e-300)
        if (conditions.system.rhs()(rest, conditions.values)[gone] > 0).any():
            return None
        exact = polish(conditions, rest, rest > 0)
        if exact is not None and agree(exact, rest, _ARRIVED):
            rest = exact
        spectrum = stability.eigenvalues_among(conditions, rest, run.present)
        noise = 1e-9 * max(np.abs(spectrum).max(initial=0), self.slowest)
        if (spectrum.real > noise).any():
            if not self.nudged and (spectrum.real[spectrum.imag != 0] > noise).any():
                self.nudged = True
                run.nudge()
            return None
        slowest = np.abs(spectrum.real[np.abs(spectrum) > noise]).min(initial=self.slowest)
        vouched = rest is exact and classify(conditions, rest).stable
        if vouched or self.elapsed * max(slowest, noise) > _PATIENCE:
            return resting_at(conditions, rest)
        return None

    def _cycle(self, late: Array, duration: float) -> Destination | None:
        earlier, later = (
            np.ptp(np.log(half.clip(self.run.floor)), 0) for half in np.split(late, 2)
        )
        if later.max() < 0.7 * earlier.max():
            return None
        lap = cycles.time_a_lap(self.run, duration / 4)
        spiralling = any(point.stable for point in self.found.endemic)
        closed = lap and cycles.close(self.run, lap, neutral=not spiralling)
        if not (lap and closed):
            return None
        if cycles.apart(self.run, lap, closed) > 0.02 * min(1.0, later.max()):
            return None
        cycle = cycles.describe(self.run, closed)
        if self.run.at_floor(cycle.states)[:, self.affected].all():
            return Destination("dies-out")
        return Destination("cycles", cycle=cycle)

    def _boundless(self, late: Array) -> Destination | None:
        """The population has outgrown every scale of the model. Has the outlook stopped moving?"""
        shares = late / late.sum(axis=1, keepdims=True)
        level, share = late @ self.affected, shares @ self.affected
        trend = level[-1] / max(level[0], self.run.floor)
        extinct = bool(self.run.at_floor(late[-1])[self.affected].all())
        steady = np.ptp(shares, axis=0).max() < 1e-4 and (share[-1] < 1.001 * share[0] or extinct)
        if steady and (extinct or (trend < 0.9 and level[-1] < _VANISHED * self.size)):
            return Destination("dies-out")
        if steady and trend > 1.01:
            return Destination("grows")
        if steady and np.ptp(level) < 1e-5 * level[-1] and late[-1].sum() > 1.2 * late[0].sum():
            return Destination("persists", late[-1])
        if self._scales_freely(late[-1]):
            if steady and trend < 0.99:
                return Destination("dies-out")
            self.run.state = self.run.state / 1e4
            return None
        if late[-1].sum() > 1e8 * _BOUNDLESS * self.size:
            return unknown("the population grows without bound, and addiction has no steady trend")
        return None

    def _scales_freely(self, state: Array) -> bool:
        """Whether twice the people only means twice every flow, so that size does not matter."""
        rates, values = self.conditions.system.rates(), self.conditions.values
        return np.allclose(rates(state / 1e6, values) * 1e6, rates(state, values), atol=0)

    def _collapsed(self, last_seen: Array) -> Destination | None:
        """`last_seen` is the state before the population became too small to measure."""
        nobody = np.zeros(len(last_seen))
        if (self.conditions.system.rhs()(nobody, self.conditions.values) < 0).any():
            return unknown("a flow goes on taking people when nobody is left")
        affected, total = last_seen @ self.affected, last_seen.sum()
        if affected < _VANISHED * total or self.affected.all():
            return Destination("dies-out", nobody)
        slopes = self.conditions.system.rhs()(last_seen, self.conditions.values) * self.run.living
        decay = -slopes.sum() / total
        share_change = slopes @ self.affected / affected + decay
        if not self._scales_freely(last_seen):
            return Destination("dies-out", nobody, collapsed=bool(share_change > -1e-3 * decay))
        if abs(share_change) < 1e-4 * decay:
            return Destination("dies-out", nobody, collapsed=True)
        # The share affected is still moving. Size does not matter, so go on from the first size.
        self.run.state = last_seen * self.first_size / total
        self.longest = 100 / abs(decay)
        return None
