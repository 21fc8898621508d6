"""A scenario's quantities, estimated from a table."""

from dataclasses import asdict, dataclass
from typing import Self

from models.analysis.fit import Fit, Free, fit, read_free
from models.analysis.observations import Observations, align
from models.base import limits
from models.base.fields import Choice, Integer, Names, Repeated
from models.base.result_table import Cell, ResultTable
from models.requests.base import Analysis, Answer, Inputs
from models.requests.common import PEOPLE, SEED
from models.requests.data import DATA, READING, TIME, UNIT, read_data
from models.scenario import Scenario

OBSERVE = Repeated(
    "observe",
    "Observes",
    "What a column counts: `<column>:A`, `<column>:E+A`, `<column>:A->Q`, `<column>:flow.new` or "
    "`<column>:flow.deaths`",
)
FREE = Names("free", "Free", "What to estimate: parameters, `init.<compartment>` and `order`")
BOUND = Repeated("fit.bound", "Bounds", "The bounds of a search, such as `beta:0:1`")
STARTS = Integer("fit.starts", "Starts", "Where the search begins", 1, limits.FIT_STARTS, 8)
RUN = Choice("fit.run", "Fit", "Present if the page is to run the fit")


@dataclass(frozen=True)
class FitRequest(Analysis):
    """Estimates, with 95% intervals, from a table."""

    name = "fit"
    fields = (DATA, *READING, TIME, UNIT, OBSERVE, PEOPLE, FREE, BOUND, STARTS, SEED)
    returns = "`estimates: {name: {value, low, high}}`, `notes`, `series`, `query`"

    scenario: Scenario
    observed: Observations
    free: list[Free]
    starts: int
    seed: int
    notes: tuple[str, ...]

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        scenario, query = inputs.scenario, inputs.query
        table = read_data(inputs.data, query)
        observed = align(table, scenario, query)
        return cls(
            scenario=scenario,
            observed=observed,
            free=read_free(scenario, observed, query),
            starts=STARTS.read(query),
            seed=SEED.read(query),
            notes=table.notes + observed.notes,
        )

    def run(self) -> Fit:
        return fit(self.scenario, self.observed, self.free, self.starts, self.seed)

    def answer(self) -> Answer:
        result = self.run()
        json = {
            "estimates": {name: asdict(estimate) for name, estimate in result.estimates.items()},
            "notes": self.notes,
            "series": [
                {"column": item.column, "t": item.t, "observed": item.values, "fitted": fitted}
                for item, fitted in zip(self.observed.series, result.predictions, strict=True)
            ],
            "query": result.scenario.link(),
        }
        rows: list[list[Cell]] = [
            [name, estimate.value, estimate.low, estimate.high]
            for name, estimate in result.estimates.items()
        ]
        columns = ["quantity", "value", "low", "high"]
        return Answer(json, lambda: ResultTable(columns, rows), result.warnings)
