"""How data scatter about a model: alike in each column, or as counts do."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, xlog1py, xlogy

from models.analysis.observations import Observations
from models.base.arrays import Array

# The variance of a count with mean m is m + m²/dispersion. At the top it is as good as Poisson.
LOG_DISPERSION = (np.log(1e-2), np.log(1e6))
_LEAST_MEAN = 1e-9
_SOLVER_NOISE = 1e-6


def _along(observations: Observations, by_series: Array) -> Array:
    return np.repeat(by_series, [len(item.t) for item in observations.series], axis=-1)


def weights(observations: Observations) -> Array:
    """Rolling totals tell the same events many times, so each counts for only a part."""
    return _along(observations, np.array([1 / item.overlap for item in observations.series]))


class Normal:
    """Each column is divided by its size, so that all count alike."""

    def __init__(self, observations: Observations) -> None:
        self._data, self._weights = observations.values, weights(observations)
        sizes = np.array([item.values.mean() or 1.0 for item in observations.series])
        self._sizes = _along(observations, sizes)
        self.nuisance = np.empty(0)

    def residuals(self, predictions: Array) -> Array:
        return (predictions - self._data) / self._sizes

    def log_likelihood(self, predictions: Array, nuisance: Array) -> Array:
        """With the noise's size integrated out, flat on its log scale."""
        squares = (self.residuals(predictions) ** 2 + _SOLVER_NOISE**2) @ self._weights
        return -self._weights.sum() / 2 * np.log(squares)


class Counts:
    """Negative binomial. `nuisance` holds the logarithm of each column's dispersion."""

    def __init__(self, observations: Observations) -> None:
        self._observations = observations
        self._data, self._weights = observations.values, weights(observations)
        self.nuisance = np.full(len(observations.series), np.log(10.0))

    def residuals(self, predictions: Array) -> Array:
        """Deviance residuals: least squares on them maximises the likelihood."""
        data, mean = self._data, np.maximum(predictions, _LEAST_MEAN)
        k = _along(self._observations, np.exp(self.nuisance))
        deviance = xlogy(data, data / mean) - xlog1py(data + k, (data - mean) / (mean + k))
        return np.sign(mean - data) * np.sqrt(2 * np.maximum(deviance, 0))

    def log_likelihood(self, predictions: Array, nuisance: Array) -> Array:
        data, mean = self._data, np.maximum(predictions, _LEAST_MEAN)
        k = _along(self._observations, np.exp(nuisance))
        ways = -betaln(k, data + 1) - np.log(data + k)
        return (ways - k * np.log1p(mean / k) - data * np.log1p(k / mean)) @ self._weights

    def fit_dispersions(self, predictions: Array) -> None:
        def cost(value: float, index: int) -> float:
            trial = self.nuisance.copy()
            trial[index] = value
            return -float(self.log_likelihood(predictions, trial))

        for index in range(len(self.nuisance)):
            self.nuisance[index] = minimize_scalar(cost, bounds=LOG_DISPERSION, args=(index,)).x
