"""Endemic equilibria, found by scanning the number of people affected.

Hold that number at a level `a` by adding recruitment at the rate u·a. The model's own equilibria
are the levels at which u(a) = 0. Two equilibria beside a fold are then two zeros of one smooth
function on either side of an extremum, which a scan separates however close they are.
"""

import numpy as np
from scipy.optimize import brentq

from models.analysis import scan_loop
from models.analysis.conditions import Conditions
from models.analysis.newton import polish, workspace
from models.analysis.scan_loop import FORCING, LOG_LEVEL, STATE
from models.base import budget
from models.base.arrays import Array

# As multiples of the population; dense where most equilibria lie.
_LEVELS = np.concatenate(
    [np.logspace(-12, -4, 5), np.geomspace(1e-3, 1.5, 26), np.logspace(0.5, 6, 7)]
)


class LevelScan:
    """Unless it is `complete`, some feasible levels were out of its reach."""

    def __init__(self, conditions: Conditions, drug_free: Array) -> None:
        budget.check()
        model, size = conditions.model, len(drug_free)
        self._conditions = conditions
        self._code = conditions.system.linearisation().machine_code()
        self._scan = (
            self._code.address,
            conditions.time,
            np.array(conditions.values, float),
            float(drug_free.sum() or sum(conditions.anchor) or 1.0),
            *workspace(conditions, np.ones(size, bool)),
        )
        route = model.stoichiometry[:, model.new_case_flows[0]].copy()
        rows = np.empty((len(_LEVELS) + scan_loop.SPARE_ROWS, STATE + size))
        count, self.complete, self._noise = scan_loop.scan_levels(
            *self._scan, route, _LEVELS, drug_free, rows
        )
        self._rows = rows[:count]

    def equilibria(self) -> list[Array]:
        """The states at the zeros of u."""
        positive = self._rows[:, FORCING] > 0
        crossings = (positive[:-1] != positive[1:]).nonzero()[0]
        found = (self._locate(self._rows[at], self._rows[at + 1]) for at in crossings)
        return [state for state in found if state is not None]

    def _locate(self, left: Array, right: Array) -> Array | None:
        def row_at(share: float) -> Array:
            budget.check()
            row = left + share * (right - left)
            scan_loop.hold_level(*self._scan, row)
            return row

        guess = left + left[FORCING] / (left[FORCING] - right[FORCING]) * (right - left)
        state = polish(self._conditions, guess[STATE:])
        affected = self._conditions.model.affected_mask
        if state is not None and left[LOG_LEVEL] <= np.log(state @ affected) <= right[LOG_LEVEL]:
            return state
        try:
            row = row_at(brentq(lambda share: row_at(share)[FORCING], 0, 1, xtol=1e-13))
        except (ValueError, RuntimeError):
            return None
        # A change of sign can be a pole instead of a zero.
        zero = max(1e-6 * abs(left[FORCING]), 1e-6 * abs(right[FORCING]), self._noise)
        return row[STATE:] if abs(row[FORCING]) <= zero else None
