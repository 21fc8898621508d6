"""All feasible equilibria of one parameter set, with their eigenvalues and stability."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from typing import TypeVar

import numpy as np

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.drug_free import susceptible
from models.analysis.faces import faces, fillable
from models.analysis.level_scan import LevelScan
from models.analysis.newton import Balance, polish
from models.analysis.reproduction import AT_THRESHOLD, Threshold, find_threshold, threshold
from models.base import budget
from models.base.arrays import Array, Mask, Values, least_step
from models.base.cache import cached
from models.model import Model

T = TypeVar("T")
_STARTS_PER_FACE = 40
_SIGNED_STARTS = 96


@dataclass(frozen=True)
class Equilibrium:
    """A `marginal` equilibrium has an eigenvalue on the boundary of stability.

    `growing` marks the tallies that go on rising here; their entries in `state` mean nothing.
    """

    state: Array
    eigenvalues: stability.Spectrum
    stable: bool
    marginal: bool
    endemic: bool
    growing: Mask

    def named(self, model: Model) -> dict[str, float]:
        return without_growing(model.named(self.state), self.growing)

    @property
    def isolated(self) -> bool:
        """False for one of a continuum of equilibria, which has an eigenvalue of zero."""
        sizes = np.abs(self.eigenvalues)
        return bool((sizes > 1e-13 * sizes.max(initial=0)).all())


@dataclass(frozen=True)
class Equilibria:
    """Unless `complete`, they come from a search, which may have missed one."""

    threshold: Threshold
    feasible: tuple[Equilibrium, ...]  # in order of the number affected
    complete: bool

    @property
    def r0(self) -> float | None:
        return self.threshold.r0

    @property
    def endemic(self) -> list[Equilibrium]:
        return [point for point in self.feasible if point.endemic]

    @property
    def stable(self) -> list[Equilibrium]:
        return [point for point in self.feasible if point.stable]


def without_growing(by_compartment: dict[str, T], growing: Mask) -> dict[str, T]:
    entries = zip(by_compartment.items(), growing.tolist(), strict=True)
    return {name: value for (name, value), rising in entries if not rising}


def growth_notes(model: Model, masks: Iterable[Mask]) -> list[str]:
    names = dict.fromkeys(
        name for mask in masks for name in compress(model.compartment_names, mask)
    )
    return [
        f"{name} is a running total. Where it goes on rising it has no equilibrium value, and is "
        "left out."
        for name in names
    ]


@cached
def equilibria(conditions: Conditions) -> Equilibria:
    return _search(conditions, threshold(conditions))


def find_equilibria(conditions: Conditions) -> Equilibria:
    """As `equilibria`, uncached."""
    return _search(conditions, find_threshold(conditions))


def _search(conditions: Conditions, threshold: Threshold) -> Equilibria:
    drug_free, complete = threshold.drug_free, False
    found = [] if drug_free is None else [classify(conditions, drug_free, threshold)]
    with np.errstate(all="ignore"):
        if drug_free is not None and conditions.model.new_case_flows:
            scan = LevelScan(conditions, drug_free)
            states = [tidied(conditions, state) for state in scan.equilibria()]
            found += [classify(conditions, state) for state in states]
            # Past its range the scan is blind; an unstable state with nowhere to go shows that.
            plausible = any(point.stable or point.marginal for point in found)
            complete = scan.complete and conditions.structure.single_route and plausible
        if not complete:
            _add_from_faces(conditions, drug_free, found)
    found.sort(key=lambda point: float(point.state @ conditions.model.affected_mask))
    return Equilibria(threshold, tuple(found), complete)


def classify(conditions: Conditions, state: Array, known: Threshold | None = None) -> Equilibrium:
    """`known` is given with the drug-free state, whose verdict at R0 = 1 would be rounding."""
    spectrum, r0 = (known.eigenvalues, known.r0) if known else (None, None)
    if spectrum is None:
        spectrum = stability.eigenvalues(conditions, state, conditions.values)
    verdict = stability.verdicts(spectrum, conditions.order)
    if r0 is not None and abs(r0 - 1) <= AT_THRESHOLD:
        verdict = np.zeros(())
    endemic = bool(state[conditions.model.affected_mask].any())
    growing = growing_tallies(conditions, state, conditions.values)
    return Equilibrium(state, spectrum, bool(verdict < 0), bool(verdict == 0), endemic, growing)


def growing_tallies(conditions: Conditions, states: Array, sets: Array | Values) -> Mask:
    """The tallies that people enter in any of these states."""
    tallies = conditions.structure.tallies
    if not tallies.any():
        return tallies
    return tallies & np.atleast_2d(conditions.system.rhs()(states, sets) > 0).any(axis=0)


def tidied(conditions: Conditions, state: Array, negligible: float = 1e-11) -> Array:
    """With exact zeros in the compartments that are all but empty and that nothing refills."""
    affected = conditions.model.affected_mask
    scale = np.where(affected, state[affected].sum(), state.sum())
    slight = state < negligible * scale
    if not slight.any():
        return state
    return state.clip(0) * fillable(conditions, np.where(slight, 0.0, state))


def _same(one: Array, other: Array) -> bool:
    return bool((np.abs(one - other) <= 1e-5 * np.abs(other) + 1e-14 * np.abs(other).sum()).all())


def _scattered(conditions: Conditions, drug_free: Array | None) -> Array:
    """Starts from a handful affected to nearly everybody, in populations of the likely sizes."""
    affected, random = conditions.model.affected_mask, np.random.default_rng(0)
    own = sum(conditions.anchor) or 1.0
    rested = (0.0 if drug_free is None else drug_free.sum()) or own
    count = max(12, _STARTS_PER_FACE * 8 // max(len(affected), 8))
    populations = rested * (own / rested) ** random.integers(0, 2, (count, 1))
    levels = 10 ** -(7 * np.linspace(0, 1, count)[:, None] ** 2)
    shares = 10 ** -(4 * random.random((count, len(affected))) ** 3)
    return populations * shares * np.where(affected, levels, 1.0)


def _add_from_faces(
    conditions: Conditions, drug_free: Array | None, found: list[Equilibrium]
) -> None:
    """Equilibria that the scan cannot promise to meet, as with rival substances or imports."""
    model = conditions.model
    base = susceptible(model) | (np.array(conditions.anchor) > 0)
    base = (base & ~model.affected_mask) if drug_free is None else drug_free > 0
    starts = _scattered(conditions, drug_free)
    for face in faces(conditions, base):
        for state in Balance(conditions, face).solve(starts):
            if any(_same(state, known.state) for known in found):
                continue
            point = classify(conditions, state)
            # One of a continuum, as where nobody recovers: a single one stands for them all.
            if point.isolated or all(known.isolated and not known.marginal for known in found):
                found.append(point)


def _signed_roots(conditions: Conditions, states: Array) -> Array:
    """The rows of `states` that Newton's method brings to rest, whatever their signs."""
    laws = conditions.structure.laws
    rested = []
    for _ in range(50):
        budget.check()
        linear = conditions.system.linearisation()(states, conditions.values)
        matrix = np.concatenate([linear[..., :-2], np.repeat(laws[None], len(states), 0)], axis=1)
        residual = np.concatenate([linear[..., -1], states @ laws.T - conditions.totals], axis=1)
        step = least_step(matrix, residual)
        size = np.abs(states).sum(axis=1, keepdims=True)
        still = (np.abs(step) <= 1e-12 * size).all(axis=1)
        balanced = (np.abs(residual) <= 1e-10 * np.abs(matrix).max(axis=2) * size).all(axis=1)
        rested.append(states[still & balanced])
        states = (states - step)[~still & np.isfinite(step).all(axis=1)]
        if not len(states):
            break
    return np.concatenate(rested)


def infeasible_equilibria(conditions: Conditions) -> list[Equilibrium]:
    """Solutions of the equations that hold negative numbers of people, as papers may print."""
    drug_free, size = threshold(conditions).drug_free, len(conditions.anchor)
    population = (0 if drug_free is None else drug_free.sum()) or sum(conditions.anchor) or 1.0
    random, count = np.random.default_rng(1), max(16, _SIGNED_STARTS * 8 // max(size, 8))
    shares = random.dirichlet(np.full(size, 0.5), count) * random.choice([-1, 1], (count, size))
    found: list[Array] = []
    with np.errstate(all="ignore"):
        starts = shares * population * np.logspace(0, 5, count)[:, None]
        for rough in _signed_roots(conditions, starts):
            negative = rough.min() < -1e-8 * np.abs(rough).sum()
            if negative and not any(_same(rough, known) for known in found):
                state = polish(conditions, rough)
                found += [] if state is None else [state]
    return [classify(conditions, state) for state in found]
