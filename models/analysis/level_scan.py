"""Endemic equilibria, found by scanning the number of people affected.

Hold that number at a level `a` by adding recruitment at the rate u·a. The model's own equilibria
are the levels at which u(a) = 0. Two equilibria beside a fold are then two zeros of one smooth
function on either side of an extremum, which a scan separates however close they are.
"""

import numpy as np
from scipy.optimize import brentq

from models.analysis import iteration
from models.analysis.conditions import Conditions
from models.analysis.newton import polish, workspace
from models.base import budget
from models.base.arrays import Array, Mask, finite

# As multiples of the population; dense where most equilibria lie.
_LEVELS = np.concatenate(
    [np.logspace(-12, -4, 5), np.geomspace(1e-3, 1.5, 26), np.logspace(0.5, 6, 7)]
)
_MOST_APPROACHES = 12
_MOST_EXTREMA = 16  # more than this is noise, which refining would only multiply


class LevelScan:
    """Each row of the scan holds: log a, u, du/dlog a, then the state."""

    def __init__(self, conditions: Conditions, drug_free: Array) -> None:
        model = conditions.model
        self.conditions, self.affected = conditions, model.affected_mask
        self._code = conditions.system.linearisation().machine_code()
        self._values = np.array(conditions.values, float)
        self._scratch = workspace(conditions, np.ones(len(drug_free), bool))
        self.route = model.stoichiometry[:, model.new_case_flows[0]].copy()
        self.population = float(drug_free.sum() or sum(conditions.anchor) or 1.0)
        levels = self.population * _LEVELS
        guesses = np.where(self.affected, levels[:, None] / self.affected.sum(), drug_free)
        rows = self._solve(np.log(levels), guesses)
        feasible = self._feasible(rows)
        self.rows = rows[feasible]
        beyond = int(feasible.argmin())  # the lowest level that cannot be held, if there is one
        self.complete = bool(feasible.all())
        if beyond:
            self.complete = self._reach_highest_level(rows[beyond - 1], rows[beyond])
            self.complete &= not feasible[beyond:].any()
        slopes = conditions.system.jacobian()(drug_free, self._values).diagonal()
        self.noise = 1e-14 * np.abs(finite(slopes, 1e308)).max()
        if (np.abs(self.rows[:, 1]) <= self.noise).sum() > len(levels) / 4:
            # Every level is an equilibrium, as when nobody leaves: u is only rounding noise.
            self.complete, self.rows = False, self.rows[:0]
        for _ in range(12):
            if not self._resolve_extrema():
                break

    def _solve(self, log_levels: Array, states: Array) -> Array:
        budget.check()
        rows = np.empty((len(states), 3 + states.shape[1]))
        rows[:, 0], rows[:, 3:] = log_levels, states
        model = (self._code.address, self.conditions.time, self._values, self.route)
        iteration.hold_levels(*model, self.population, rows, *self._scratch)
        return rows

    def _feasible(self, rows: Array) -> Mask:
        scale = np.where(self.affected, np.exp(rows[:, :1]), self.population)
        return np.isfinite(rows.sum(axis=1)) & ((rows[:, 3:] / scale).min(axis=1) >= -1e-12)

    def _reach_highest_level(self, inside: Array, outside: Array) -> bool:
        """Add levels up to the one that empties a compartment; False if that was not reached.

        Beyond it u can have a pole, where a total passes zero, which would cancel the change of
        sign at a zero just below.
        """
        added = []
        for _ in range(_MOST_APPROACHES):
            low, high = np.exp([inside[0], outside[0]])
            emptied = outside[3:] < -1e-12 * self.population
            share = 0.5
            if np.isfinite(outside).all() and emptied.any():
                # States are often linear in the level, and then this lands right at the end.
                share = (inside[3:] / (inside[3:] - outside[3:]))[emptied].min() * (1 - 1e-13)
            if share * (high - low) < 1e-11 * low:
                break
            guess = inside[3:] + share * finite(outside[3:] - inside[3:])
            row = self._solve(np.log([low + share * (high - low)]), guess[None])
            if not self._feasible(row)[0]:
                outside = row[0]
                continue
            inside = row[0]
            added.append(inside)
            if (inside[3:][emptied] < 1e-11 * self.population).any():
                break
        else:
            added.append(inside * np.nan)
        rows = np.vstack([self.rows, *added])
        reached = np.isfinite(rows).all(axis=1)
        self.rows = rows[reached][np.argsort(rows[reached, 0])]
        return bool(reached.all())

    def _solve_between(self, left: Array, right: Array, share: Array) -> Array:
        rows = left + share[:, None] * (right - left)
        return self._solve(rows[:, 0], rows[:, 3:])

    def _cubics(self) -> tuple[Array, Array, Array, Array]:
        """Hermite's cubic for u on each interval, in powers of the share of the interval."""
        width, rise = np.diff(self.rows[:, 0]), np.diff(self.rows[:, 1])
        first, last = self.rows[:-1, 2] * width, self.rows[1:, 2] * width
        return self.rows[:-1, 1], first, 3 * rise - 2 * first - last, first + last - 2 * rise

    def _resolve_extrema(self) -> bool:
        """Add a level at each extremum that may hide two zeros; False when there is none."""
        c0, c1, c2, c3 = self._cubics()
        pivot = -(c2 + np.copysign(np.sqrt(c2 * c2 - 3 * c1 * c3), c2))
        shares = np.array([pivot / (3 * c3), c1 / pivot])
        heights = c0 + shares * (c1 + shares * (c2 + shares * c3))
        ends = self.rows[1:, 1]
        inside = (shares > 1e-9) & (shares < 1 - 1e-9)
        dips = heights * np.sign(c0) < 0.7 * np.minimum(np.abs(c0), np.abs(ends))
        suspect = inside & np.where(c0 * ends > 0, dips, inside.all(axis=0))
        if not 0 < suspect.sum() <= _MOST_EXTREMA:
            return False
        at = np.nonzero(suspect)[1]
        added = self._solve_between(self.rows[at], self.rows[at + 1], shares[suspect])
        added = added[self._feasible(added)]
        rows = np.concatenate([self.rows, added])
        self.rows = rows[np.argsort(rows[:, 0])]
        return bool(len(added))

    def equilibria(self) -> list[Array]:
        """The states at the zeros of u."""
        positive = self.rows[:, 1] > 0
        crossings = np.flatnonzero(positive[:-1] != positive[1:])
        found = (self._locate(self.rows[at], self.rows[at + 1]) for at in crossings)
        return [state for state in found if state is not None]

    def _locate(self, left: Array, right: Array) -> Array | None:
        def row_at(share: float) -> Array:
            return self._solve_between(left[None], right[None], np.array([share]))[0]

        guess = left[3:] + left[1] / (left[1] - right[1]) * (right[3:] - left[3:])
        state = polish(self.conditions, guess)
        if state is not None and left[0] <= np.log(state @ self.affected) <= right[0]:
            return state
        try:
            row = row_at(brentq(lambda share: row_at(share)[1], 0, 1, xtol=1e-13))
        except (ValueError, RuntimeError):
            return None
        # A change of sign can be a pole instead of a zero.
        zero = max(1e-6 * abs(left[1]), 1e-6 * abs(right[1]), self.noise)
        return row[3:] if abs(row[1]) <= zero else None
