"""Newton's method for equilibria: from one good guess, and from many poor ones."""

import numpy as np

from models.analysis.conditions import Conditions
from models.base import budget
from models.base.arrays import Array, Mask, solve_each

_LONGEST_STEP = 2.5  # in the logarithm of any compartment
_SEARCH_ITERATIONS = 60
_CONVERGED = 1e-7  # the step that is then still taken squares the error


def polish(conditions: Conditions, state: Array, present: Mask | None = None) -> Array | None:
    """The equilibrium near `state`, if there is one. Only the `present` compartments may move."""
    model, structure, totals = conditions.model, conditions.structure, conditions.totals
    program = conditions.system.linearisation()
    present = ~structure.tallies if present is None else present
    placed, state = structure.laws_among(present), state * present
    rows, laws = list(placed), list(placed.values())
    try:
        linearise = program.bind(conditions.values)
        for _ in range(8):
            linear = np.array(linearise(state)).reshape(program.shape)
            if rows:
                linear[rows, :-2] = structure.laws[laws]
                linear[rows, -1] = structure.laws[laws] @ state - totals[laws]
            step = np.zeros(len(state))
            step[present] = np.linalg.solve(linear[present, :-2][:, present], linear[present, -1])
            state = state - step
            scale = np.where(model.affected_mask, state @ model.affected_mask, np.abs(state).sum())
            if (np.abs(step) <= 1e-10 * np.abs(scale)).all():
                return state
    except (ArithmeticError, ValueError):
        pass
    return None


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
        columns = np.flatnonzero(present)
        self.moves = model.stoichiometry[present].copy()
        self.laws = {
            int(np.searchsorted(columns, row)): (structure.laws[law, present], totals[law])
            for row, law in structure.laws_among(present).items()
        }
        self.possible = not totals[~structure.laws[:, present].any(axis=1)].any()
        for group in structure.groups:
            # Births and deaths can be slow beside the flows within a group, and drown in them.
            rows = np.flatnonzero(group[columns])
            if rows.size and self.laws.keys().isdisjoint(rows.tolist()):
                self.moves[rows[0]] = self.moves[rows].sum(axis=0)

    def _linearised(self, states: Array) -> tuple[Array, Array]:
        system, values = self.conditions.system, self.conditions.values
        amounts = states[:, self.present]
        terms = self.moves * system.rates()(states, values)[:, None, :]
        slopes = system.rate_gradients()(states, values)[..., self.present] * amounts[:, None, :]
        gains, losses = terms.clip(min=0).sum(axis=2), -terms.clip(max=0).sum(axis=2)
        gain_slopes = (self.moves * (terms >= 0)) @ slopes
        loss_slopes = -(self.moves * (terms < 0)) @ slopes
        for row, (law, total) in self.laws.items():
            gain_slopes[:, row] = amounts * law.clip(min=0)
            loss_slopes[:, row] = -amounts * law.clip(max=0)
            gains[:, row] = gain_slopes[:, row].sum(axis=1) + max(-total, 0)
            losses[:, row] = loss_slopes[:, row].sum(axis=1) + max(total, 0)
        # A rate such as r*S*(1 - S/K) holds both sides, so one of ours may be missing.
        one_sided = np.minimum(gains, losses) <= 1e-9 * np.abs(gain_slopes - loss_slopes).sum(2)
        padding = one_sided * np.abs(gain_slopes - loss_slopes).sum(axis=2)
        idle = gains + losses + padding == 0
        gains, losses = gains + padding + idle, losses + padding + idle
        matrix = gain_slopes / gains[..., None] - loss_slopes / losses[..., None]
        return matrix + idle[..., None] * np.eye(amounts.shape[1]), np.log(gains / losses)

    def solve(self, starts: Array) -> Array:
        """The states at which the rows of `starts` come to rest; those that do not are dropped."""
        states, rested = starts * self.present, [starts[:0]]
        for _ in range(_SEARCH_ITERATIONS if self.possible else 0):
            budget.check()
            matrix, residual = self._linearised(states)
            step = solve_each(matrix, residual[..., None])[..., 0]
            length = np.abs(step).max(axis=1)
            shortened = np.minimum(1, _LONGEST_STEP / length)[:, None]
            states[:, self.present] *= np.exp(-step * shortened)
            still = (length < _CONVERGED) & (np.abs(residual).max(axis=1) < _CONVERGED)
            rested.append(states[still])
            states = states[~still & np.isfinite(states).all(axis=1)]
            if not len(states):
                break
        return np.concatenate(rested)
