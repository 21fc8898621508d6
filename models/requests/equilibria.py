"""The equilibria of one parameter set."""

from dataclasses import dataclass
from typing import Self

from models.analysis.equilibria import equilibria, growth_notes
from models.base.result_table import Cell, ResultTable
from models.errors import NotApplicableError
from models.requests.base import Analysis, Answer, Inputs
from models.requests.common import AT_TIME, Moment


@dataclass(frozen=True)
class EquilibriaRequest(Analysis):
    """R0, and every equilibrium with its stability."""

    name = "equilibria"
    fields = (AT_TIME,)
    returns = (
        "`R0`, `equilibria: [{state, stable, marginal, endemic, eigenvalues}]`, `parameters`, and "
        "`complete`, which is false where a search may have missed one"
    )

    moment: Moment

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(Moment.read(inputs))

    def answer(self) -> Answer:
        model = self.moment.conditions.model
        found = equilibria(self.moment.conditions)
        if found.r0 is None and not found.feasible and model.new_case_flows:
            raise NotApplicableError(f"No equilibrium was found. {found.threshold.reason}")
        listed = [
            {
                "state": point.named(model),
                "stable": point.stable,
                "marginal": point.marginal,
                "endemic": point.endemic,
                "eigenvalues": [[root.real, root.imag] for root in point.eigenvalues.tolist()],
            }
            for point in found.feasible
        ]
        columns = ["R0", "stable", "largest real part", *model.compartment_names]
        rows: list[list[Cell]] = [
            [
                found.r0,
                point.stable,
                max(point.eigenvalues.real.tolist(), default=None),
                *map(point.named(model).get, model.compartment_names),
            ]
            for point in found.feasible
        ]
        warnings = [found.threshold.reason] if found.r0 is None else []
        warnings += self.moment.notes()
        return Answer(
            {"R0": found.r0, "equilibria": listed, "complete": found.complete} | self.moment.json(),
            lambda: ResultTable(columns, rows),
            warnings + growth_notes(model, (point.growing for point in found.feasible)),
        )
