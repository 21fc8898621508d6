"""How far a fit can be trusted: intervals, and warnings in plain words."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from models.analysis.observations import Observations
from models.analysis.posterior import Posterior
from models.analysis.search_space import Space
from models.base.arrays import Array, Mask
from models.base.numbers import percent, quoted

# Both lie above the noise that the solvers leave in a finite difference, about 1e-5.
_NO_EFFECT = 1e-4
_INDISTINGUISHABLE = 1e-4


@dataclass(frozen=True)
class Spread:
    """In search coordinates. `equally_good` is the ratio of costs that the noise cannot resolve."""

    half_widths: Array
    correlations: Array
    without_effect: Mask
    equally_good: float

    def offsets(
        self, random: np.random.Generator, count: int, widest: Array | float = np.inf
    ) -> Array:
        """Normal steps from the estimates, 95% of them within the intervals or within `widest`."""
        strengths, directions = np.linalg.eigh(self.correlations)
        root = directions * np.sqrt(np.maximum(strengths, 1e-10))
        steps = random.standard_normal((count, len(strengths))) @ root.T
        return steps * np.clip(self.half_widths, 1e-9, widest) / ndtri(0.975)


def spread(slopes: Array, residuals: Array, weights: Array, least_variance: float) -> Spread:
    """95% intervals from the linearised fit.

    Noise may be of one size or grow with the level, so each variance is the larger of the
    classical estimate and the heteroscedasticity-consistent HC3. The `weights` sum to the number
    of independent values. The residuals of counts vary by at least `least_variance`.
    """
    count, size = slopes.shape
    norms = np.linalg.norm(slopes, axis=0)
    without_effect = norms < _NO_EFFECT * np.sqrt(count)
    norms[without_effect] = 1.0
    left, strengths, right = np.linalg.svd(slopes / norms * ~without_effect, full_matrices=False)
    blind = strengths < _INDISTINGUISHABLE
    response = (right.T / np.maximum(strengths, 1e-12)) @ left.T / norms[:, None]
    leverage = (left**2).sum(axis=1).clip(max=0.99)
    classical = response @ response.T
    robust = ((response * residuals / (1 - leverage)) ** 2).sum(axis=1)
    noise = max(residuals @ residuals / (count - size), least_variance)
    freedom = max(weights.sum() - size, 1)
    repeats = (count - size) / freedom * weights.sum() / count / weights.max()
    variances = np.maximum(classical.diagonal() * noise, robust) * repeats
    quantile = float(stdtrit(freedom, 0.975))
    half_widths = quantile * np.sqrt(variances)
    half_widths[without_effect | (np.abs(right[blind]) > 0.05).any(axis=0)] = np.inf
    deviations = np.sqrt(classical.diagonal())
    return Spread(
        half_widths,
        classical / np.outer(deviations, deviations),
        without_effect,
        1 + quantile**2 / freedom,
    )


def spoken(name: str) -> str:
    return name.replace("init.", "the start of ").removeprefix("par.")


def undetermined(
    names: list[str], log: list[bool], found: Spread, rivals: list[Array]
) -> list[str]:
    """`rivals` are the offsets of other optima that fit equally well."""
    warnings = [
        f"The data cannot determine {name}: it has no effect on what was observed."
        for name, idle in zip(names, found.without_effect, strict=True)
        if idle
    ]
    wide = (found.half_widths > np.where(log, np.log(2), 0.25)) & ~found.without_effect
    linked = (np.abs(found.correlations) > 0.9) & ~found.without_effect
    groups = dict.fromkeys(tuple(np.array(names)[linked[index]]) for index in np.flatnonzero(wide))
    for group in (g for g in groups if not any(set(g) < set(other) for other in groups)):
        if len(group) > 1:
            warnings.append(
                f"The data cannot tell {', '.join(group[:-1])} and {group[-1]} apart: a change in "
                "one is offset by the rest. Fix one of them, or observe something more."
            )
        else:
            warnings.append(f"The data say little about {group[0]}: its interval is very wide.")
    if any((np.abs(offset) > np.maximum(2 * found.half_widths, 0.05)).any() for offset in rivals):
        warnings.append(
            "Quite different values fit about as well, so the data cannot tell them apart and "
            "the intervals understate the doubt."
        )
    return warnings


def poor_fit(observations: Observations, predictions: list[Array], counts: bool) -> list[str]:
    warnings = []
    for item, predicted in zip(observations.series, predictions, strict=True):
        residuals = item.values - predicted
        squares = float(residuals @ residuals)
        miss = np.sqrt(squares / len(residuals)) / (item.values.mean() or 1.0)
        # Neighbouring rolling totals share their noise, so those a window apart are compared.
        lag = round(item.overlap)
        persistence = residuals[lag:] @ residuals[:-lag] / max(squares, 1e-300)
        patterned = miss > 0.002 and persistence > max(0.5, 2.5 / np.sqrt(len(residuals) / lag))
        # Small counts scatter widely about even the true model.
        chance = 2 / np.sqrt(item.values.mean() or 1.0) if counts else 0
        if miss > 0.25 + chance or patterned:
            pattern = ", and for long stretches to one side" if patterned else ""
            warnings.append(
                f"The model fits {quoted(item.column)} poorly: it typically misses by "
                f"{percent(miss, 2)} of the average value{pattern}. The intervals assume that "
                "the model is right, so they are too narrow."
            )
    return warnings


def on_bounds(space: Space, point: Array) -> list[str]:
    close = np.minimum(point - space.low, space.high - point) < 1e-3
    return [
        f"The estimate of {spoken(name)} sits on a bound of the search, {value:.4g}. The data "
        "would push it further, so neither it nor its interval can be trusted."
        for name, value, is_close in zip(space.names, space.values(point), close, strict=True)
        if is_close
    ]


def unconverged(posterior: Posterior, names: list[str]) -> list[str]:
    unsettled = [names[i] if i < len(names) else "the dispersion" for i in posterior.unsettled()]
    if not unsettled:
        return []
    return [
        f"The sampler did not settle on a range for {', '.join(dict.fromkeys(unsettled))}: its "
        "runs still disagree, so the intervals and bands are rough and may be too narrow. Free "
        "fewer quantities, or narrow their bounds."
    ]
