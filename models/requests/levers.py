"""What would it take to end addiction?"""

from dataclasses import asdict, dataclass
from typing import Self

from models.analysis.levers import Levers, present_time, what_it_takes
from models.base.result_table import Cell, ResultTable
from models.requests.base import Analysis, Answer, Inputs
from models.requests.common import AT_TIME
from models.scenario import Scenario


@dataclass(frozen=True)
class LeversRequest(Analysis):
    """The smallest change of each lever that ends addiction."""

    name = "levers"
    fields = (AT_TIME,)
    returns = (
        "`time`, and `from_present` and `established`: `[{parameter, present, needed, r0, unsure}]`"
    )

    scenario: Scenario
    time: float

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(inputs.scenario, AT_TIME.read(inputs.query, present_time(inputs.scenario)))

    def run(self) -> Levers:
        return what_it_takes(self.scenario, self.time)

    def answer(self) -> Answer:
        result = self.run()
        groups = {"from_present": result.from_present, "established": result.established}
        rows: list[list[Cell]] = [
            [group, need.parameter, need.present, need.needed, need.r0]
            for group, needs in groups.items()
            for need in needs
        ]
        columns = ["from", "parameter", "present", "needed", "R0"]
        return Answer(asdict(result), lambda: ResultTable(columns, rows), result.warnings)
