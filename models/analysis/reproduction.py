"""The next-generation R0, for many parameter sets at once.

The method is that of van den Driessche and Watmough: R0 is the spectral radius of F V⁻¹, where F
holds the slopes of the new-case flows at the drug-free state and V those of all other flows.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.analysis import stability
from models.analysis.conditions import Conditions
from models.analysis.drug_free import (
    FAR_GROWN,
    can_stay_drug_free,
    drug_free_states,
    everyone_susceptible,
    grown,
    shared_drug_free_state,
    susceptible,
)
from models.base.arrays import Array, Mask, solve_each, spectra
from models.base.cache import cached
from models.base.numbers import beside_threshold
from models.errors import NotApplicableError
from models.model import Model
from models.solvers.problem import dormant

AT_THRESHOLD = 1e-12  # nearer to 1 than this, rounding decides which side R0 is on


@lru_cache(maxsize=16)
def _sides(model: Model) -> tuple[tuple[Array, Array], ...]:
    """For F and for V: their flows, and the signs with which these count for the affected."""
    new = np.array(model.new_case_flows, int)
    others = np.setdiff1d(np.arange(len(model.flows)), new)
    moves = model.stoichiometry[model.affected_mask]
    return (new, moves[:, new]), (others, -moves[:, others])


def next_generation(conditions: Conditions, states: Array, sets: Array) -> Array:
    affected = conditions.model.affected_mask
    slopes = conditions.system.rate_gradients()(states, sets)[..., affected]
    f, v = (moves @ slopes.take(flows, axis=1) for flows, moves in _sides(conditions.model))
    matrix = solve_each(v.mT, f.mT).mT
    trapped = np.isnan(matrix).any(axis=(1, 2))
    if trapped.any():
        # Nobody leaves some compartment. R0 is still finite if those people recruit nobody.
        leak = 1e-15 * (np.abs(v) + np.abs(f)).max(axis=(1, 2), keepdims=True) + 1e-300
        loose = solve_each((v + leak * np.eye(affected.sum())).mT, f.mT).mT
        looser = solve_each((v + 4 * leak * np.eye(affected.sum())).mT, f.mT).mT
        endless = np.abs(loose) > 2 * np.abs(looser)
        matrix[trapped] = np.where(endless, np.inf, loose)[trapped]
    return matrix


def reproduction_numbers(conditions: Conditions, sets: Array, states: Array | None = None) -> Array:
    """R0 for each row of `sets`; NaN or infinite where it is not defined."""
    if not conditions.model.new_case_flows:
        return np.full(len(sets), np.nan)
    states = drug_free_states(conditions, sets) if states is None else states
    numbers = _unchecked_numbers(conditions, sets, states)
    rows = np.isfinite(numbers) & (states > 0).any(axis=1)
    if rows.any():
        roots = stability.eigenvalues(conditions, states[rows], sets[rows])
        numbers[rows] = np.where(_contradicted(numbers[rows], roots), np.nan, numbers[rows])
    return numbers


def _unchecked_numbers(conditions: Conditions, sets: Array, states: Array) -> Array:
    numbers = _spectral_radii(conditions, states, sets)
    restless = np.isnan(numbers)
    if not restless.any():
        return numbers
    restless &= ~(states > 0).any(axis=1)
    if restless.any():
        restless[restless] = can_stay_drug_free(conditions, sets[restless])
    if restless.any():
        # A population may grow or shrink for ever. R0 is then its limit, if it has one, as when
        # contacts are divided by the total.
        far, further = (
            _spectral_radii(conditions, grown(conditions, sets[restless], size), sets[restless])
            for size in (FAR_GROWN / 1000, FAR_GROWN)
        )
        numbers[restless] = np.where(np.isclose(far, further, rtol=1e-9, atol=0), further, np.nan)
    return numbers


def _contradicted(numbers: Array, roots: stability.Spectrum) -> Mask:
    """Where a finite R0 and the eigenvalues of the drug-free state disagree on its stability.

    That happens when the affected compartments leave out somebody who passes addiction on.
    """
    growth = roots.real.max(axis=-1, initial=-np.inf)
    noise = 1e-12 * np.abs(roots).max(axis=-1, initial=0)
    return (numbers < 1 - 1e-6) & (growth > noise) | (numbers > 1 + 1e-6) & (growth < -noise)


def _spectral_radii(conditions: Conditions, states: Array, sets: Array) -> Array:
    exists = ~np.isnan(states[:, 0])
    if not exists.any():
        return np.full(len(sets), np.nan)
    with np.errstate(all="ignore"):
        matrix = next_generation(conditions, states, sets)
    defined = np.isfinite(matrix).all(axis=(1, 2)) & exists
    if defined.all():
        return np.abs(spectra(matrix)).max(axis=1)
    numbers = np.where(np.isinf(matrix).any(axis=(1, 2)), np.inf, np.nan)
    numbers[defined] = np.abs(spectra(matrix[defined])).max(axis=1)
    return numbers


@dataclass(frozen=True)
class Threshold:
    """`r0` is None where it is undefined, and `reason` then says why.

    With `unprompted`, people become affected without contact. `eigenvalues` are those of the
    drug-free state.
    """

    drug_free: Array | None
    r0: float | None
    reason: str = ""
    unprompted: bool = False
    eigenvalues: stability.Spectrum | None = None

    def required_r0(self) -> float:
        if self.r0 is None:
            raise NotApplicableError(self.reason)
        return self.r0


@cached
def threshold(conditions: Conditions) -> Threshold:
    return find_threshold(conditions)


def _starts_without_contact(conditions: Conditions) -> bool:
    """Whether a population in which nobody is affected comes to have cases all the same."""
    model = conditions.model
    empty = dormant(conditions.system.rhs(), conditions.values, everyone_susceptible(conditions))
    return not empty[model.affected_mask].all()


def find_threshold(conditions: Conditions) -> Threshold:
    model, sets = conditions.model, np.array([conditions.values])
    states = shared_drug_free_state(conditions)[None]
    state = None if math.isnan(states[0, 0]) else states[0]
    roots = None if state is None else stability.eigenvalues(conditions, state, conditions.values)
    at_risk = state is not None and state @ susceptible(model) > 0
    unprompted = bool(model.new_case_flows) and not at_risk and _starts_without_contact(conditions)
    r0 = _unchecked_numbers(conditions, sets, states)[0] if model.new_case_flows else None
    if unprompted:
        cause = "people start without contact"
        cause += ", so there is no drug-free steady state" if state is None else ""
    elif model.affected_mask.all():
        cause = "every compartment counts as affected, so nobody is there to become a new case"
    elif r0 is None:
        cause = "no flow leads into the affected compartments from outside them"
    elif roots is not None and math.isfinite(r0) and states.any() and _contradicted(r0, roots):
        cause = (
            f"it would be {beside_threshold(r0)}, yet the drug-free state is "
            f"{'unstable' if r0 < 1 else 'stable'}. The affected compartments should be "
            "those who recruit, and all who can come to do so without new contact"
        )
    elif math.isfinite(r0):
        return Threshold(state, float(r0), eigenvalues=roots)
    elif state is None:
        cause = "there is no drug-free steady state, as the population never comes to rest"
    elif math.isinf(r0):
        cause = (
            "while cases are rare, either nobody ever leaves the affected compartments or a rate "
            "has an infinite slope, so each case recruits without end"
        )
    else:
        cause = "a rate or its slope has no value at the drug-free state, as when dividing by zero"
    return Threshold(state, None, f"R0 is not defined here: {cause}.", unprompted, roots)
