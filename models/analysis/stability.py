"""Eigenvalues at equilibria, and what they say about stability at any order."""

import math

import numpy as np
from numpy.typing import NDArray

from models.analysis.conditions import Conditions
from models.base.arrays import Array, Values

Spectrum = NDArray[np.complexfloating]


def eigenvalues(conditions: Conditions, states: Array, sets: Array | Values) -> Spectrum:
    """Largest real part first. A conserved total is no direction of change and is left out."""
    basis = conditions.structure.free_directions
    jacobians = conditions.model.system.jacobian()(states, sets)
    # A root's slope is infinite at zero; a huge finite one gives the same verdict.
    jacobians = basis.T @ np.nan_to_num(jacobians, posinf=1e100, neginf=-1e100) @ basis
    return np.sort_complex(np.linalg.eigvals(jacobians))[..., ::-1]


def margins(spectrum: Spectrum, order: float) -> Array:
    """Negative where |arg λ| > order·π/2 (Matignon's criterion). At order 1 this is Re λ."""
    angle = (1 - order) * math.pi / 2
    return spectrum.real * math.cos(angle) - np.abs(spectrum.imag) * math.sin(angle)


def verdicts(spectrum: Spectrum, order: float) -> Array:
    """-1 for stable, 1 for unstable, and 0 where rounding cannot tell them apart."""
    worst = margins(spectrum, order).max(axis=-1, initial=-np.inf)
    rounding = 1e-14 * np.abs(spectrum).max(axis=-1, initial=0)
    return np.where(np.abs(worst) <= rounding, 0.0, np.sign(worst))
