"""Equilibria against one parameter, alone or for a family of values of another."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.analysis.bifurcation import Diagram, bifurcation
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.cycle_search import Cycles, cycles_along
from models.analysis.equilibria import growth_notes, without_growing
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
        "`branches: [{stable, endemic, value, R0, state}]`, `points: [{kind, value, R0, state}]`, "
        "`cycles: [{value, period, low, high}]`. With `branch.family` these are the first "
        "member's, and `family` lists each member"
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

    def _each_conditions(self) -> list[Conditions]:
        conditions = self.moment.conditions
        if not self.family:
            return [conditions]
        index = conditions.model.parameter_index(self.family)
        return [conditions.with_value(index, value) for value in self.members]

    def run(self) -> list[Diagram]:
        """One diagram for each member of the family, or the scenario's alone."""
        members = budget.progress(self._each_conditions())
        return [bifurcation(conditions, self.vary, self.span) for conditions in members]

    def cycles(self) -> list[Cycles]:
        """For each diagram."""
        members = budget.progress(self._each_conditions())
        return [cycles_along(conditions, self.vary, self.span) for conditions in members]

    def warnings(self) -> list[str]:
        symbol = self.moment.conditions.model.parameter(self.vary).symbol
        of_cycles = (text for cycles in self.cycles() for text in cycles.warnings(symbol))
        return [*(text for diagram in self.run() for text in diagram.warnings), *of_cycles]

    def answer(self) -> Answer:
        model = self.moment.conditions.model
        diagrams = self.run()
        described = [
            _described(model, diagram, cycles)
            for diagram, cycles in zip(diagrams, self.cycles(), strict=True)
        ]
        json: Json = {"vary": self.vary} | described[0] | self.moment.json()
        if self.family:
            first = {model.parameter(self.family).name: self.members[0]}
            json["parameters"] |= first
            json["family"] = [
                {"parameter": self.family, "value": value} | member
                for value, member in zip(self.members, described, strict=True)
            ]
        warnings = self.warnings()
        warnings += growth_notes(model, (b.growing for each in diagrams for b in each.branches))
        return Answer(json, lambda: self._table(diagrams), warnings + self.moment.notes())

    def _table(self, diagrams: list[Diagram]) -> ResultTable:
        model = self.moment.conditions.model
        columns = ["kind", "branch", "stable", self.vary, "R0", *model.compartment_names]
        tables = list(map(_rows, diagrams, self.cycles()))
        if not self.family:
            return ResultTable(columns, tables[0])
        members = zip(self.members, tables, strict=True)
        rows = [[value, *row] for value, table in members for row in table]
        return ResultTable([self.family, *columns], rows)


def _described(model: Model, diagram: Diagram, cycles: Cycles) -> Json:
    return {
        "branches": [
            {
                "stable": branch.stable,
                "endemic": branch.endemic,
                "value": branch.values,
                "R0": branch.r0,
                "state": without_growing(by_compartment(model, branch.states), branch.growing),
            }
            for branch in diagram.branches
        ],
        "points": [
            {
                "kind": point.kind,
                "value": point.value,
                "R0": point.r0,
                "state": without_growing(model.named(point.state), point.growing),
            }
            for point in diagram.points
        ],
        "cycles": [
            {"value": cycle.value, "period": cycle.period, "low": cycle.low, "high": cycle.high}
            for stretch in cycles.stretches
            for cycle in stretch
        ],
    }


def _rows(diagram: Diagram, cycles: Cycles) -> list[list[Cell]]:
    rows = []
    for number, branch in enumerate(diagram.branches, start=1):
        lead = ("branch", number, branch.stable)
        states = np.where(branch.growing, np.nan, branch.states)
        rows += rows_of(branch.values, branch.r0, states, lead=lead)
    for point in diagram.points:
        state = np.where(point.growing, np.nan, point.state).tolist()
        rows.append([point.kind, None, None, point.value, point.r0, *state])
    for cycle in (cycle for stretch in cycles.stretches for cycle in stretch):
        rows.append(["cycle lowest", None, True, cycle.value, None, *cycle.lowest.tolist()])
        rows.append(["cycle highest", None, True, cycle.value, None, *cycle.highest.tolist()])
    return rows
