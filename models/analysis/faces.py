"""The sets of compartments that can hold people for ever while all the others stay empty.

With two drugs there are three: the first alone, the second alone, and both. An equilibrium fills
exactly one such face.
"""

import threading
from collections.abc import Hashable

import numpy as np
from cachetools import LRUCache, cached
from scipy.sparse.csgraph import connected_components

from models.analysis.conditions import Conditions
from models.base.arrays import Array, Mask
from models.solvers.problem import dormant

_MOST_FACES = 32


def fillable(conditions: Conditions, state: Array) -> Mask:
    """The compartments that hold people now or will."""
    return ~dormant(conditions.system.rhs(), conditions.values, state)


def _lasting(conditions: Conditions, present: Mask, probe: Array) -> Mask:
    """Without the compartments that people only leave, and which therefore empty."""
    model = conditions.model
    while True:
        rates = np.nan_to_num(conditions.system.rates()(probe * present, conditions.values))
        moves = (model.stoichiometry * np.sign(rates))[:, rates != 0]
        enters, leaves = moves > 0, moves < 0
        _, labels = connected_components(leaves @ enters.T, connection="strong")
        members = labels == np.arange(labels.max() + 1)[:, None]
        gained, lost = members @ enters, members @ leaves
        draining = (lost & ~gained).any(axis=1) & ~(gained & ~lost).any(axis=1)
        emptied = present & draining[labels]
        if not emptied.any():
            return present
        present = present & ~emptied


def small_state(conditions: Conditions) -> Array:
    """So small that a rate such as r*S*(1 - S/K) has the sign that it has among few people."""
    size = len(conditions.anchor)
    return (1 + np.arange(size) / size) * 1e-3 * (sum(conditions.anchor) or 1.0) / size


def _wiring(conditions: Conditions, base: Mask) -> Hashable:
    """Faces turn only on which flows run, in which direction, and on what each depends."""
    system, at = conditions.system, (small_state(conditions), conditions.values)
    signs = np.sign(system.rates()(*at)), system.rate_gradients()(*at) != 0
    patterns = (*signs, base, conditions.structure.tallies)
    return (conditions.model.key, *(pattern.tobytes() for pattern in patterns))


@cached(LRUCache(32), key=_wiring, lock=threading.Lock())
def faces(conditions: Conditions, base: Mask) -> list[Mask]:
    """The faces with somebody affected that can be reached by adding cases to `base`."""
    affected, size, probe = conditions.model.affected_mask, len(base), small_state(conditions)
    seeds = [base, *(base | (np.arange(size) == index) for index in np.flatnonzero(affected))]
    singles = list({tuple(fillable(conditions, probe * seed).tolist()): None for seed in seeds})
    reached = dict.fromkeys([*singles, tuple(fillable(conditions, probe * (base | affected)))])
    for single in singles:
        for known in list(reached):
            if len(reached) < _MOST_FACES:
                both = np.logical_or(single, known)
                if tuple(both.tolist()) not in reached:
                    reached[tuple(fillable(conditions, probe * both).tolist())] = None
    lasting = (_lasting(conditions, np.array(face), probe) for face in reached)
    counted = {tuple((face & ~conditions.structure.tallies).tolist()): None for face in lasting}
    return [np.array(face) for face in counted if (affected & face).any()]
