"""Equilibria against one parameter, alone or for a family of values of another."""

from dataclasses import dataclass
from typing import Self

from models.analysis.bifurcation import Diagram, bifurcation
from models.analysis.continuation import Span
from models.analysis.sweep import default_values
from models.base import budget, limits
from models.base.arrays import Values
from models.base.fields import Choice, Numbers
from models.base.result_table import Cell, ResultTable, rows_of
from models.model import Model
from models.requests.base import Analysis, Answer, Inputs, Json, by_compartment
from models.requests.common import AT_TIME, FROM, TO, VARY, Moment, read_varied

FAMILY = Choice("branch.family", "Family over", "A second parameter: one diagram for each value")
MEMBERS = Numbers("branch.values", "Values", "Its values", limits.FAMILY, size=16)
AXIS = Choice(
    "branch.axis",
    "Against",
    "What the diagram is drawn against",
    {"parameter": "The parameter", "R0": "R0"},
    "parameter",
)
SHOW = Choice("branch.show", "Show", "A compartment to draw")


@dataclass(frozen=True)
class BifurcationRequest(Analysis):
    """Every branch of equilibria over a parameter's range, and its special points."""

    name = "bifurcation"
    fields = (VARY, FROM, TO, FAMILY, MEMBERS, AT_TIME)
    returns = (
        "`branches: [{stable, endemic, value, R0, state}]`, `points: [{kind, value, R0, state}]`. "
        "With `branch.family` these are the first member's, and `family` lists each member"
    )

    moment: Moment
    vary: str
    span: Span
    family: str = ""
    members: Values = ()

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        model, query = inputs.model, inputs.query
        vary, span = read_varied(inputs)
        family = FAMILY.read(query, ["", *(p.field for p in model.parameters if p.name != vary)])
        if not family:
            return cls(Moment.read(inputs), vary, span)
        usual = model.openings.families.get(family) or default_values(inputs.scenario, family)
        members = MEMBERS.within(MEMBERS.read(query, usual), model.parameter(family).bounds, family)
        return cls(Moment.read(inputs), vary, span, family, members)

    def run(self) -> list[Diagram]:
        """One diagram for each member of the family, or the scenario's alone."""
        conditions = self.moment.conditions
        if not self.family:
            return [bifurcation(conditions, self.vary, self.span)]
        index = conditions.model.parameter_index(self.family)
        return [
            bifurcation(conditions.with_value(index, value), self.vary, self.span)
            for value in budget.progress(self.members)
        ]

    def answer(self) -> Answer:
        model = self.moment.conditions.model
        diagrams = self.run()
        json: Json = {"vary": self.vary} | _described(model, diagrams[0]) | self.moment.json()
        if self.family:
            first = {model.parameter(self.family).name: self.members[0]}
            json["parameters"] |= first
            json["family"] = [
                {"parameter": self.family, "value": value} | _described(model, diagram)
                for value, diagram in zip(self.members, diagrams, strict=True)
            ]
        warnings = [text for diagram in diagrams for text in diagram.warnings]
        return Answer(json, lambda: self._table(diagrams), warnings)

    def _table(self, diagrams: list[Diagram]) -> ResultTable:
        model = self.moment.conditions.model
        columns = ["kind", "branch", "stable", self.vary, "R0", *model.compartment_names]
        if not self.family:
            return ResultTable(columns, _rows(diagrams[0]))
        members = zip(self.members, diagrams, strict=True)
        rows = [[value, *row] for value, diagram in members for row in _rows(diagram)]
        return ResultTable([self.family, *columns], rows)


def _described(model: Model, diagram: Diagram) -> Json:
    return {
        "branches": [
            {
                "stable": branch.stable,
                "endemic": branch.endemic,
                "value": branch.values,
                "R0": branch.r0,
                "state": by_compartment(model, branch.states),
            }
            for branch in diagram.branches
        ],
        "points": [
            {"kind": p.kind, "value": p.value, "R0": p.r0, "state": model.named(p.state)}
            for p in diagram.points
        ],
    }


def _rows(diagram: Diagram) -> list[list[Cell]]:
    rows = []
    for number, branch in enumerate(diagram.branches, start=1):
        lead = ("branch", number, branch.stable)
        rows += rows_of(branch.values, branch.r0, branch.states, lead=lead)
    return rows + [[p.kind, None, None, p.value, p.r0, *p.state.tolist()] for p in diagram.points]
