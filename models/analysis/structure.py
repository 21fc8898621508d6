"""What follows from a model's flows before any equation is solved: totals, tallies and faces."""

from dataclasses import dataclass
from functools import lru_cache
from operator import not_

import numpy as np
from scipy.sparse.csgraph import connected_components

from models.base.arrays import Array, Mask, Values
from models.model import Model

# A total counts as conserved if its net flow is below this share of its gross flows.
_BALANCED = 1e-12
_FEWER = (1e-4, 1e-8, 1e-12)  # times the usual probes


@dataclass(frozen=True, eq=False)
class Structure:
    """A tally is an unaffected compartment that people only enter and no rate reads, such as
    deaths so far. It may grow for ever while the rest is at an equilibrium, so it is left out.

    Each law replaces one equation: it holds a conserved total, or holds a tally at zero.
    """

    groups: tuple[Mask, ...]  # compartments joined by flows
    tallies: Mask
    laws: Array
    replaced_rows: list[int]
    kept_rows: list[int]
    embedding: Array  # from a change of the kept compartments to one of all that obeys the laws
    weighted: bool  # some law counts a compartment by a fraction
    depends_on_start: bool
    single_route: bool  # new cases enter one compartment, and all other flows are linear

    def laws_among(self, present: Mask) -> dict[int, int]:
        """Which law replaces which compartment's equation, when only these hold people."""
        placed: dict[int, int] = {}
        for index, (law, usual) in enumerate(zip(self.laws, self.replaced_rows, strict=True)):
            rows = [usual, *np.flatnonzero(law).tolist()]
            if open_rows := [row for row in rows if present[row] and row not in placed]:
                placed[open_rows[0]] = index
        return placed


def structure_of(model: Model, values: Values, time: float) -> Structure:
    if model.system.depends_on_time or _births_follow_population(model):
        # Whether births then balance deaths turns on the very values, as with b = mu.
        return _structure(model, values, time)
    typical = _typical_structure(model, tuple(map(not_, values)))
    # So do the weights of a sum such as deaths plus the share of cases who will die.
    return _structure(model, values) if typical.weighted else typical


def _typical_values(model: Model) -> Array:
    values = np.array([value or 0.5 for value in model.values])
    return values * np.random.default_rng(0).uniform(0.9, 0.99, len(values))


@lru_cache(maxsize=16)
def _probes(model: Model) -> Array:
    """Any unremarkable states show which flows vanish, balance or are linear."""
    size = len(model.compartments)
    shares = np.random.default_rng(0).uniform(0.1, 1, (2 * size + 2, size))
    return shares * (sum(model.start) or 1.0) / size


@lru_cache(maxsize=64)
def _births_follow_population(model: Model) -> bool:
    rates = model.system.rates()(_probes(model)[:2], _typical_values(model))
    births = [not flow.source for flow in model.flows]
    return not np.array_equal(rates[0, births], rates[1, births])


@lru_cache(maxsize=64)
def _typical_structure(model: Model, zero: tuple[bool, ...]) -> Structure:
    return _structure(model, tuple(np.where(zero, 0.0, _typical_values(model)).tolist()))


@lru_cache(maxsize=64)
def _structure(model: Model, values: Values, time: float = 0.0) -> Structure:
    probes, size, system = _probes(model), len(model.compartments), model.system.at(time)
    # A rate such as exp(-total) underflows among many people, and would pass for no rate at all.
    spread = np.vstack([probes, *(probes[:2] * scale for scale in _FEWER)])
    rates = np.nan_to_num(system.rates()(spread, values), posinf=0, neginf=0)
    rates /= np.abs(rates).max(axis=1, keepdims=True, initial=1e-300)
    gradients = system.rate_gradients()(probes[:2], values)
    moves = model.stoichiometry[:, rates.any(axis=0)]
    _, labels = connected_components(moves @ moves.T != 0, directed=False)
    groups = tuple(labels == label for label in range(labels.max() + 1))

    # In a closed group nothing can grow for ever, and its total says where everybody ends up.
    opened = np.array([moves[groups[label]].sum(axis=0).any() for label in labels])
    unread = ~system.rate_gradients()(spread[-2 * len(_FEWER) - 1 :], values).any(axis=(0, 1))
    tallies = opened & unread & ~(moves < 0).any(axis=1) & ~model.affected_mask
    conserved, pivots = _conserved_totals(model, rates, ~tallies)
    laws = np.vstack([conserved, np.eye(size)[tallies]])
    replaced = [*pivots, *np.flatnonzero(tallies).tolist()]
    kept = [row for row in range(size) if row not in replaced]
    embedding = np.eye(size)[:, kept]
    embedding[replaced] = -laws[:, kept]

    others = np.delete(gradients, model.new_case_flows, axis=1)
    entries = {model.flows[flow].target for flow in model.new_case_flows}
    return Structure(
        groups=groups,
        tallies=tallies,
        laws=laws,
        replaced_rows=replaced,
        kept_rows=kept,
        embedding=embedding,
        weighted=bool((laws % 1).any()),
        depends_on_start=bool(pivots) or _rests_anywhere(model, values, time, tallies),
        single_route=len(entries) == 1 and np.array_equal(others[0], others[1]),
    )


def _conserved_totals(model: Model, rates: Array, counted: Mask) -> tuple[Array, list[int]]:
    """Weighted sums that never change, in reduced row echelon form, and each one's pivot."""
    moves = model.stoichiometry[counted]
    gross = np.linalg.norm(np.abs(rates) @ np.abs(moves).T, axis=0)
    gross[gross == 0] = 1.0
    _, strengths, directions = np.linalg.svd(rates @ moves.T / gross, full_matrices=False)
    sums = directions[strengths < _BALANCED]
    columns, pivots = np.flatnonzero(counted), []
    unaffected = ~model.affected_mask[counted]
    for row in range(len(sums)):
        # An unaffected compartment is preferred, so that the affected keep their own equations.
        usable = np.abs(sums[row]) > 1e-6 * np.abs(sums[row]).max()
        pivot = int((usable * (1 + unaffected)).argmax())
        sums[row] /= sums[row, pivot]
        rest = np.arange(len(sums)) != row
        sums[rest] -= np.outer(sums[rest, pivot], sums[row])
        pivots.append(pivot)
    weights = sums / gross * gross[pivots, None]
    whole = np.abs(weights - weights.round()) < 1e-6
    laws = np.zeros((len(sums), len(counted)))
    laws[:, counted] = np.where(whole, weights.round(), weights)
    return laws, columns[pivots].tolist()


def _rests_anywhere(model: Model, values: Values, time: float, tallies: Mask) -> bool:
    """Whether the drug-free states form a continuum, so that the start chooses among them."""
    free = ~model.affected_mask & ~tallies
    if not free.any():
        return False
    jacobian = model.system.at(time).jacobian()(_probes(model)[0] * ~model.affected_mask, values)
    block = np.nan_to_num(jacobian[free][:, free], posinf=0, neginf=0)
    return bool(np.linalg.matrix_rank(block) < free.sum())
