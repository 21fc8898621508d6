"""The sets of compartments that can hold people for ever while all the others stay empty.

With two drugs there are three: the first alone, the second alone, and both. An equilibrium fills
exactly one such face.
"""

import numpy as np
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


def faces(conditions: Conditions, base: Mask) -> list[Mask]:
    """The faces with somebody affected that can be reached by adding cases to `base`."""
    affected, size = conditions.model.affected_mask, len(base)
    # Small, so that a rate such as r*S*(1 - S/K) has the sign that it has in a small population.
    probe = np.linspace(1e-3, 2e-3, size) * (sum(conditions.anchor) or 1.0) / size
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
