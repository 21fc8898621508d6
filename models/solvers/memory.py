"""The memory of a Caputo derivative, held in a fixed number of fading modes.

The kernel t^(α-1)/Γ(α) equals sin(πα)/π times the integral of λ^(-α) exp(-λt) over λ. The
trapezoid rule in log λ, at the rates λ = 2^k, turns this into a sum of exponentials with a
relative error near 1e-6 (McLean, "Exponential Sum Approximations for t^(-β)"). Each exponential's
share of the past can be updated step by step, so a step costs the same however long the past is.
Time is measured in horizons.

As each rate is twice the one before, each mode's factors follow from the last without an `exp`.
"""

import math

import numpy as np

from models.base.arrays import Array
from models.base.compiled import inner

# The five Radau points of a step. The last is its end, which is what damps stiff components.
_ROOTS = np.polynomial.Legendre([0, 0, 0, 0, -1, 1]).roots().astype(float)
NODES = np.append((_ROOTS[:-1] + 1) / 2, 1.0)
POINTS = len(NODES)
SHORTEST_STEP = 2.0**-190

# The first mode stands for all the slower ones, which do not fade within a horizon.
_RATES = np.append(0.0, 2.0 ** np.arange(-24, 202))
_BASIS_FROM_END = np.linalg.inv(np.vander(1 - NODES, increasing=True))
_BINOMIALS = np.array([[float(math.comb(n, k)) for k in range(POINTS)] for n in range(POINTS)])
_HALVES = 0.5 ** np.arange(1, POINTS + 1)
# Past this product of rate and time, nothing is left of what came before.
_FORGOTTEN = 40.0
# Past this one, only the slope at the step's very end counts.
_INSTANT = 1e17

# The rows of a memory: the moments and fading of the last step, the weights, then the modes of
# each compartment.
_FADING, _WEIGHTS, _MODES = POINTS, POINTS + 1, POINTS + 2


def empty(order: float, size: int) -> Array:
    memory = np.zeros((_MODES + size, len(_RATES)))
    weights = math.log(2) * _RATES ** (1 - order)
    weights[0] = weights[1] / math.expm1((1 - order) * math.log(2))
    memory[_WEIGHTS] = math.sin(math.pi * (1 - order)) / math.pi * weights
    return memory


@inner
def forget(memory: Array) -> None:
    for row in range(_MODES, len(memory)):
        for mode in range(len(_RATES)):
            memory[row, mode] = 0.0


@inner
def recall(memory: Array, step: float, start: Array, out: Array) -> None:
    """`start` plus the fractional integral of all earlier steps, at each node of the next one."""
    fading = memory[_FADING]
    for node in range(POINTS):
        lost, count = -math.expm1(-_RATES[1] * step * NODES[node]), 1
        fading[0] = 1.0
        while count < len(_RATES) and _RATES[count] * step * NODES[node] < _FORGOTTEN:
            fading[count] = 1 - lost
            lost *= 2 - lost
            count += 1
        for index in range(len(start)):
            total = 0.0
            for mode in range(count):
                total += fading[mode] * memory[_MODES + index, mode]
            out[node, index] = start[index] + total


@inner
def _tabulate(memory: Array, step: float) -> None:
    """For each mode, exp(-z) and the integrals of s^k exp(-zs) from 0 to 1, at z = rate·step."""
    slowest = _RATES[1] * step
    lost = -math.expm1(-slowest)
    for power in range(POINTS):
        memory[power, 0] = 1 / (power + 1)
        memory[power, 1] = 1 / (power + 1) - slowest / (power + 2)
    memory[_FADING, 0] = 1.0
    for mode in range(1, len(_RATES)):
        fading = 1 - lost
        memory[_FADING, mode] = fading
        lost *= 2 - lost
        if mode + 1 == len(_RATES):
            break
        if _RATES[mode] * step > _INSTANT:
            memory[0, mode + 1] = memory[0, mode] / 2
            for power in range(1, POINTS):
                memory[power, mode + 1] = 0.0
            continue
        for power in range(POINTS):
            shifted = 0.0
            for lower in range(POINTS):
                shifted += _BINOMIALS[power, lower] * memory[lower, mode]
            memory[power, mode + 1] = _HALVES[power] * (memory[power, mode] + fading * shifted)


@inner
def _coefficient(slopes: Array, index: int, power: int) -> float:
    total = 0.0
    for node in range(POINTS):
        total += _BASIS_FROM_END[power, node] * slopes[node, index]
    return total


@inner
def absorb(memory: Array, step: float, slopes: Array, scale: float) -> None:
    """Add a step, over which the slope is `scale` times the polynomial through `slopes`."""
    _tabulate(memory, step)
    for index in range(slopes.shape[1]):
        modes = memory[_MODES + index]
        for mode in range(len(modes)):
            modes[mode] *= memory[_FADING, mode]
        for power in range(POINTS):
            gain = step * scale * _coefficient(slopes, index, power)
            for mode in range(len(modes)):
                modes[mode] += gain * memory[power, mode] * memory[_WEIGHTS, mode]
