"""Newton's method for equilibria: from one good guess, and from many poor ones."""

import numpy as np

from models.analysis import balance_loop, iteration
from models.analysis.conditions import Conditions
from models.base import budget
from models.base.arrays import Array, Mask

_POLISHED = 1e-10
_POLISH_ITERATIONS = 8
_SAME_DIGITS = 7  # of the logarithms, by which the search's repeats are known


def workspace(conditions: Conditions, present: Mask) -> tuple[Array, Array]:
    """The matrix of `iteration` and its pivots, where only the `present` compartments may move."""
    structure, size = conditions.structure, len(present)
    work = np.zeros((iteration.LAWS + 3 * size + 1, size + 2))
    work[iteration.AFFECTED, :size] = conditions.model.affected_mask
    work[iteration.SETTLED_BY, :size] = np.where(present, iteration.OWN_EQUATION, iteration.NOTHING)
    for row, law in structure.laws_among(present).items():
        work[iteration.SETTLED_BY, row] = iteration.LAW
        work[iteration.TOTAL, row] = conditions.totals[law]
        work[iteration.LAWS + row, :size] = structure.laws[law]
    return work, np.empty(size + 1, np.int64)


def approach(
    conditions: Conditions, states: Array, sets: Array, moving: Mask, tolerance: float, most: int
) -> Mask:
    """Move `states` towards rest in place, each under its row of `sets`; true where they arrive."""
    budget.check()
    code, last_steps = conditions.system.linearisation().machine_code(), np.empty(len(states))
    sets, scratch = np.ascontiguousarray(sets, float), workspace(conditions, moving)
    iteration.approach(
        code.address, conditions.time, sets, states, tolerance, most, *scratch, last_steps
    )
    return last_steps <= tolerance


def polish(conditions: Conditions, state: Array, present: Mask | None = None) -> Array | None:
    """The equilibrium near `state`, if there is one. Only the `present` compartments may move."""
    present = ~conditions.structure.tallies if present is None else present
    states, sets = np.array([state * present], float), np.array([conditions.values])
    arrived = approach(conditions, states, sets, present, _POLISHED, _POLISH_ITERATIONS)
    return states[0] if arrived[0] else None


class Balance:
    """Equilibria in which exactly the `present` compartments hold people.

    Each equation is written log(inflow / outflow) = 0, in the logarithms of the compartments.
    For flows that are products of powers this is close to linear and has no scale, so Newton's
    method converges from starts that are wrong by many orders of magnitude, and never crosses a
    pole or reaches a negative state.
    """

    def __init__(self, conditions: Conditions, present: Mask) -> None:
        self.conditions, self.present = conditions, present
        model, structure, totals = conditions.model, conditions.structure, conditions.totals
        self.columns = columns = np.flatnonzero(present).astype(np.int64)
        self.moves = model.stoichiometry[present].copy()
        self.laws = np.full((len(columns), len(columns) + 1), np.nan)
        for row, law in structure.laws_among(present).items():
            self.laws[np.searchsorted(columns, row)] = [*structure.laws[law, present], totals[law]]
        self.possible = not totals[~structure.laws[:, present].any(axis=1)].any()
        for group in structure.groups:
            # Births and deaths can be slow beside the flows within a group, and drown in them.
            rows = np.flatnonzero(group[columns])
            if rows.size and np.isnan(self.laws[rows, 0]).all():
                self.moves[rows[0]] = self.moves[rows].sum(axis=0)

    def solve(self, starts: Array) -> Array:
        """The different states at which the rows of `starts` come to rest."""
        if not self.possible:
            return starts[:0]
        budget.check()
        conditions, states, size = self.conditions, starts * self.present, len(self.columns)
        programs = conditions.system.rates(), conditions.system.rate_gradients()
        codes = [program.machine_code() for program in programs]
        balance_loop.balance(
            *(code.address for code in codes),
            conditions.time,
            np.array(conditions.values, float),
            self.columns,
            self.moves,
            self.laws,
            states,
            *(np.empty(program.shape) for program in programs),
            np.zeros((balance_loop.SYSTEM + size, size)),
            np.empty(size, np.int64),
        )
        rested = states[~np.isnan(states[:, 0])]
        rounded = np.log(rested[:, self.columns]).round(_SAME_DIGITS)
        return rested[list({row.tobytes(): index for index, row in enumerate(rounded)}.values())]
