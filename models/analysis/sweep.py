"""One scenario run at several values of one quantity."""

from dataclasses import dataclass

import numpy as np

from models.analysis.bifurcation import main_parameter
from models.analysis.trajectory import Trajectory, trajectory
from models.base import budget, limits
from models.base.arrays import Values
from models.base.numbers import check_range, exact
from models.base.query import Query, blame
from models.errors import SolveError
from models.model import Model
from models.scenario import Scenario, quantity_bounds

_DEFAULT_COUNT = 5


@dataclass(frozen=True)
class Sweep:
    vary: str
    values: Values
    runs: tuple[Trajectory, ...]


def opening_quantities(model: Model) -> list[str]:
    return list(model.openings.sweeps) or [main_parameter(model) if model.parameters else "order"]


def default_values(scenario: Scenario, name: str) -> Values:
    """The paper's own values, or a spread around the model's value that no slider moves."""
    model = scenario.model
    if name in model.openings.sweeps:
        return tuple(map(float, model.openings.sweeps[name]))
    if name == "order":
        return (0.4, 0.6, 0.8, 1.0)
    low, high = quantity_bounds(model, name, "vary")
    centre = Scenario.default(model).get(name)
    centre = centre or (0.1 * sum(model.start) if name.startswith("init.") else 0.1)
    spread = (float(f"{centre * factor:.4g}") for factor in (0.25, 0.5, 1, 1.5, 2))
    return tuple(sorted({min(max(value, low), high) for value in spread}))


def read_request(scenario: Scenario, query: Query) -> tuple[str, Values]:
    name = query.text("vary", opening_quantities(scenario.model)[0])
    if name != "order" and not name.startswith("init."):
        name = scenario.model.parameter(name, "vary").field
    low, high = quantity_bounds(scenario.model, name, "vary")
    values = default_values(scenario, name)
    if "values" in query:
        values = query.numbers("values", (), limits.SWEEP_VALUES)
    elif any(field in query for field in ("from", "to", "sweep.count")):
        first = query.number("from", min(values), low, high)
        last = query.number("to", max(values), low, high)
        count = query.integer("sweep.count", _DEFAULT_COUNT, 2, limits.SWEEP_VALUES)
        values = tuple(float(f"{value:.12g}") for value in np.linspace(first, last, count))
    return name, tuple(check_range(value, low, high, name, "values") for value in values)


def varied(scenario: Scenario, name: str, value: float) -> Scenario:
    if name.startswith("init."):
        return scenario.starting_from({name.removeprefix("init."): value})
    return scenario.set({name: value})


def sweep(scenario: Scenario, name: str, values: Values, times: Values | None = None) -> Sweep:
    limits.require(len(values), limits.SWEEP_VALUES, "values", "values")
    points = len(values) * len(times or ()) * len(scenario.start)
    limits.require(points, limits.SWEEP_POINTS, "reported numbers", "times", "Ask for fewer times.")
    runs = []
    for value in budget.progress(values):
        with blame("values"):
            member = varied(scenario, name, value)
        try:
            runs.append(trajectory(member, times) if times else trajectory(member))
        except SolveError as error:
            raise SolveError(f"At {name} = {exact(value)}: {error}", error.field) from None
    return Sweep(name, values, tuple(runs))
