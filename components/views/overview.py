"""Four linked charts at once: time series, phase portrait, sweep and bifurcation diagram."""

from collections.abc import Callable
from dataclasses import replace

from components.charts.spec import Shortcut
from components.text.labels import quantity_label, quantity_symbol
from components.views import bifurcation, data, phase, series, sweep
from components.views.base import Content, Context, View, moment_option
from models.analysis.sweep import opening_quantities
from models.base.query import Query
from models.errors import NotApplicableError, SolveError
from models.requests.common import AT_TIME, FROM, TO, VARY
from models.requests.page import OVERVIEW_SWEEP
from models.requests.scenario import VIEW as VIEW_FIELD
from models.requests.sweep import RANGE, VALUES

_SWEEP_FIELDS = tuple(field.name for field in (VARY, VALUES, *RANGE))
_DIAGRAM_FIELDS = tuple(field.name for field in (VARY, FROM, TO))


def _tile(content: Content, view: View, fields: dict[str, str]) -> Content:
    """`fields` make the full view show the same chart."""
    (chart,) = content.charts
    opening = {VIEW_FIELD.name: view.id} | fields
    chart.shortcuts = [*chart.shortcuts, Shortcut("⤢", f"Enlarge: {chart.title}", opening)]
    chart.size = "tile"
    return content


def _values(context: Context, names: tuple[str, ...]) -> dict[str, str]:
    return {name: context.query.text(name) for name in names}


def _series(context: Context) -> Content:
    content = series.draw(context, brief=True)
    content.charts[0].timed = True
    if context.paper and context.paper.datasets:
        opening = {VIEW_FIELD.name: data.VIEW.id}
        content.charts[0].shortcuts = [Shortcut("Data", "Data over the curves", opening)]
    return _tile(content, series.VIEW, {})


def _phase(context: Context) -> Content:
    return _tile(phase.draw(context, brief=True), phase.VIEW, {})


def _sweep(context: Context) -> Content:
    """One of the paper's own sweeps at a time, unless the link asks for another."""
    model, query = context.model, context.query
    own = opening_quantities(model)
    chosen = OVERVIEW_SWEEP.read(query, own, own[0])
    if not VARY.given(query):
        context = replace(context, query=query.updated(Query([(VARY.name, chosen)])))
    content = sweep.draw(context)
    varied = VARY.read(context.query)
    content.charts[0].title = f"Sweep: {quantity_label(model, varied)}"
    content.charts[0].shortcuts = [
        Shortcut(
            quantity_symbol(model, name),
            f"Sweep {quantity_label(model, name)}",
            dict.fromkeys(_SWEEP_FIELDS, "") | {OVERVIEW_SWEEP.name: name},
            chosen=name == varied,
        )
        for name in (own if own != [varied] else ())
    ]
    return _tile(content, sweep.VIEW, _values(context, _SWEEP_FIELDS))


def _bifurcation(context: Context) -> Content:
    query = context.query
    # The sweep shares these fields, and can vary what a diagram cannot.
    varied = VARY.read(query)
    if varied.startswith("init.") or varied == "order":
        context = replace(context, query=query.without(*_DIAGRAM_FIELDS))
    content = bifurcation.draw(context, brief=True)
    if context.model.system.depends_on_time:
        frozen = context.scenario.clock.at(AT_TIME.read(query))
        content.charts[0].title = f"Long-run levels, if the rates had frozen {frozen}"
    return _tile(content, bifurcation.VIEW, _values(context, _DIAGRAM_FIELDS))


_OTHERS: tuple[tuple[View, Callable[[Context], Content]], ...] = (
    (phase.VIEW, _phase),
    (sweep.VIEW, _sweep),
    (bifurcation.VIEW, _bifurcation),
)


def draw(context: Context) -> Content:
    """Where the run itself can be drawn, another chart's failure does not take it away."""
    first = _series(context)
    charts = first.charts
    warnings = list(first.warnings)
    for view, tile in _OTHERS:
        if not view.applies(context.scenario):
            continue
        try:
            content = tile(context)
        except (NotApplicableError, SolveError) as error:
            warnings.append(f"{view.label} is left out. {error.message}")
        else:
            charts += content.charts
            warnings += content.warnings
    return Content(charts, warnings=warnings)


VIEW = View("overview", "Overview", draw, moment_option)
