"""Eigenvalues at equilibria, and what they say about stability at any order."""

import math

import numpy as np
from numpy.typing import NDArray

from models.analysis.conditions import Conditions
from models.base.arrays import Array, Mask, Values, finite, spectra

Spectrum = NDArray[np.complexfloating]


def _jacobians(conditions: Conditions, states: Array, sets: Array | Values) -> Array:
    # A root's slope is infinite at zero; a huge finite one gives the same verdict.
    jacobians = conditions.system.jacobian()(states, sets)
    return finite(jacobians, 1e100)


def eigenvalues(conditions: Conditions, states: Array, sets: Array | Values) -> Spectrum:
    """Largest real part first. A conserved total or a tally is no direction of change."""
    structure, jacobians = conditions.structure, _jacobians(conditions, states, sets)
    if structure.replaced_rows:
        jacobians = jacobians[..., structure.kept_rows, :] @ structure.embedding
    return np.sort(spectra(jacobians))[..., ::-1]


def eigenvalues_among(conditions: Conditions, state: Array, present: Mask) -> Spectrum:
    """As `eigenvalues`, for a run in which only the `present` compartments can hold anybody."""
    structure = conditions.structure
    moving = present & ~structure.tallies
    block = _jacobians(conditions, state, conditions.values)[moving][:, moving]
    spectrum = spectra(block)
    return spectrum[np.argsort(np.abs(spectrum))[conserved_among(conditions, moving) :]]


def conserved_among(conditions: Conditions, moving: Mask) -> int:
    """How many independent totals of these compartments cannot change."""
    laws = conditions.structure.laws[:, moving]
    return int(np.linalg.matrix_rank(laws)) if laws.any() else 0


def margins(spectrum: Spectrum, order: float) -> Array:
    """Negative where |arg λ| > order·π/2 (Matignon's criterion). At order 1 this is Re λ."""
    if order == 1:
        return spectrum.real
    angle = (1 - order) * math.pi / 2
    return spectrum.real * math.cos(angle) - np.abs(spectrum.imag) * math.sin(angle)


def verdicts(spectrum: Spectrum, order: float) -> Array:
    """-1 for stable, 1 for unstable, and 0 where rounding cannot tell them apart."""
    worst = margins(spectrum, order).max(axis=-1, initial=-np.inf)
    rounding = 1e-14 * np.abs(spectrum).max(axis=-1, initial=0)
    return np.sign(worst) * (abs(worst) > rounding)
