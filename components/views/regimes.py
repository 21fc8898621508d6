"""Which kind of outcome holds where, over two parameters."""

from components.charts import palette
from components.charts.spec import Chart, Panel, Series
from components.text.labels import parameter_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    moment_option,
    paper_figures,
    parameter_choices,
    parameter_set_note,
)
from models.analysis.regimes import REGIMES, regime_at
from models.requests.regimes import X_FROM, X_TO, Y_FROM, Y_TO, RegimesRequest, X, Y

_CURVES = {"R0=1": ("R0 = 1", "solid"), "fold": ("Fold", "dash"), "hopf": ("Hopf", "dot")}


def options(context: Context) -> list[Option]:
    model = context.model
    request = RegimesRequest.read(context)
    found = []
    for field, low, high, axis, other in (
        (X, X_FROM, X_TO, request.x, request.y),
        (Y, Y_FROM, Y_TO, request.y, request.x),
    ):
        choices = parameter_choices(model)
        del choices[model.parameter(other.parameter).field]
        found += [
            Option.of(field, model.parameter(axis.parameter).field, choices, (low, high)),
            Option.of(low, axis.span.low),
            Option.of(high, axis.span.high),
        ]
    return found + moment_option(context)


def draw(context: Context) -> Content:
    model, conditions = context.model, context.conditions
    request = RegimesRequest.read(context)
    axes = (request.x, request.y)
    result = request.run()
    own = context.paper.regions if context.paper else {}
    names = {key: f"{text} ({own[key]})" if key in own else text for key, text in REGIMES.items()}
    series = [
        Series.through(names[regime], outline, palette.REGIMES[regime], kind="area", opacity=0.42)
        for regime, outline in sorted(
            result.regions, key=lambda region: list(REGIMES).index(region[0])
        )
    ]
    for kind, line in result.curves:
        name, dash = _CURVES[kind]
        series.append(Series.through(name, line, "ink", dash=dash, width=1.5))
    x, y = (conditions.values[model.parameter_index(axis.parameter)] for axis in axes)
    inside = all(
        axis.span.low <= value <= axis.span.high for axis, value in zip(axes, (x, y), strict=True)
    )
    if inside:
        series.append(Series("This scenario", [x], [y], "ink", "markers", width=2.4))
    summary = (
        "Each colour is one regime: whether addiction dies out or persists. They are bounded by "
        "the R0 = 1 and fold curves. This scenario"
        f"{'' if inside else ', outside the map'}: "
        f"{REGIMES[regime_at(conditions)].lower()}."
        f"{parameter_set_note(context)} Click the map to move the scenario there."
    )
    across, up = (
        parameter_axis(model, a.parameter, a.span.log, (a.span.low, a.span.high)) for a in axes
    )
    click = {"set": [model.parameter(axis.parameter).field for axis in axes]}
    chart = Chart("regimes", "Regime map", summary, [Panel(across, up, series)], click=click)
    chart.figures = paper_figures(context)
    return Content([chart], warnings=result.warnings)


VIEW = View(
    "regimes", "Regime map", draw, options, applies=lambda scenario: len(scenario.values) > 1
)
