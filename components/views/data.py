"""A user's table: how it was read, what its columns observe, and the fit."""

from dataclasses import replace

import numpy as np

from components.charts.palette import RED, compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.charts.table import Table
from components.text.labels import quantity_label
from components.text.markup import render
from components.views.base import Content, Context, Option, View, people_option
from models.analysis.fit import Fit, fit, read_effort, read_free
from models.base.arrays import Array
from models.base.query import encode
from models.data import observations
from models.data.observations import Observations
from models.data.table import ENCODINGS
from models.data.table import Table as Upload
from models.data.workbook import is_workbook
from models.errors import ModelError
from models.scenario import quantity_fields

_DETECT = {"": "As detected"}
_READING = {
    "data.decimal": (
        "Decimal mark",
        _DETECT | {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    ),
    "data.dates": ("Dates", _DETECT | {"dmy": "Day first", "mdy": "Month first"}),
    "data.encoding": ("Encoding", _DETECT | ENCODINGS),
}
_PREVIEW_ROWS = 200


def options(context: Context) -> list[Option]:
    if context.data is None:
        return []
    query, units = context.query, {unit: unit.capitalize() for unit in observations.DAYS}
    return [
        Option(
            "data.unit", "Model time is in", observations.read_unit(context.model, query), units
        ),
        *people_option(context),
        *(
            Option(field, label, query.choice(field, choices, ""), choices)
            for field, (label, choices) in _READING.items()
        ),
        *(
            [
                Option(
                    "data.sheet", "Worksheet", query.text("data.sheet"), hint="As detected", size=10
                )
            ]
            if is_workbook(context.data)
            else []
        ),
    ]


def _charts(
    context: Context, data: Observations, predictions: list[Array], fitted: Fit | None
) -> list[Chart]:
    scenario = replace(fitted.scenario if fitted else context.scenario, t_end=data.horizon)
    model, name = context.model, "Fitted model" if fitted else "This scenario"
    # Stocks are drawn between the observations too, so that a spike between two is not hidden.
    dense = np.linspace(0, data.horizon, 300)
    smooth = [item if item.target.flows else replace(item, t=dense) for item in data.series]
    curves = observations.predict(scenario, replace(data, series=tuple(smooth)))
    overlays, residuals = [], []
    for item, line, curve, predicted in zip(data.series, smooth, curves, predictions, strict=True):
        last = item.target.compartments[-1:]
        color = compartment_colors(model)[model.compartment_names[last[0]]] if last else RED
        title, time = (
            f"{item.column}: {item.target.label}",
            Axis(
                f"Time ({observations.read_unit(model, context.query)})",
                span=(-0.02 * data.horizon, 1.02 * data.horizon),
            ),
        )
        points = Series(
            "Data", item.t, item.values, "ink", "markers", symbol="circle-open", width=1.2
        )
        overlays.append(
            Panel(
                time,
                context.units.axis(),
                [Series(name, line.t, curve, color, width=2.4), points],
                title,
            )
        )
        gaps = Series("Residual", item.t, item.values - predicted, color, "markers", width=1)
        residuals.append(
            Panel(time, Axis(f"Data minus model ({context.units.name})"), [gaps], title)
        )
    summary = f"Circles are the data; the line is the model. {' '.join(data.notes)}"
    charts = [Chart("overlay", "Data and model", summary, overlays, 2, "short")]
    if fitted:
        pattern = "In a good fit, residuals scatter around zero with no pattern."
        charts.append(Chart("residuals", "Residuals", pattern, residuals, 1, "half"))
        charts[0].size, charts[0].columns = "half", 1
    return charts


def _mapping(context: Context, table: Upload) -> dict[str, object]:
    model, query = context.model, context.query
    usable = [name for name, kind in zip(table.columns, table.kinds, strict=True) if kind != "text"]
    time = query.text("data.time") or table.time_column or ""
    chosen = {
        name.strip().lower(): target
        for name, _, target in (e.rpartition(":") for e in query.all("observe"))
    }
    offered = {target.text: target.label for target in observations.targets(model)}
    return {
        "time": Option(
            "data.time",
            "Time column",
            time,
            {"": "Choose…"} | dict(zip(usable, usable, strict=True)),
        ),
        "columns": [
            (name, chosen.get(name.lower(), ""))
            for name, kind in zip(table.columns, table.kinds, strict=True)
            if kind == "number" and name != time
        ],
        "targets": {target: target for target in chosen.values()} | offered,
        "quantities": {
            name: quantity_label(model, name) for name in quantity_fields(model) if name != "t_end"
        },
        "free": query.names("free"),
        "preview": Table(
            table.columns,
            [
                [str(c).removesuffix(".0") if c is not None else "missing" for c in row]
                for row in table.rows[:_PREVIEW_ROWS]
            ],
        ),
        "table": table,
    }


def draw(context: Context) -> Content:
    """Failures are shown within the view, so that the form to mend them stays on the page."""
    scenario, query, content = context.scenario, context.query, Content()
    mapping, fitted, failure = None, None, ""
    try:
        if context.data is not None:
            table = observations.read_upload(context.data, query)
            mapping = _mapping(context, table)
            if "observe" in query:
                data = observations.align(table, scenario, query)
                content.charts = _charts(context, data, observations.predict(scenario, data), None)
                if "fit.run" in query:
                    fitted = fit(
                        scenario, data, read_free(scenario, data, query), *read_effort(query)
                    )
                    content.charts = _charts(context, data, fitted.predictions, fitted)
    except ModelError as error:
        failure = error.message
    rows, adopt = [], ""
    if fitted:
        rows = [
            (quantity_label(context.model, name), e.value, e.low, e.high)
            for name, e in fitted.estimates.items()
        ]
        values = {name: estimate.value for name, estimate in fitted.estimates.items()} | {
            "t_end": data.horizon
        }
        adopt = encode((name, f"{value:.7g}") for name, value in values.items())
        content.tables["estimates"] = Table(["Quantity", "Estimate", "95% from", "95% to"], rows)
    content.lead = render(
        "data.html",
        loaded=context.data is not None,
        mapping=mapping,
        mapped=bool(content.charts),
        failure=failure,
    )
    if content.charts:
        content.body = render(
            "fit.html",
            mapping=mapping,
            failure=failure,
            estimates=content.tables.get("estimates"),
            warnings=fitted.warnings if fitted else (),
            adopt=adopt,
        )
    return content


VIEW = View("data", "Fit data", draw, options)
