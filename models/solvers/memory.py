"""The memory of a Caputo derivative, held in a fixed number of fading modes.

The kernel t^(α-1)/Γ(α) equals sin(πα)/π times the integral of λ^(-α) exp(-λt) over λ. The
trapezoid rule in log λ, at the rates λ = 2^k, turns this into a sum of exponentials with a
relative error near 1e-6. Each exponential's share of the past can be updated step by step, so a
step costs the same however long the past is. Time is measured in horizons.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import factorial, gammainc, roots_jacobi

from models.base.arrays import Array

# The five Radau points of a step. The last is its end, which is what damps stiff components.
NODES = np.append((roots_jacobi(4, 1, 0)[0] + 1) / 2, 1.0)
POWERS = np.arange(len(NODES))
SHORTEST_STEP = 2.0**-190

# The first mode stands for all the slower ones, which do not fade within a horizon.
_RATES = np.append(0.0, 2.0 ** np.arange(-24, 202))
_BASIS_FROM_END = np.linalg.inv(np.vander(1 - NODES, increasing=True))


@lru_cache(maxsize=512)
def _step_tables(step: float) -> tuple[Array, Array]:
    """How far each mode has faded at each node, and what each node's slope adds to it."""
    exponent = np.clip(_RATES * step, 1e-30, 1e30)[:, None]
    moments = factorial(POWERS) * gammainc(POWERS + 1, exponent) / exponent ** (POWERS + 1)
    return np.exp(-np.outer(NODES, _RATES * step)), step * moments @ _BASIS_FROM_END


class Memory:
    def __init__(self, order: float, size: int) -> None:
        weights = math.log(2) * _RATES ** (1 - order)
        weights[0] = weights[1] / math.expm1((1 - order) * math.log(2))
        self._weights = (math.sin(math.pi * (1 - order)) / math.pi * weights)[:, None]
        self._modes = np.zeros((len(_RATES), size))

    def recall(self, step: float) -> Array:
        """The fractional integral of all earlier steps, at each node of the next one."""
        return _step_tables(step)[0] @ self._modes

    def absorb(self, step: float, slopes: Array) -> None:
        fading, gain = _step_tables(step)
        self._modes = fading[-1, :, None] * self._modes + self._weights * (gain @ slopes)
