"""Which kind of outcome holds where, over two parameters."""

from dataclasses import asdict, dataclass
from typing import Self

from models.analysis.regimes import Axis, RegimeMap, regime_at, regime_map
from models.base.fields import Number, Text
from models.base.result_table import Cell, ResultTable
from models.errors import InputError, NotApplicableError
from models.requests.base import Analysis, Answer, Inputs
from models.requests.common import AT_TIME, Moment, read_span

X = Text("map.x", "Across", "The parameter across")
X_FROM = Number("map.x_from", "From", "Its lowest value", size=6)
X_TO = Number("map.x_to", "To", "Its highest value", size=6)
Y = Text("map.y", "Up", "The parameter upward")
Y_FROM = Number("map.y_from", "From", "Its lowest value", size=6)
Y_TO = Number("map.y_to", "To", "Its highest value", size=6)


@dataclass(frozen=True)
class RegimesRequest(Analysis):
    """Where addiction dies out or persists, over two parameters."""

    name = "regimes"
    fields = (X, X_FROM, X_TO, Y, Y_FROM, Y_TO, AT_TIME)
    returns = "`regime`, `rows: [{y, edges, kinds, regimes}]`, `curves`"

    moment: Moment
    x: Axis
    y: Axis

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        model, query = inputs.model, inputs.query
        if len(model.parameters) < 2:
            raise NotApplicableError("A regime map needs two parameters; this model has fewer.")
        first, second = model.openings.regimes
        x = model.parameter(X.read(query, first), X.name).name
        y = model.parameter(Y.read(query, first if x == second else second), Y.name).name
        if x == y:
            raise InputError("Choose two different parameters.", Y.name)
        return cls(
            Moment.read(inputs),
            Axis(x, read_span(inputs, x, X_FROM, X_TO)),
            Axis(y, read_span(inputs, y, Y_FROM, Y_TO)),
        )

    def run(self) -> RegimeMap:
        return regime_map(self.moment.conditions, self.x, self.y)

    def answer(self) -> Answer:
        result = self.run()
        across, up = self.x.parameter, self.y.parameter
        json = {
            "x": across,
            "y": up,
            "regime": regime_at(self.moment.conditions),
            "rows": list(map(asdict, result.rows)),
            "curves": [
                {"kind": kind, "x": line[:, 0], "y": line[:, 1]} for kind, line in result.curves
            ],
        }
        columns = [up, f"{across} from", f"{across} to", "regime"]
        rows: list[list[Cell]] = [
            [row.y, *row.edges[at : at + 2], regime]
            for row in result.rows
            for at, regime in enumerate(row.regimes)
        ]
        return Answer(
            json | self.moment.json(),
            lambda: ResultTable(columns, rows),
            [*result.warnings, *self.moment.notes()],
        )
