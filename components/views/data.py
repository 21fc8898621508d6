"""A user's table: how it was read, what its columns observe, and the fit."""

from dataclasses import replace

import numpy as np

from components.charts.palette import RED, compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.text.labels import quantity_label
from components.text.markup import render
from components.views.base import Content, Context, Option, View, people_option
from models.analysis import observations
from models.analysis.fit import Fit
from models.analysis.observations import Observations
from models.analysis.targets import targets
from models.base.arrays import Array
from models.base.query import encode
from models.base.result_table import ResultTable
from models.data.table import Table
from models.data.workbook import is_workbook
from models.errors import ModelError
from models.requests.data import DATES, DECIMAL, ENCODING, SHEET, TIME, read_data, read_series
from models.requests.fit import RUN, FitRequest
from models.requests.observe import FREE, OBSERVE, UNIT, read_observations, read_setting
from models.scenario import quantity_fields

_PREVIEW_ROWS = 200


def options(context: Context) -> list[Option]:
    if context.data is None:
        return []
    query = context.query
    found = [
        Option.of(
            UNIT, read_setting(context.scenario, query).unit or context.model.time_unit or "years"
        ),
        *people_option(context),
    ]
    found += [Option.of(field, field.read(query)) for field in (DECIMAL, DATES, ENCODING)]
    return found + ([Option.of(SHEET, SHEET.read(query))] if is_workbook(context.data) else [])


def _charts(
    context: Context, data: Observations, predictions: list[Array], fitted: Fit | None
) -> list[Chart]:
    scenario = replace(fitted.scenario if fitted else context.scenario, t_end=data.horizon)
    model = context.model
    name = "Fitted model" if fitted else "This scenario"
    # Stocks are drawn between the observations too, so that a spike between two is not hidden.
    dense = np.linspace(0, data.horizon, 300)
    smooth = [item if item.target.flows else item.at(dense) for item in data.series]
    curves = observations.predict(scenario, replace(data, series=tuple(smooth)))
    unit = data.clock.unit
    time = Axis(f"Time ({unit})", span=(-0.02 * data.horizon, 1.02 * data.horizon))
    overlays, residuals = [], []
    for item, line, curve, predicted in zip(data.series, smooth, curves, predictions, strict=True):
        last = item.target.compartments[-1:]
        color = compartment_colors(model)[model.compartment_names[last[0]]] if last else RED
        title = f"{item.column}: {item.target.label}"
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
        charts[0] = replace(charts[0], size="half", columns=1)
    return charts


def _mapping(context: Context, table: Table) -> dict[str, object]:
    model, query = context.model, context.query
    usable = [name for name, kind in zip(table.columns, table.kinds, strict=True) if kind != "text"]
    time = TIME.read(query) or table.time_column or ""
    chosen = {
        name.strip().lower(): target
        for name, _, target in (e.rpartition(":") for e in OBSERVE.read(query))
    }
    offered = {target.text: target.label for target in targets(model)}
    return {
        "time": Option.of(TIME, time, {"": "Choose…"} | {name: name for name in usable}),
        "columns": [
            (name, chosen.get(name.lower(), ""))
            for name, kind in zip(table.columns, table.kinds, strict=True)
            if kind == "number" and name != time
        ],
        "targets": {target: target for target in chosen.values()} | offered,
        "quantities": {
            name: quantity_label(model, name) for name in quantity_fields(model) if name != "t_end"
        },
        "free": FREE.read(query),
        "preview": ResultTable(
            table.columns,
            [
                [str(c).removesuffix(".0") if c is not None else "missing" for c in row]
                for row in table.rows[:_PREVIEW_ROWS]
            ],
        ),
        "table": table,
    }


def _estimates(context: Context, fitted: Fit) -> ResultTable:
    rows = [
        (quantity_label(context.model, name), estimate.value, estimate.low, estimate.high)
        for name, estimate in fitted.estimates.items()
    ]
    return ResultTable(["Quantity", "Estimate", "95% from", "95% to"], rows)


def _adoption(fitted: Fit, data: Observations) -> str:
    """The link fields that make the fit the scenario."""
    values = {name: estimate.value for name, estimate in fitted.estimates.items()}
    values["t_end"] = data.horizon
    return encode((name, f"{value:.7g}") for name, value in values.items())


def draw(context: Context) -> Content:
    """Failures are shown within the view, so that the form to mend them stays on the page."""
    scenario, query = context.scenario, context.query
    content = Content()
    mapping = fitted = None
    failure = adopt = ""
    try:
        if context.data is not None:
            table = read_data(context.data, query)
            mapping = _mapping(context, table)
            if OBSERVE.given(query):
                data = read_observations(read_series(context.data, query, True), scenario, query)
                content.charts = _charts(context, data, observations.predict(scenario, data), None)
                if RUN.given(query):
                    fitted = FitRequest.read(context).run()
                    content.charts = _charts(context, data, fitted.predictions, fitted)
                    content.tables["estimates"] = _estimates(context, fitted)
                    adopt = _adoption(fitted, data)
    except ModelError as error:
        failure = error.message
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
