"""What a scenario is drawn beside, once it has left its model's values."""

from dataclasses import replace

from models.analysis.trajectory import Trajectory, trajectory
from models.errors import SolveError
from models.requests.adopted import read_adopted
from models.requests.base import Inputs
from models.scenario import Scenario


def original_run(inputs: Inputs) -> Trajectory | None:
    """The run with the model's own values, or an adopted fit's. None if it is the scenario's."""
    scenario = inputs.scenario
    adopted = read_adopted(scenario, inputs.query)
    default = adopted.baseline if adopted else Scenario.default(inputs.model)
    original = replace(scenario, values=default.values, start=default.start, changes=())
    original = original.set({"order": default.order})
    if original == scenario or original.in_shares != scenario.in_shares:
        return None
    try:
        return trajectory(original)
    except SolveError:  # which may be why the scenario has left them
        return None
