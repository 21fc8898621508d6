"""The equilibria of one parameter set."""

from dataclasses import dataclass
from typing import Self

from models.analysis.equilibria import equilibria
from models.base.result_table import ResultTable
from models.errors import NotApplicableError
from models.requests.base import Analysis, Answer, Inputs
from models.requests.common import AT_TIME, Moment


@dataclass(frozen=True)
class EquilibriaRequest(Analysis):
    """R0, and every equilibrium with its stability."""

    name = "equilibria"
    fields = (AT_TIME,)
    returns = "`R0`, `equilibria: [{state, stable, marginal, endemic, eigenvalues}]`, `parameters`"

    moment: Moment

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(Moment.read(inputs))

    def answer(self) -> Answer:
        model = self.moment.conditions.model
        found = equilibria(self.moment.conditions)
        if (
            found.r0 is None
            and (not found.feasible or found.threshold.drug_free is not None)
            and model.new_case_flows
        ):
            raise NotApplicableError(found.threshold.reason)
        listed = [
            {
                "state": model.named(point.state),
                "stable": point.stable,
                "marginal": point.marginal,
                "endemic": point.endemic,
                "eigenvalues": [[root.real, root.imag] for root in point.eigenvalues.tolist()],
            }
            for point in found.feasible
        ]
        columns = ["R0", "stable", "largest real part", *model.compartment_names]
        rows = [
            [found.r0, p.stable, max(p.eigenvalues.real.tolist(), default=None), *p.state.tolist()]
            for p in found.feasible
        ]
        return Answer(
            {"R0": found.r0, "equilibria": listed} | self.moment.json(),
            lambda: ResultTable(columns, rows),
            [found.threshold.reason] if found.r0 is None else [],
        )
