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
    parameter_choices,
    parameter_set_note,
)
from models.analysis.equilibria import equilibria
from models.analysis.regimes import REGIMES, read_axes, regime_map, regime_of
from models.base.numbers import exact

_CURVES = {"R0=1": ("R0 = 1", "solid"), "fold": ("Fold", "dash"), "hopf": ("Hopf", "dot")}


def options(context: Context) -> list[Option]:
    model, found = context.model, []
    x, y = read_axes(model, context.query)
    for key, label, axis, other in (("x", "Across", x, y), ("y", "Up", y, x)):
        choices = parameter_choices(model)
        del choices[model.parameter(other.parameter).field]
        found += [
            Option(
                f"map.{key}",
                label,
                model.parameter(axis.parameter).field,
                choices,
                f"map.{key}_from map.{key}_to",
            ),
            Option(f"map.{key}_from", "From", exact(axis.span.low), size=6),
            Option(f"map.{key}_to", "To", exact(axis.span.high), size=6),
        ]
    return found + moment_option(context)


def draw(context: Context) -> Content:
    model, conditions = context.model, context.conditions
    axes = read_axes(model, context.query)
    result = regime_map(conditions, *axes)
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
        f"{REGIMES[regime_of(equilibria(conditions))].lower()}."
        f"{parameter_set_note(context)} Click the map to move the scenario there."
    )
    across, up = (
        parameter_axis(model, a.parameter, a.span.log, (a.span.low, a.span.high)) for a in axes
    )
    click = {"set": [model.parameter(axis.parameter).field for axis in axes]}
    chart = Chart("regimes", "Regime map", summary, [Panel(across, up, series)], click=click)
    return Content([chart], warnings=result.warnings)


VIEW = View("regimes", "Regime map", draw, options)
