"""Which parameters matter most."""

from collections.abc import Mapping

import numpy as np

from components.charts import palette
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.charts.table import Table
from components.text.labels import capitalised, parameter_axis, quantity_label
from components.text.markup import render
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    moment_option,
    number_list,
    parameter_choices,
    parameter_set_note,
    sampling_options,
)
from models.analysis.bifurcation import main_parameter, read_span
from models.analysis.conditions import read_moment
from models.analysis.reproduction import elasticities, reproduction_numbers
from models.analysis.sensitivity import OUTPUTS, Sampling, Sensitivity, sensitivity
from models.analysis.sweep import default_values
from models.base import limits
from models.base.arrays import Values
from models.base.numbers import check_range, exact, percent, rounded
from models.base.query import Query
from models.errors import NotApplicableError

_CHARTS = {
    "all": "All four",
    "indices": "Local indices",
    "prcc": "PRCC",
    "histogram": "Distribution",
    "curves": "R0 curves",
}


def _choices(context: Context) -> tuple[str, str]:
    query = context.query
    return query.choice("sensitivity.chart", _CHARTS, "all"), query.choice(
        "sensitivity.of", OUTPUTS, "R0"
    )


def _curve_request(context: Context) -> tuple[str, str, Values]:
    model, query = context.model, context.query
    x = model.parameter(query.text("curves.x", main_parameter(model)), "curves.x")
    others = [model.parameter(name).field for name in model.openings.regimes if name != x.name]
    choices = {""} | parameter_choices(model).keys() - {x.field}
    by = query.choice("curves.by", sorted(choices), "".join(others[:1]))
    if not by:
        return x.field, "", ()
    values = query.numbers("curves.values", default_values(context.scenario, by), limits.FAMILY)
    return (
        x.field,
        by,
        tuple(check_range(v, *model.parameter(by).bounds, by, "curves.values") for v in values),
    )


def options(context: Context) -> list[Option]:
    chart, output = _choices(context)
    found = [Option("sensitivity.chart", "Chart", chart, _CHARTS)]
    if chart == "curves":
        x, by, values = _curve_request(context)
        choices = parameter_choices(context.model)
        found += [
            Option("curves.x", "Against", x, choices, "curves.by curves.values"),
            Option(
                "curves.by",
                "For several",
                by,
                {k: v for k, v in choices.items() if k != x},
                "curves.values",
            ),
            Option("curves.values", "Values", number_list(values), size=20),
        ]
    elif chart != "indices":
        outputs = {key: capitalised(text) for key, text in OUTPUTS.items()}
        found += [
            Option("sensitivity.of", "Of", output, outputs),
            *sampling_options(Sampling.from_query(context.query)),
        ]
    return found + moment_option(context)


def _bars(context: Context, values: Mapping[str, float], axis: Axis) -> tuple[Panel, str]:
    """The bars, longest on top, and the name of the strongest parameter."""
    ranked, series = sorted(values, key=lambda name: round(abs(values[name]), 9)), []
    for label, color, rising in (
        ("Raises it", palette.RED, True),
        ("Lowers it", palette.BLUE, False),
    ):
        if names := [name for name in ranked if (values[name] >= 0) == rising]:
            symbols = [context.model.parameter(name).symbol for name in names]
            series.append(
                Series(
                    label,
                    [values[n] for n in names],
                    list(map(ranked.index, names)),
                    color,
                    "bars",
                    labels=symbols,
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
    units, values = context.units, result.outputs
    axis, marks, show = Axis("R0"), [], rounded
    if output != "R0":
        axis, show = units.axis(capitalised(OUTPUTS[output])), units.amount
        axis.from_zero = False
    low, high = np.percentile(values, (5, 95))
    summary = (
        f"Of {len(values):,} Latin hypercube samples within ±{percent(sampling.spread)}, 90% give "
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
    x, by, values = _curve_request(context)
    span = read_span(model, Query(), x, "from", "to")
    across, series = span.values(np.linspace(0, 1, 81)), []
    members = [conditions.with_value(model.parameter_index(by), value) for value in values] or [
        conditions
    ]
    names = [f"{model.parameter(by).symbol} = {exact(value)}" for value in values] or ["R0"]
    for member, name, color in zip(
        members, names, palette.ordered_colors(len(members)), strict=True
    ):
        r0 = reproduction_numbers(member, member.batch({model.parameter_index(x): across}))
        series.append(Series(name, across, r0, color))
    series.append(Series("R0 = 1", across, np.ones_like(across), "muted", dash="dot", width=1.2))
    summary = (
        f"R0 as {model.parameter(x).symbol} varies. Above the dotted line, addiction can take hold."
    )
    panel = Panel(parameter_axis(model, x, span.log), Axis("R0", from_zero=True), series)
    return Chart("curves", "R0 curves", summary, [panel])


def draw(context: Context) -> Content:
    main_parameter(context.model)  # says so if there is none
    chosen, output = _choices(context)
    charts, warnings, content = {}, [], Content()
    if chosen in ("all", "prcc", "histogram"):
        sampling = Sampling.from_query(context.query)
        result = sensitivity(context.scenario, sampling, output, read_moment(context.query))
        warnings += [result.note] if result.note else []
        charts["histogram"] = _histogram(context, result, output, sampling)
        if result.prcc:
            charts["prcc"] = _prcc(context, result, OUTPUTS[output])
            ranked = sorted(result.prcc.items(), key=lambda entry: -abs(entry[1].value))
            rows = [
                (quantity_label(context.model, context.model.parameter(name).field), c.value, c.p)
                for name, c in ranked
            ]
            content.tables["p-values"] = Table(["Parameter", "PRCC", "p-value"], rows)
            content.body = render("prcc.html", rows=rows, what=OUTPUTS[output])
    try:
        if chosen in ("all", "indices"):
            charts["indices"] = _indices(context)
        if chosen in ("all", "curves"):
            charts["curves"] = _curves(context)
    except NotApplicableError as error:
        if not charts:
            raise
        warnings.append(error.message)
    content.charts = [charts[key] for key in _CHARTS if key in charts and chosen in ("all", key)]
    for chart in content.charts:
        chart.size = "half" if chosen == "all" else "full"
    content.warnings = warnings
    return content


VIEW = View("sensitivity", "Sensitivity", draw, options)
