"""Long-run levels against a parameter or against R0."""

import numpy as np

from components.charts.palette import compartment_colors, ordered_colors
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.text.labels import parameter_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    moment_option,
    number_list,
    parameter_choices,
    parameter_set_note,
    shown_choices,
    shown_level,
)
from models.analysis.bifurcation import Diagram, SpecialPoint, bifurcation, read_request
from models.analysis.equilibria import equilibria
from models.analysis.sweep import default_values
from models.base import budget, limits
from models.base.arrays import Values
from models.base.numbers import check_range, exact, rounded
from models.errors import NotApplicableError

_POINTS = {
    "fold": ("Fold", "diamond"),
    "transcritical": ("Transcritical", "square"),
    "hopf": ("Hopf", "star"),
}


def _axis_choices(context: Context, name: str) -> dict[str, str]:
    return {"parameter": context.model.parameter(name).symbol, "R0": "R0"}


def _family(context: Context, varied: str) -> tuple[str, Values, dict[str, str]]:
    model = context.model
    choices = {"": "None"} | parameter_choices(model)
    del choices[model.parameter(varied).field]
    name = context.query.choice("branch.family", choices, "")
    if not name:
        return "", (), choices
    opening = model.openings.families.get(name) or default_values(context.scenario, name)
    values = context.query.numbers("branch.values", opening, limits.FAMILY)
    bounds = model.parameter(name).bounds
    return (
        name,
        tuple(check_range(value, *bounds, name, "branch.values") for value in values),
        choices,
    )


def range_options(context: Context, clears: str = "") -> list[Option]:
    name, span = read_request(context.model, context.query)
    return [
        Option(
            "vary",
            "Vary",
            context.model.parameter(name).field,
            parameter_choices(context.model),
            f"from to {clears}",
        ),
        Option("from", "From", exact(span.low), size=6),
        Option("to", "To", exact(span.high), size=6),
    ]


def options(context: Context) -> list[Option]:
    model, query = context.model, context.query
    name, _ = read_request(model, query)
    family, values, choices = _family(context, name)
    axes = _axis_choices(context, name)
    return [
        *range_options(context, "branch.family branch.values branch.axis"),
        Option("branch.axis", "Against", query.choice("branch.axis", axes, "parameter"), axes),
        Option(
            "branch.show",
            "Show",
            query.choice("branch.show", shown_choices(model), ""),
            shown_choices(model),
        ),
        Option("branch.family", "Family over", family, choices, "branch.values"),
        *([Option("branch.values", "Values", number_list(values), size=16)] if family else ()),
        *moment_option(context),
    ]


def branch_series(
    context: Context, diagram: Diagram, shown: str, color: str, by_r0: bool = False, name: str = ""
) -> list[Series]:
    """Solid where stable and dashed where not. With a `name`, all share one legend entry."""
    return [
        Series(
            name or ("Stable" if branch.stable else "Unstable"),
            branch.r0 if by_r0 else branch.values,
            shown_level(context.model, shown, branch.states) * context.units.factor,
            color,
            dash="solid" if branch.stable else "dash",
            width=2.6 if branch.stable else 2,
        )
        for branch in sorted(diagram.branches, key=lambda branch: not branch.stable)
    ]


def _threshold_name(diagram: Diagram, point: SpecialPoint) -> str:
    """A fold at which a branch ends as R0 falls is Rc; one at which it ends as R0 rises is R0*."""
    if point.kind == "transcritical" and point.r0 == 1:
        return "R0 = 1"
    if point.kind == "fold":
        for branch in diagram.branches:
            for end, beside in ((0, 1), (-1, -2)):
                if branch.values[end] == point.value and abs(branch.r0[beside] - point.r0) > 1e-12:
                    return "Rc" if branch.r0[beside] > point.r0 else "R0*"
    return _POINTS[point.kind][0]


def draw(context: Context) -> Content:
    model, units, conditions = context.model, context.units, context.conditions
    name, span = read_request(model, context.query)
    symbol, value = model.parameter(name).symbol, conditions.values[model.parameter_index(name)]
    by_r0 = context.query.choice("branch.axis", _axis_choices(context, name), "parameter") == "R0"
    shown = context.query.choice("branch.show", shown_choices(model), "")
    family, members, _ = _family(context, name)
    if family:
        index = model.parameter_index(family)
        diagrams = [
            bifurcation(conditions.with_value(index, each), name, span)
            for each in budget.progress(members)
        ]
        names = [f"{model.parameters[index].symbol} = {exact(each)}" for each in members]
        colors = ordered_colors(len(members))
    else:
        diagrams, names = [bifurcation(conditions, name, span)], [""]
        colors = (compartment_colors(model)[shown or model.focus[-1]],)

    axis = parameter_axis(model, name, span.log, (span.low, span.high))
    if by_r0:
        r0 = np.concatenate([branch.r0 for diagram in diagrams for branch in diagram.branches])
        r0 = r0[np.isfinite(r0)]
        if not r0.size or np.ptp(r0) <= 1e-9 * r0.max():
            raise NotApplicableError(
                f"{symbol} does not change R0, so plot against {symbol} itself.", "branch.axis"
            )
        axis = Axis(
            f"R0, as {symbol} varies",
            r0.min() > 0 and r0.max() > 200 * r0.min(),
            (r0.min(), r0.max()),
        )

    def place(point: SpecialPoint) -> float:
        return point.r0 if by_r0 else point.value

    def height(states: list[np.ndarray]) -> np.ndarray:
        return shown_level(model, shown, np.array(states)) * units.factor

    series = [
        line
        for diagram, label, color in zip(diagrams, names, colors, strict=True)
        for line in branch_series(context, diagram, shown, color, by_r0, label)
    ]
    for kind, (label, shape) in _POINTS.items():
        if points := [
            point for diagram in diagrams for point in diagram.points if point.kind == kind
        ]:
            series.append(
                Series(
                    label,
                    list(map(place, points)),
                    height([p.state for p in points]),
                    "muted",
                    "markers",
                    symbol=shape,
                    width=1.4,
                )
            )
    now = equilibria(conditions)
    here = now.r0 if by_r0 else value
    for label, shape, stable in (
        ("This scenario", "circle", True),
        ("This scenario, unstable", "circle-open", False),
    ):
        states = [point.state for point in now.feasible if point.stable == stable]
        if states and here is not None and span.low <= value <= span.high:
            series.append(
                Series(
                    label,
                    [here] * len(states),
                    height(states),
                    "ink",
                    "markers",
                    symbol=shape,
                    width=2.2,
                )
            )

    first = diagrams[0]
    marks = [
        Mark(place(p), _threshold_name(first, p))
        for p in first.points
        if not family and np.isfinite(place(p))
    ]
    found = [
        f"{p.kind} at {symbol} = {rounded(p.value, 6)} (R0 = {rounded(p.r0, 6)})"
        for p in first.points
    ]
    summary = "Each curve is an equilibrium: solid where stable, dashed where unstable. "
    summary += f"With {names[0]}: " if family else "Thresholds: "
    summary += f"{'; '.join(found) or 'no bifurcation in this range'}."
    if not span.low <= value <= span.high:
        summary += f" This scenario, at {symbol} = {rounded(value)}, lies outside the range."
    panel = Panel(axis, units.axis(shown_choices(model)[shown]), series, marks=marks)
    panel.y.from_zero = False
    chart = Chart(
        "bifurcation", "Bifurcation diagram", summary + parameter_set_note(context), [panel]
    )
    return Content(
        [chart], warnings=dict.fromkeys(w for diagram in diagrams for w in diagram.warnings)
    )


VIEW = View("bifurcation", "Bifurcation", draw, options)
