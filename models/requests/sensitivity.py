"""Which parameters matter most."""

from dataclasses import asdict, dataclass, replace
from typing import Self

from models.analysis.bifurcation import main_parameter
from models.analysis.r0_indices import elasticities
from models.analysis.reproduction import threshold
from models.analysis.sensitivity import OUTPUTS, Sampling, Sensitivity, sensitivity
from models.analysis.sweep import default_values
from models.base import limits
from models.base.arrays import Values
from models.base.fields import Choice, Numbers, Text
from models.base.result_table import Cell, ResultTable
from models.requests.base import Analysis, Answer, Inputs, Json
from models.requests.common import AT_TIME, SAMPLING, Moment, read_sampling
from models.requests.uncertainty import RANGE, read_ranges
from models.scenario import Scenario

OUTPUT = Choice(
    "sensitivity.of",
    "Of",
    "The result whose sensitivity is measured. Where R0 is not defined, the default is `end`",
    {key: text[0].upper() + text[1:] for key, text in OUTPUTS.items()},
    "R0",
)
CHART = Choice(
    "sensitivity.chart",
    "Chart",
    "Which charts are drawn",
    {
        "all": "All four",
        "indices": "Local indices",
        "prcc": "PRCC",
        "histogram": "Distribution",
        "curves": "R0 curves",
    },
    "all",
)
CURVES_X = Text("curves.x", "Against", "The parameter that R0 is drawn against")
CURVES_BY = Choice("curves.by", "For several", "A second parameter: one curve for each value")
CURVES_VALUES = Numbers("curves.values", "Values", "Its values", limits.FAMILY, size=20)


@dataclass(frozen=True)
class SensitivityRequest(Analysis):
    """Local indices of R0, and partial rank correlations over samples."""

    name = "sensitivity"
    fields = (OUTPUT, *SAMPLING, RANGE, AT_TIME)
    returns = "`elasticity`, `prcc: {parameter: {value, p}}`, `outputs`, `share_above_1`"

    scenario: Scenario
    moment: Moment
    output: str
    sampling: Sampling

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        query = inputs.query
        sampling = replace(read_sampling(query), ranges=read_ranges(inputs))
        moment = Moment.read(inputs)
        output = OUTPUT.read(
            query, default="end" if threshold(moment.conditions).r0 is None else "R0"
        )
        return cls(inputs.scenario, moment, output, sampling)

    def run(self) -> Sensitivity:
        return sensitivity(self.scenario, self.sampling, self.output, self.moment.time)

    def answer(self) -> Answer:
        conditions = self.moment.conditions
        has_r0 = self.output == "R0" or threshold(conditions).r0
        indices = elasticities(conditions) if has_r0 else {}
        result = self.run()
        json: Json = {
            "of": self.output,
            "elasticity": indices,
            "prcc": {name: asdict(correlation) for name, correlation in result.prcc.items()},
            "outputs": result.outputs,
        }
        if self.output == "R0":
            json["share_above_1"] = float((result.outputs > 1).mean())
        rows: list[list[Cell]] = []
        for name in conditions.model.parameter_names:
            found = result.prcc.get(name)
            correlation = (found.value, found.p) if found else (None, None)
            rows.append([name, indices.get(name), *correlation])
        columns = ["parameter", "elasticity of R0", f"prcc with {self.output}", "p"]
        warnings = [*result.warnings, *filter(None, [result.note])]
        return Answer(json, lambda: ResultTable(columns, rows), warnings)


@dataclass(frozen=True)
class CurvesRequest:
    """R0 against `x`: one curve for each of the `values` of `by`, or the scenario's alone."""

    x: str
    by: str = ""
    values: Values = ()

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        model, query = inputs.model, inputs.query
        x = model.parameter(CURVES_X.read(query, main_parameter(model)), CURVES_X.name)
        usual = [model.parameter(name).field for name in model.openings.regimes if name != x.name]
        choices = ["", *(item.field for item in model.parameters if item is not x)]
        by = CURVES_BY.read(query, choices, usual[0] if usual else "")
        if not by:
            return cls(x.field)
        values = CURVES_VALUES.read(query, default_values(inputs.scenario, by))
        return cls(x.field, by, CURVES_VALUES.within(values, model.parameter(by).bounds, by))
