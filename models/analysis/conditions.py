"""What equilibria depend on: a model, one parameter set and, if it is closed, its totals."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from models.base.arrays import Array, Mask, Values
from models.model import Model
from models.scenario import Scenario


@dataclass(frozen=True)
class Structure:
    """What follows from which flows are active, whatever their rates."""

    groups: tuple[Mask, ...]  # compartments joined by flows
    laws: Array  # one row for each group whose total cannot change
    replaced_rows: list[int]  # the equations that those laws make redundant
    free_directions: Array  # an orthonormal basis of the changes that keep the totals
    depends_on_start: bool
    single_route: bool  # new cases enter one compartment, and all other flows are linear


@lru_cache(maxsize=64)
def _structure(model: Model, zero: tuple[bool, ...]) -> Structure:
    # Any unremarkable point shows which flows vanish and which are linear.
    random = np.random.default_rng(0)
    size = len(model.compartments)
    values = np.array([value or 0.5 for value in model.values])
    values = np.where(zero, 0.0, values * random.uniform(0.9, 0.99, len(values)))
    probes = random.uniform(0.1, 1, (2, size)) * (sum(model.start) or 1.0) / size
    active = (model.system.rates()(probes, values) != 0).any(axis=0)
    moves = model.stoichiometry[:, active]
    _, labels = connected_components(moves @ moves.T != 0, directed=False)
    groups = tuple(labels == label for label in range(labels.max() + 1))
    closed = [group for group in groups if not moves[group].sum(axis=0).any()]
    laws = np.array(closed, dtype=float).reshape(len(closed), size)
    unaffected = ~model.affected_mask
    drug_free = model.system.jacobian()(probes[0] * unaffected, values)[unaffected][:, unaffected]
    degenerate = unaffected.any() and (
        np.linalg.matrix_rank(np.nan_to_num(drug_free, posinf=0, neginf=0)) < unaffected.sum()
    )
    gradients = np.delete(model.system.rate_gradients()(probes, values), model.new_case_flows, 1)
    entries = {model.flows[flow].target for flow in model.new_case_flows}
    return Structure(
        groups=groups,
        laws=laws,
        replaced_rows=[int((group * (1 + unaffected)).argmax()) for group in closed],
        free_directions=np.linalg.svd(laws)[2][len(closed) :].T if closed else np.eye(size),
        depends_on_start=bool(closed) or bool(degenerate),
        single_route=len(entries) == 1 and np.array_equal(gradients[0], gradients[1]),
    )


@dataclass(frozen=True)
class Conditions:
    """`anchor` is the scenario's start where that matters, and otherwise the model's own."""

    model: Model
    values: Values
    order: float
    anchor: Values

    @classmethod
    def of(cls, scenario: Scenario, time: float = 0.0) -> "Conditions":
        """The parameter set in force at `time`."""
        conditions = cls(scenario.model, scenario.values_at(time), scenario.order, scenario.start)
        if conditions.structure.depends_on_start:
            return conditions
        return replace(conditions, anchor=scenario.model.start)

    @property
    def structure(self) -> Structure:
        return _structure(self.model, tuple(value == 0 for value in self.values))

    @property
    def totals(self) -> Array:
        return self.structure.laws @ self.anchor

    def with_value(self, index: int, value: float) -> "Conditions":
        return replace(self, values=(*self.values[:index], float(value), *self.values[index + 1 :]))

    def batch(self, columns: dict[int, Array]) -> Array:
        """Many parameter sets: these values, with the given columns varied."""
        count = len(next(iter(columns.values())))
        sets = np.tile(self.values, (count, 1))
        for index, column in columns.items():
            sets[:, index] = column
        return sets
