"""Which parameters matter most."""

from collections.abc import Mapping
from textwrap import shorten

import numpy as np

from components.charts import palette
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.markup import render
from components.text.labels import capitalised, parameter_axis, quantity_label
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    has_parameters,
    moment_option,
    parameter_choices,
    parameter_set_note,
    sampling_options,
)
from models.analysis.bifurcation import main_parameter
from models.analysis.r0_indices import elasticities
from models.analysis.reproduction import reproduction_numbers
from models.analysis.sensitivity import OUTPUTS, Sampling, Sensitivity
from models.base.numbers import exact, percent, rounded
from models.base.result_table import ResultTable
from models.errors import NotApplicableError
from models.requests.common import read_sampling, usual_span
from models.requests.sensitivity import (
    CHART,
    CURVES_BY,
    CURVES_VALUES,
    CURVES_X,
    OUTPUT,
    CurvesRequest,
    SensitivityRequest,
)

_LONGEST_BAR_NAME = 36


def _curve_options(context: Context) -> list[Option]:
    request = CurvesRequest.read(context)
    choices = parameter_choices(context.model)
    others = {name: label for name, label in choices.items() if name != request.x}
    return [
        Option.of(CURVES_X, request.x, choices, (CURVES_BY, CURVES_VALUES)),
        Option.of(CURVES_BY, request.by, others, [CURVES_VALUES]),
        Option.of(CURVES_VALUES, request.values),
    ]


def options(context: Context) -> list[Option]:
    query = context.query
    chart = CHART.read(query)
    found = [Option.of(CHART, chart)]
    if chart == "curves":
        found += _curve_options(context)
    elif chart != "indices":
        output = SensitivityRequest.read(context).output
        found += [Option.of(OUTPUT, output), *sampling_options(read_sampling(query))]
    return found + moment_option(context)


def _bar_name(context: Context, name: str) -> str:
    parameter = context.model.parameter(name)
    return (
        f"{shorten(parameter.label, _LONGEST_BAR_NAME, placeholder='…')} {parameter.symbol}".strip()
    )


def _bars(context: Context, values: Mapping[str, float], axis: Axis) -> tuple[Panel, str]:
    """The bars, longest on top, and the name of the strongest parameter."""
    ranked = sorted(values, key=lambda name: round(abs(values[name]), 9))
    series = []
    for label, color, rising in (
        ("Raises it", palette.RED, True),
        ("Lowers it", palette.BLUE, False),
    ):
        if names := [name for name in ranked if (values[name] >= 0) == rising]:
            series.append(
                Series(
                    label,
                    [values[n] for n in names],
                    list(map(ranked.index, names)),
                    color,
                    "bars",
                    labels=[_bar_name(context, name) for name in names],
                )
            )
    strongest = quantity_label(context.model, context.model.parameter(ranked[-1]).field)
    return Panel(
        axis, Axis("Parameter"), series
    ), f"{strongest}, at {rounded(values[ranked[-1]], 3)}"


def _indices(context: Context) -> Chart:
    panel, strongest = _bars(
        context, elasticities(context.conditions), Axis("Change in R0 (%) for a rise of 1%")
    )
    summary = f"Exact local indices of R0. The strongest: {strongest}.{parameter_set_note(context)}"
    return Chart("indices", "Local indices", summary, [panel])


def _prcc(context: Context, result: Sensitivity, what: str) -> Chart:
    values = {name: correlation.value for name, correlation in result.prcc.items()}
    panel, strongest = _bars(context, values, Axis(f"PRCC with {what} (−1 to 1)", span=(-1, 1)))
    return Chart(
        "prcc",
        "PRCC",
        f"PRCC with all parameters varied at once. The strongest: {strongest}.",
        [panel],
    )


def _histogram(context: Context, result: Sensitivity, output: str, sampling: Sampling) -> Chart:
    units = context.units
    values = result.outputs
    show = rounded if output == "R0" else units.amount
    axis = Axis("R0") if output == "R0" else units.axis(capitalised(OUTPUTS[output]))
    axis.from_zero = False
    marks = []
    low, high = np.percentile(values, (5, 95))
    own = " or a parameter's own range" if sampling.ranges else ""
    summary = (
        f"Of {len(values):,} Latin hypercube samples within ±{percent(sampling.spread)}{own}, "
        f"90% give "
        f"{show(low, 3)} to {show(high, 3)}; the mean is {show(values.mean(), 3)}."
    )
    if output == "R0":
        summary += f" R0 is above 1 in {percent((values > 1).mean())} of them."
        marks = [Mark(1, "R0 = 1")] if values.min() < 1 < values.max() else []
    values = values * (units.factor if output != "R0" else 1)
    margin = 1e-6 * abs(values.max()) or 1e-6
    counts, edges = np.histogram(values, 30, (values.min() - margin, values.max() + margin))
    bars = Series("Samples", (edges[:-1] + edges[1:]) / 2, counts.tolist(), palette.BLUE, "columns")
    return Chart(
        "histogram",
        "Distribution",
        summary,
        [Panel(axis, Axis("Number of samples"), [bars], marks=marks)],
    )


def _curves(context: Context) -> Chart:
    model, conditions = context.model, context.conditions
    request = CurvesRequest.read(context)
    x, by, values = request.x, request.by, request.values
    span = usual_span(model, x)
    across = span.values(np.linspace(0, 1, 81))
    series = []
    members = [conditions.with_value(model.parameter_index(by), value) for value in values] or [
        conditions
    ]
    names = [f"{model.parameter(by).symbol} = {exact(value)}" for value in values] or ["R0"]
    for member, name, color in zip(
        members, names, palette.ordered_colors(len(members)), strict=True
    ):
        r0 = reproduction_numbers(member, member.batch({model.parameter_index(x): across}))
        series.append(Series(name, across, r0, color, label=name))
    series.append(Series("R0 = 1", across, np.ones_like(across), "muted", dash="dot", width=1.2))
    summary = (
        f"R0 as {model.parameter(x).symbol} varies. Above the dotted line, addiction can take hold."
    )
    panel = Panel(parameter_axis(model, x, span.log), Axis("R0", from_zero=True), series)
    return Chart("curves", "R0 curves", summary, [panel])


def _sampled(context: Context) -> Content:
    """The charts that need samples, with the table of p-values."""
    request = SensitivityRequest.read(context)
    result = request.run()
    what = OUTPUTS[request.output]
    content = Content([_histogram(context, result, request.output, request.sampling)])
    content.warnings = [*filter(None, [result.note]), *result.warnings]
    if result.prcc:
        content.charts.insert(0, _prcc(context, result, what))
        ranked = sorted(result.prcc.items(), key=lambda entry: -abs(entry[1].value))
        rows = [
            (quantity_label(context.model, context.model.parameter(name).field), c.value, c.p)
            for name, c in ranked
        ]
        content.tables["p-values"] = ResultTable(["Parameter", "PRCC", "p-value"], rows)
        content.body = render("prcc.html", rows=rows, what=what)
    return content


def draw(context: Context) -> Content:
    main_parameter(context.model)  # says so if there is none
    chosen = CHART.read(context.query)
    content = _sampled(context) if chosen in ("all", "prcc", "histogram") else Content()
    try:
        if chosen in ("all", "indices"):
            content.charts.insert(0, _indices(context))
        if chosen in ("all", "curves"):
            content.charts.append(_curves(context))
    except NotApplicableError as error:
        if not content.charts:
            raise
        content.warnings = [*content.warnings, error.message]
    content.charts = [chart for chart in content.charts if chosen in ("all", chart.id)]
    for chart in content.charts:
        chart.size = "half" if chosen == "all" else "full"
    return content


VIEW = View("sensitivity", "Sensitivity", draw, options, applies=has_parameters)
