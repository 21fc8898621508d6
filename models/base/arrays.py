"""Array types and the few linear-algebra helpers that several analyses share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgeev, dgesv

Array = NDArray[Any]  # floats; complex only within complex-step differentiation
Mask = NDArray[np.bool_]
Values = tuple[float, ...]


def _are_real(*arrays: Array) -> bool:
    return all(array.size and array.dtype == float for array in arrays)


def solve_each(matrices: Array, right_sides: Array) -> Array:
    """Solve a stack of linear systems. A singular one gives NaN instead of failing them all."""
    if matrices.shape[:-2] == right_sides.shape[:-2] == (1,) and _are_real(matrices, right_sides):
        *_, solution, failure = dgesv(matrices[0], right_sides[0])  # quicker, as in `spectra`
        if not failure:
            return solution[None]
    try:
        return np.linalg.solve(matrices, right_sides)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.slogdet(matrices).sign) > 0)[..., None, None]
        safe = np.where(singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(singular, np.nan, np.linalg.solve(safe, right_sides))


def spectra(matrices: Array) -> Array:
    """The complex eigenvalues of finite real matrices.

    For a single small one, NumPy's checks take several times as long as LAPACK's work.
    """
    size = matrices.shape[-1]
    if size == 1:
        return matrices[..., 0].astype(complex)
    if size and matrices.size == size**2:
        real, imaginary, _, _, failure = dgeev(matrices.reshape(size, size), 0, 0)
        if not failure:
            return (real + 1j * imaginary).reshape(matrices.shape[:-1])
    return np.linalg.eigvals(matrices).astype(complex)


def agree(one: Array, other: Array, share: float) -> bool:
    """Whether each entry is within this share of the other's. Quicker than `np.allclose`."""
    return bool((np.abs(one - other) <= share * np.abs(other)).all())


def least_step(matrices: Array, residuals: Array) -> Array:
    """The shortest Newton steps for a stack of systems that may be singular or overdetermined."""
    usable = np.all(np.isfinite(matrices), axis=(-2, -1))
    matrices = np.where(usable[..., None, None], matrices, 0.0)
    # Rows are equilibrated so that a slow flow is not mistaken for a missing one.
    rows = np.abs(matrices).max(axis=-1, keepdims=True)
    rows[rows == 0] = 1.0
    step = np.linalg.pinv(matrices / rows, rcond=1e-13) @ (residuals[..., None] / rows)
    return np.where(usable[..., None], step[..., 0], np.nan)


def quantiles(values: Array, shares: Values) -> list[Array]:
    """As `np.quantile` along the last axis, which is sorted in place: that is much quicker."""
    values.sort(axis=-1)
    last, found = values.shape[-1] - 1, []
    for share in shares:
        place, weight = divmod(share * last, 1)
        below, above = (values[..., min(int(place) + more, last)].astype(float) for more in (0, 1))
        found.append(below + weight * (above - below))
    return found


def finite(values: Array, infinity: float = 0.0) -> Array:
    """With zero for NaN and ±`infinity` for the infinite. Quicker than `np.nan_to_num`."""
    if np.isfinite(values).all():
        return values
    return np.nan_to_num(values, posinf=infinity, neginf=-infinity)
