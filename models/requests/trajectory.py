"""The course of a scenario over time."""

from dataclasses import dataclass, replace
from typing import Self

from models.analysis.other_species import other_species
from models.analysis.sensitivity import Sampling
from models.analysis.trajectory import trajectory
from models.base import limits
from models.base.arrays import Values
from models.base.fields import Choice, Numbers
from models.base.result_table import ResultTable, rows_of
from models.requests.base import Analysis, Answer, Inputs, by_compartment
from models.requests.scenario import HORIZON
from models.requests.uncertainty import read_uncertainty
from models.scenario import Scenario

TIMES = Numbers(
    "times", "Times", "The times to report. Unless `t_end` is given, they extend it", limits.TIMES
)
LAYOUT = Choice(
    "series.layout",
    "Layout",
    "All compartments in one panel, or one each",
    {"together": "Together", "panels": "One panel each"},
)
SCALE = Choice(
    "series.scale",
    "Scale",
    "The scale of the time series",
    {"linear": "Linear", "log": "Logarithmic"},
    "linear",
)
BAND = Choice(
    "series.band",
    "Uncertainty",
    "A band from a fit's draws, or from `samples`, `spread`, `spread.range` and `seed`",
    {"off": "None", "on": "Range of outcomes"},
    "off",
)


@dataclass(frozen=True)
class TrajectoryRequest(Analysis):
    """Every compartment over time."""

    name = "trajectory"
    fields = (TIMES,)
    returns = "`t`, `series`, `solver`"

    scenario: Scenario
    times: Values | None

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        scenario = inputs.scenario
        times = TIMES.read(inputs.query)
        last = max(times, default=0.0)
        if not HORIZON.given(inputs.query) and scenario.t_end < last <= limits.HORIZON:
            scenario = replace(scenario, t_end=last)
        return cls(scenario, times or None)

    def answer(self) -> Answer:
        scenario, model = self.scenario, self.scenario.model
        run = trajectory(scenario, self.times) if self.times else trajectory(scenario)
        series = by_compartment(model, run.states) | other_species(scenario, run)
        return Answer(
            {"t": run.t, "series": series, "solver": scenario.method},
            lambda: ResultTable(["t", *series], rows_of(run.t, *series.values())),
            run.warnings,
            scenario,
        )


@dataclass(frozen=True)
class SeriesRequest:
    """How the page draws the time series. Without `sampling` there is no band."""

    layout: str
    scale: str
    sampling: Sampling | None

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        query = inputs.query
        return cls(
            layout=LAYOUT.read(query, default=inputs.model.openings.layout),
            scale=SCALE.read(query),
            sampling=read_uncertainty(inputs) if BAND.read(query) == "on" else None,
        )
