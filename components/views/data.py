"""A user's table: how it was read, what its columns observe, and the fit."""

import zlib
from dataclasses import replace

import numpy as np
from dash import html
from markupsafe import Markup

from components.charts.palette import RED, compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.forms.data import data_form
from components.forms.fit import Estimates, estimates_form, estimates_table, fit_form, mapping_form
from components.markup import render
from components.text.labels import quantity_label
from components.views.base import Content, Context, Option, View, people_option
from models.analysis import observations
from models.analysis.fit import Fit
from models.analysis.observations import Observations
from models.base.arrays import Array
from models.base.result_table import ResultTable
from models.data.table import Table
from models.data.workbook import is_workbook
from models.errors import ModelError
from models.requests.data import DATES, DECIMAL, ENCODING, SHEET, read_data, read_series
from models.requests.fit import RUN, FitRequest
from models.requests.observe import OBSERVE, UNIT, read_observations, read_setting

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


def _reading(table: Table, mapped: bool) -> Markup:
    rows = [
        [str(cell).removesuffix(".0") if cell is not None else "missing" for cell in row]
        for row in table.rows[:_PREVIEW_ROWS]
    ]
    return render("data.html", table=table, preview=ResultTable(table.columns, rows), mapped=mapped)


def _estimates(context: Context, fitted: Fit, data: Observations) -> Estimates:
    values = {name: estimate.value for name, estimate in fitted.estimates.items()}
    return {
        "source": context.data_name,
        "rows": [
            [quantity_label(context.model, name), estimate.value, estimate.low, estimate.high]
            for name, estimate in fitted.estimates.items()
        ],
        "warnings": list(fitted.warnings),
        "adopt": {
            name: f"{value:.7g}" for name, value in (values | {"t_end": data.horizon}).items()
        },
    }


def _fill(content: Content, context: Context, table: Table) -> Estimates | None:
    """Step by step, so that what worked before a failure is still shown."""
    scenario, query = context.scenario, context.query
    content.lead = _reading(table, mapped=False)
    content.form_above = mapping_form(context, table)
    if not OBSERVE.given(query):
        return None
    data = read_observations(read_series(context.data, query, True), scenario, query)
    content.charts = _charts(context, data, observations.predict(scenario, data), None)
    content.lead = _reading(table, mapped=True)
    content.form_below = fit_form(context)
    if not RUN.given(query):
        return None
    fitted = FitRequest.read(context).run()
    content.charts = _charts(context, data, fitted.predictions, fitted)
    return _estimates(context, fitted, data)


def draw(context: Context) -> Content:
    """Failures are shown within the view, so that the form to mend them stays on the page."""
    content = Content()
    fresh = None
    try:
        if context.data is not None:
            fresh = _fill(content, context, read_data(context.data, context.query))
    except ModelError as error:
        message = html.P(error.message, className="message error", role="alert")
        (content.form_below if content.charts else content.form_above).append(message)
    # The last estimates stay in the browser's tab, for as long as the model is the same.
    model = zlib.crc32(repr(context.model.key[:3]).encode())
    if fresh:
        content.stores["kept"] = {**context.kept, "fit": {"model": model, "estimates": fresh}}
    kept = context.kept.get("fit", {})
    if estimates := fresh or (kept["estimates"] if kept.get("model") == model else None):
        content.form_below += estimates_form(estimates, earlier=not fresh)
        content.tables["estimates"] = estimates_table(estimates)
    return content


VIEW = View(
    "data", "Fit data", draw, options, lambda context: data_form(context.data_name), uses_table=True
)
