"""Random numbers within compiled loops. A stream is four words of state, one stream for each run.

NumPy's and Numba's own generators are reached through calls that cost more than the numbers do.
"""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import inlined, inner

# The ziggurat's layers of equal area under exp(-x²/2), and where the lowest one's tail begins.
_LAYERS = 256
_TAIL = 3.6541528853610088
# Below this mean, counting up from zero is quicker than the expansion and its checks.
_LEAST_FOR_EXPANSION = 3.0
_MOST_COUNTED = 100.0
_NEGLIGIBLE = 1e-17


def _ziggurat() -> tuple[Array, Array]:
    """Each layer's width, and the height at which it begins, from the lowest up."""
    base = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * base + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    widths, heights = [area / base, _TAIL], [0.0, base]
    while len(widths) < _LAYERS:
        heights.append(heights[-1] + area / widths[-1])
        widths.append(math.sqrt(-2 * math.log(heights[-1])))
    return np.array([*widths, 0.0]), np.array([*heights, 1.0])


_WIDTHS, _HEIGHTS = _ziggurat()


def streams(seed: int, count: int) -> Array:
    """A run's stream does not depend on how many others there are."""
    return np.random.SFC64(seed).random_raw((count, 4))


@inlined
def _word(stream: Array) -> np.int64:
    """By Doty-Humphrey's SFC64, as in NumPy."""
    word = stream[0] + stream[1] + stream[3]
    stream[0] = stream[1] ^ (stream[1] >> np.uint64(11))
    stream[1] = stream[2] + (stream[2] << np.uint64(3))
    stream[2] = ((stream[2] << np.uint64(24)) | (stream[2] >> np.uint64(40))) + word
    stream[3] += np.uint64(1)
    return np.int64(word)


@inlined
def uniform(stream: Array) -> float:
    """Strictly between 0 and 1."""
    return float(((_word(stream) >> 12) + 0.5) * 2.0**-52 + 0.5)


@inlined
def normal(stream: Array) -> float:
    """By Marsaglia and Tsang, "The Ziggurat Method for Generating Random Variables"."""
    while True:
        word = _word(stream)
        layer = word & (_LAYERS - 1)
        x = float((word >> 11) * 2.0**-52 * _WIDTHS[layer])
        if abs(x) < _WIDTHS[layer + 1]:
            return x
        while layer == 0:
            beyond = -math.log(uniform(stream)) / _TAIL
            if -2 * math.log(uniform(stream)) > beyond * beyond:
                return math.copysign(_TAIL + beyond, x)
        height = _HEIGHTS[layer] + uniform(stream) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if height < math.exp(-x * x / 2):
            return x


@inlined
def _count_up(left: float, mean: float, count: float, chance: float, most: float) -> float:
    """On from `count`, which has this `chance`, until the chances have used up what is `left`."""
    while left > chance and count < most:
        left -= chance
        count += 1
        chance *= mean / count
    return count


@inner
def _quantile_between(score: float, mean: float, least: float, most: float) -> float:
    """By adding up the distribution itself."""
    chance = math.exp(least * math.log(mean) - mean - math.lgamma(least + 1))
    below, term, count = 0.0, chance, least
    while count > 0 and term > _NEGLIGIBLE * below:
        term *= count / mean
        below += term
        count -= 1
    return _count_up(math.erfc(-score / math.sqrt(2)) / 2 - below, mean, least, chance, most)


@inlined
def poisson_quantile(score: float, mean: float) -> float:
    """The count that stands in its distribution where `score` stands in the normal one.

    The expansion and its error are from Giles, "Algorithm 955: Approximation of the Inverse Poisson
    Cumulative Distribution Function". His bound is doubled here, so that it holds in the far tails
    too. Only where it leaves the count in doubt is the distribution added up.
    """
    root, square, inverse = math.sqrt(mean), score * score, 1 / mean
    skew = (2 + square) * (1 / 6) * (1 - score * root * inverse * (1 / 12))
    estimate = mean + root * score + skew
    error = (1 / 20 + square * (1 / 40 + square * (1 / 80))) * inverse
    least, most = max(0.0, np.floor(estimate - error)), np.floor(estimate + error)
    return least if least >= most else _quantile_between(score, mean, least, most)


@inlined
def poisson(stream: Array, mean: float) -> float:
    if mean < _LEAST_FOR_EXPANSION:
        return _count_up(uniform(stream), mean, 0.0, math.exp(-mean), _MOST_COUNTED)
    return poisson_quantile(normal(stream), mean)
