"""Random numbers within compiled loops. A stream is four words of state, one stream for each run.

NumPy's and Numba's own generators are reached through calls that cost more than the numbers do.
"""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import inner

_LEAST_FOR_REJECTION = 10.0
_RECIPROCALS = 1 / np.arange(1, 101)


def streams(seed: int, count: int) -> Array:
    """A run's stream does not depend on how many others there are."""
    return np.random.SFC64(seed).random_raw((count, 4))


@inner
def uniform(stream: Array) -> float:
    """Strictly between 0 and 1, by Doty-Humphrey's SFC64, as in NumPy."""
    word = stream[0] + stream[1] + stream[3]
    stream[0] = stream[1] ^ (stream[1] >> np.uint64(11))
    stream[1] = stream[2] + (stream[2] << np.uint64(3))
    stream[2] = ((stream[2] << np.uint64(24)) | (stream[2] >> np.uint64(40))) + word
    stream[3] += np.uint64(1)
    return float((np.int64(word >> np.uint64(12)) + 0.5) * 2.0**-52)


@inner
def _log_chance(count: float, mean: float) -> float:
    if count < _LEAST_FOR_REJECTION:
        return count * math.log(mean) - mean - math.lgamma(count + 1)
    # Stirling's series, arranged so that a huge mean loses no digits.
    rest = (1 / 12 - 1 / (360 * count * count)) / count + 0.5 * math.log(2 * math.pi * count)
    return count * math.log1p((mean - count) / count) + (count - mean) - rest


@inner
def poisson(stream: Array, mean: float) -> float:
    """By inversion for a small mean. Otherwise by the method, and with the constants, of Hörmann,
    "The Transformed Rejection Method for Generating Poisson Random Variables"."""
    if mean < _LEAST_FOR_REJECTION:
        chance, left, count = math.exp(-mean), uniform(stream), 0
        while left > chance and count < len(_RECIPROCALS):
            left -= chance
            chance *= mean * _RECIPROCALS[count]
            count += 1
        return float(count)
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        drawn = float(math.floor((2 * a / edge + b) * u + mean + 0.43))
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return drawn
        if drawn >= 0 and (edge >= 0.013 or v <= edge):
            hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            if math.log(v * hat) <= _log_chance(drawn, mean):
                return drawn
