"""Long-run levels against a parameter or against R0."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from components.charts.palette import compartment_colors, ordered_colors
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.text.labels import parameter_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    has_parameters,
    moment_option,
    paper_figures,
    parameter_choices,
    parameter_set_note,
    shown_choices,
    shown_level,
)
from models.analysis.bifurcation import Diagram, SpecialPoint
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.cycle_search import CycleRange
from models.analysis.equilibria import equilibria
from models.analysis.reproduction import reproduction_numbers
from models.base.arrays import Array
from models.base.cache import cached
from models.base.fields import Field
from models.base.numbers import beside_threshold, exact, round_up, rounded
from models.errors import NotApplicableError
from models.model import Model
from models.requests.bifurcation import AXIS, FAMILY, MEMBERS, SHOW, BifurcationRequest
from models.requests.common import FROM, TO, VARY

_POINTS = {
    "fold": ("Fold", "diamond"),
    "transcritical": ("Transcritical", "square"),
    "hopf": ("Hopf", "star"),
}
_SEARCHED = np.logspace(-6, 6, 97)  # multiples of a range's upper end
_OWN_POINTS = {True: ("This scenario", "circle"), False: ("This scenario, unstable", "circle-open")}


def range_options(
    context: Context, name: str, span: Span, clears: Iterable[Field] = ()
) -> list[Option]:
    model = context.model
    return [
        Option.of(VARY, model.parameter(name).field, parameter_choices(model), (FROM, TO, *clears)),
        Option.of(FROM, span.low),
        Option.of(TO, span.high),
    ]


@cached
def _telling_span(conditions: Conditions, name: str, span: Span) -> Span:
    """`span`, widened to round ends until it holds the scenario and the place where R0 is 1."""
    model = conditions.model
    index = model.parameter_index(name)
    lowest, highest = model.parameters[index].bounds

    def sides(values: Array) -> Array:
        r0 = reproduction_numbers(conditions, conditions.batch({index: values}))
        return np.sign(np.where(np.isfinite(r0), r0 - 1, np.nan))

    wanted = [conditions.values[index]]
    ends = sides(np.array([span.low, span.high]))
    if not np.isnan(ends).all() and ends[0] != -ends[1]:
        tried = np.unique((span.high * _SEARCHED).clip(lowest, highest))
        if (found := np.flatnonzero(np.abs(np.diff(sides(tried))) == 2)).size:
            nearest = min(found, key=lambda at: abs(np.log(tried[at] / span.high)))
            wanted += [tried[nearest], tried[nearest + 1]]
    low, high = span.low, span.high
    if min(wanted) < low:
        low = max(lowest, 1 / round_up(1 / min(wanted), (1,)) if span.log and min(wanted) else 0.0)
    if max(wanted) > high:
        high = min(highest, round_up(1.2 * max(wanted)))
    return Span(low, high)


def _request(context: Context) -> BifurcationRequest:
    """Unless the link gives a range, the page chooses one that is worth seeing."""
    request = BifurcationRequest.read(context)
    if FROM.given(context.query) or TO.given(context.query):
        return request
    span = _telling_span(request.moment.conditions, request.vary, request.span)
    return replace(request, span=span)


def options(context: Context) -> list[Option]:
    model, query = context.model, context.query
    request = _request(context)
    varied = model.parameter(request.vary)
    families = {"": "None"} | parameter_choices(model)
    del families[varied.field]
    return [
        *range_options(context, request.vary, request.span, (FAMILY, MEMBERS, AXIS)),
        Option.of(AXIS, AXIS.read(query), {**AXIS.choices, "parameter": varied.symbol}),
        Option.of(SHOW, SHOW.read(query, shown_choices(model)), shown_choices(model)),
        Option.of(FAMILY, request.family, families, [MEMBERS]),
        *([Option.of(MEMBERS, request.members)] if request.family else ()),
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


def _extremes(model: Model, shown: str, cycle: CycleRange) -> tuple[float, float]:
    if not shown:
        return cycle.low, cycle.high
    return cycle.lowest[model.index(shown)], cycle.highest[model.index(shown)]


def _r0_along(diagram: Diagram, values: Array) -> Array:
    known = np.concatenate([branch.values for branch in diagram.branches])
    r0 = np.concatenate([branch.r0 for branch in diagram.branches])
    return np.interp(values, np.sort(known), r0[np.argsort(known)])


@dataclass(frozen=True)
class _Drawing:
    """The diagrams of one request, with the compartment `shown`, against the parameter or R0."""

    context: Context
    request: BifurcationRequest
    diagrams: list[Diagram]
    shown: str
    by_r0: bool

    @property
    def symbol(self) -> str:
        return self.context.model.parameter(self.request.vary).symbol

    @property
    def own_value(self) -> float:
        index = self.context.model.parameter_index(self.request.vary)
        return self.request.moment.conditions.values[index]

    @property
    def scenario_in_range(self) -> bool:
        return self.request.span.low <= self.own_value <= self.request.span.high

    @property
    def member_names(self) -> list[str]:
        if not self.request.family:
            return [""]
        symbol = self.context.model.parameter(self.request.family).symbol
        return [f"{symbol} = {exact(value)}" for value in self.request.members]

    def place(self, point: SpecialPoint) -> float:
        return point.r0 if self.by_r0 else point.value

    def heights(self, states: list[Array]) -> Array:
        return (
            shown_level(self.context.model, self.shown, np.array(states))
            * self.context.units.factor
        )

    def axis(self) -> Axis:
        span = self.request.span
        if not self.by_r0:
            return parameter_axis(
                self.context.model, self.request.vary, span.log, (span.low, span.high)
            )
        r0 = np.concatenate([branch.r0 for diagram in self.diagrams for branch in diagram.branches])
        r0 = r0[np.isfinite(r0)]
        if not r0.size or np.ptp(r0) <= 1e-9 * r0.max():
            raise NotApplicableError(
                f"{self.symbol} does not change R0, so plot against {self.symbol} itself.",
                AXIS.name,
            )
        reach = Span(float(r0.min()), float(r0.max()))
        return Axis(f"R0, as {self.symbol} varies", reach.log, (reach.low, reach.high))

    @property
    def colors(self) -> tuple[str, ...]:
        model = self.context.model
        if self.request.family:
            return ordered_colors(len(self.diagrams))
        return (compartment_colors(model)[self.shown or model.focus[-1]],)

    def branches(self) -> list[Series]:
        return [
            line
            for diagram, name, color in zip(
                self.diagrams, self.member_names, self.colors, strict=True
            )
            for line in branch_series(self.context, diagram, self.shown, color, self.by_r0, name)
        ]

    def cycles(self) -> list[Series]:
        """Each stretch of stable cycles, as a band from its troughs to its peaks."""
        model = self.context.model
        series = []
        for diagram, cycles, color in zip(
            self.diagrams, self.request.cycles(), self.colors, strict=True
        ):
            for stretch in cycles.stretches:
                x = np.array([cycle.value for cycle in stretch])
                if self.by_r0:
                    x = _r0_along(diagram, x)
                low, high = np.array([_extremes(model, self.shown, c) for c in stretch]).T
                low, high = low * self.context.units.factor, high * self.context.units.factor
                series.append(Series("Range of the waves", x, high, color, "band", low=low))
        return series

    def special_points(self) -> list[Series]:
        series = []
        for kind, (label, shape) in _POINTS.items():
            points = [p for diagram in self.diagrams for p in diagram.points if p.kind == kind]
            if points:
                x = list(map(self.place, points))
                y = self.heights([point.state for point in points])
                series.append(Series(label, x, y, "muted", "markers", symbol=shape, width=1.4))
        return series

    def scenario_points(self) -> list[Series]:
        now = equilibria(self.request.moment.conditions)
        here = now.r0 if self.by_r0 else self.own_value
        if here is None or not self.scenario_in_range:
            return []
        series = []
        for stable, (label, shape) in _OWN_POINTS.items():
            if states := [point.state for point in now.feasible if point.stable == stable]:
                x = [here] * len(states)
                y = self.heights(states)
                series.append(Series(label, x, y, "ink", "markers", symbol=shape, width=2.2))
        return series

    def marks(self) -> list[Mark]:
        first = self.diagrams[0]
        points = () if self.request.family else first.points
        return [
            Mark(self.place(point), _threshold_name(first, point))
            for point in points
            if np.isfinite(self.place(point))
        ]

    def click(self) -> dict[str, Any] | None:
        """Against R0, a click finds the parameter's value only if R0 moves one way with it."""
        request = self.request
        meaning = {"set": [self.context.model.parameter(request.vary).field]}
        scenario = self.context.scenario
        if scenario.get(meaning["set"][0]) != self.own_value:  # an intervention has moved it
            return None
        if not self.by_r0:
            return meaning
        conditions = request.moment.conditions
        values = request.span.values(np.linspace(0, 1, 101))
        index = conditions.model.parameter_index(request.vary)
        r0 = reproduction_numbers(conditions, conditions.batch({index: values}))
        order = slice(None, None, 1 if r0[-1] > r0[0] else -1)
        if request.family or not (np.diff(r0[order]) > 0).all() or not np.isfinite(r0).all():
            return None
        return meaning | {"scale": [r0[order].tolist(), values[order].tolist()]}

    def summary(self) -> str:
        found = [
            f"{p.kind} at {self.symbol} = {rounded(p.value)} (R0 = {beside_threshold(p.r0)})"
            for p in self.diagrams[0].points
        ]
        text = "Each curve is an equilibrium: solid where stable, dashed where unstable. "
        text += f"With {self.member_names[0]}: " if self.request.family else "Thresholds: "
        text += f"{'; '.join(found) or 'no bifurcation in this range'}."
        if any(cycles.stretches for cycles in self.request.cycles()):
            text += " In the shaded range addiction comes in waves, between its two edges."
        if not self.scenario_in_range:
            value = rounded(self.own_value)
            text += f" This scenario, at {self.symbol} = {value}, lies outside the range."
        return text + parameter_set_note(self.context)


def draw(context: Context, brief: bool = False) -> Content:
    """In a `brief` one, for the overview, a drag moves the parameter instead of zooming."""
    request = _request(context)
    labels = shown_choices(context.model)
    shown = SHOW.read(context.query, labels)
    by_r0 = AXIS.read(context.query) == "R0"
    drawing = _Drawing(context, request, request.run(), shown, by_r0)
    if shown and context.conditions.structure.tallies[context.model.index(shown)]:
        raise NotApplicableError(
            f"{shown} is a running total, so it has no long-run level.", SHOW.name
        )
    series = drawing.cycles() + drawing.branches()
    series += drawing.special_points() + drawing.scenario_points()
    panel = Panel(drawing.axis(), context.units.axis(labels[shown]), series, marks=drawing.marks())
    panel.y.from_zero = False
    chart = Chart("bifurcation", "Bifurcation diagram", drawing.summary(), [panel])
    chart.figures = paper_figures(context)
    if click := drawing.click():
        chart.click = click | {"dragged": brief}
        chart.summary += f" Click the diagram to set {drawing.symbol}."
    if brief and not request.family:  # the marks name the special points
        for each in series:
            each.listed = each.kind != "markers" or each.name == "This scenario"
    return Content([chart], warnings=request.warnings())


VIEW = View("bifurcation", "Bifurcation", draw, options, applies=has_parameters)
