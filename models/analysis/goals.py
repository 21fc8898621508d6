"""What a plan is judged by: one total over the scenario's whole period, the lower the better."""

import numpy as np

from models.analysis.costs import Prices, find_tally
from models.analysis.trajectory import simulate, trajectory
from models.errors import NotApplicableError
from models.scenario import Scenario

GOALS = {
    "person-time": "Time spent with addiction",
    "cases": "New cases",
    "deaths": "Addiction deaths",
}
_STEPS = 60


class Goal:
    """Measures scenarios that are like the given one, but for their values and interventions."""

    def __init__(self, name: str, scenario: Scenario, field: str | None = None) -> None:
        model = scenario.model
        self.name = name
        self.flows = {"cases": model.new_case_flows, "deaths": model.death_flows}.get(name)
        if self.flows == ():
            advice = " Label a flow “overdose” to count it." * bool(name == "deaths" and model.text)
            raise NotApplicableError(
                f"This model has no flow of {GOALS[name].lower()}. Choose another goal.{advice}",
                field,
            )
        # The run's own grid is fine where it moves fast; every third point is enough for Gauss.
        own = trajectory(scenario).t[::3]
        self.grid = np.union1d(own, np.linspace(0, scenario.t_end, _STEPS + 1))

    def __call__(self, scenario: Scenario) -> float:
        if self.flows:
            return float(simulate(scenario, self.grid[-1:], (self.flows,)).totals[-1, 0])
        corners = [time for time in scenario.change_times if time < scenario.t_end]
        return find_tally(scenario, Prices(), np.union1d(self.grid, corners)).person_time

    def exactly(self, scenario: Scenario) -> float:
        """On the scenario's own grid, as a comparison reports it."""
        if self.flows:
            return self(scenario)
        return find_tally(scenario, Prices(), trajectory(scenario).t).person_time
