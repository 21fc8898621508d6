"""All feasible equilibria of one parameter set, with their eigenvalues and stability."""

from dataclasses import dataclass

import numpy as np

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.level_scan import LevelScan, polish
from models.analysis.reproduction import Threshold, find_threshold, threshold
from models.base import budget
from models.base.arrays import Array, least_step
from models.base.cache import cached

_RANDOM_STARTS = 96


@dataclass(frozen=True)
class Equilibrium:
    """A `marginal` equilibrium has an eigenvalue on the boundary of stability."""

    state: Array
    eigenvalues: stability.Spectrum
    stable: bool
    marginal: bool
    endemic: bool

    @property
    def isolated(self) -> bool:
        """False for one of a continuum of equilibria, which has an eigenvalue of zero."""
        sizes = np.abs(self.eigenvalues)
        return bool((sizes > 1e-13 * sizes.max(initial=0)).all())


@dataclass(frozen=True)
class Equilibria:
    threshold: Threshold
    feasible: tuple[Equilibrium, ...]  # in order of the number affected

    @property
    def r0(self) -> float | None:
        return self.threshold.r0

    @property
    def endemic(self) -> list[Equilibrium]:
        return [point for point in self.feasible if point.endemic]

    @property
    def stable(self) -> list[Equilibrium]:
        return [point for point in self.feasible if point.stable]


@cached
def equilibria(conditions: Conditions) -> Equilibria:
    return _search(conditions, threshold(conditions))


def find_equilibria(conditions: Conditions) -> Equilibria:
    """As `equilibria`, uncached."""
    return _search(conditions, find_threshold(conditions))


def _search(conditions: Conditions, threshold: Threshold) -> Equilibria:
    states = [] if threshold.drug_free is None else [threshold.drug_free]
    with np.errstate(all="ignore"):
        scan = None
        if threshold.drug_free is not None and conditions.model.new_case_flows:
            scan = LevelScan(conditions, threshold.drug_free)
            states += [state.clip(0) for state in scan.equilibria() if _feasible(conditions, state)]
        if not (scan and scan.complete and conditions.structure.single_route):
            for state in search_from_random_starts(conditions, threshold.drug_free):
                if not any(_same(state, known) for known in states):
                    states.append(state)
    states.sort(key=lambda state: float(state @ conditions.model.affected_mask))
    return Equilibria(threshold, tuple(classify(conditions, state) for state in states))


def classify(conditions: Conditions, state: Array) -> Equilibrium:
    spectrum = stability.eigenvalues(conditions, state, conditions.values)
    verdict = stability.verdicts(spectrum, conditions.order)
    endemic = bool(state[conditions.model.affected_mask].any())
    return Equilibrium(state, spectrum, bool(verdict < 0), bool(verdict == 0), endemic)


def _feasible(conditions: Conditions, state: Array) -> bool:
    affected = conditions.model.affected_mask
    scale = np.where(affected, np.abs(state[affected]).sum(), np.abs(state).sum())
    return bool((state >= -1e-10 * scale).all())


def _same(one: Array, other: Array) -> bool:
    return bool(np.allclose(one, other, rtol=1e-5, atol=1e-9 * np.abs(other).sum()))


def _newton_from(conditions: Conditions, states: Array, keep_positive: bool) -> Array:
    """The rows of `states` that Newton's method brings to rest, where they came to rest."""
    model, laws = conditions.model, conditions.structure.laws
    rested = []
    for _ in range(50):
        budget.check()
        linear = model.system.linearisation()(states, conditions.values)
        matrix = np.concatenate([linear[..., :-2], np.repeat(laws[None], len(states), 0)], axis=1)
        residual = np.concatenate([linear[..., -1], states @ laws.T - conditions.totals], axis=1)
        step = least_step(matrix, residual)
        size = np.abs(states).sum(axis=1, keepdims=True)
        still = (np.abs(step) <= 1e-12 * size).all(axis=1)
        balanced = (np.abs(residual) <= 1e-10 * np.abs(matrix).max(axis=2) * size).all(axis=1)
        rested.append(states[still & balanced])
        states = np.maximum(states - step, 0.01 * states) if keep_positive else states - step
        states = states[~still & np.isfinite(states).all(axis=1)]
        if not len(states):
            break
    return np.concatenate(rested)


def _random_states(conditions: Conditions, drug_free: Array | None) -> Array:
    random = np.random.default_rng(0)
    size = len(conditions.anchor)
    population = (0 if drug_free is None else drug_free.sum()) or sum(conditions.anchor) or 1.0
    count = max(16, _RANDOM_STARTS * 8 // max(size, 8))
    shares = random.dirichlet(np.full(size, 0.5), count)
    return shares * population * 10 ** random.normal(0, 0.5, (count, 1))


def search_from_random_starts(conditions: Conditions, drug_free: Array | None) -> list[Array]:
    """Equilibria that the scan cannot promise to meet, as with rival substances or imports."""
    found: list[Array] = []
    continuum_seen = drug_free is not None
    for state in _newton_from(conditions, _random_states(conditions, drug_free), True):
        state = np.where(state > 1e-9 * max(state.sum(), 1e-9 * sum(conditions.anchor)), state, 0.0)
        if any(_same(state, known) for known in found):
            continue
        if not classify(conditions, state).isolated:
            # One of a continuum, as in plain SIR: a single one stands for them all.
            if continuum_seen:
                continue
            continuum_seen = True
        found.append(state)
    return found


def infeasible_equilibria(conditions: Conditions) -> list[Equilibrium]:
    """Solutions of the equations that hold negative numbers of people, as papers may print."""
    drug_free = equilibria(conditions).threshold.drug_free
    starts = _random_states(conditions, drug_free)
    random = np.random.default_rng(1)
    starts = starts * random.choice([-1, 1], starts.shape) * np.logspace(0, 5, len(starts))[:, None]
    found: list[Array] = []
    with np.errstate(all="ignore"):
        for rough in _newton_from(conditions, starts, False):
            if rough.min() < -1e-8 * np.abs(rough).sum() and not any(
                _same(rough, k) for k in found
            ):
                state = polish(conditions, rough)
                found += [] if state is None else [state]
    return [classify(conditions, state) for state in found]
