"""One scenario run at several values of one quantity."""

from dataclasses import dataclass

from models.analysis.batch import trajectories
from models.analysis.bifurcation import main_parameter
from models.analysis.trajectory import Trajectory, trajectory
from models.base import budget, limits
from models.base.arrays import Values
from models.base.numbers import exact
from models.errors import SolveError, blame
from models.model import Model
from models.scenario import Scenario, quantity_bounds

_TOGETHER = 20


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


def varied(scenario: Scenario, name: str, value: float) -> Scenario:
    if name.startswith("init."):
        return scenario.starting_from({name.removeprefix("init."): value})
    return scenario.set({name: value})


def sweep(scenario: Scenario, name: str, values: Values, times: Values | None = None) -> Sweep:
    limits.require(len(values), limits.SWEEP_VALUES, "values", "values")
    with blame("values"):
        members = [varied(scenario, name, value) for value in values]
    runs: list[Trajectory] = []
    for first in budget.progress(range(0, len(values), _TOGETHER)):
        part = slice(first, first + _TOGETHER)
        runs += _solved(name, values[part], members[part], times)
        limits.require(
            sum(run.states.size for run in runs),
            limits.SWEEP_POINTS,
            "reported numbers or more",
            "times" if times else "values",
            "Ask for fewer times." if times else "Use fewer values or interventions.",
        )
    return Sweep(name, values, tuple(runs))


def _solved(
    name: str, values: Values, members: list[Scenario], times: Values | None
) -> tuple[Trajectory, ...]:
    try:
        return trajectories(tuple(members), times)
    except SolveError:
        for value, member in zip(values, members, strict=True):
            try:
                trajectory(member, times)
            except SolveError as error:
                raise SolveError(f"At {name} = {exact(value)}: {error}", error.field) from None
        raise
