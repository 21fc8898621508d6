"""Runs with chance, at several population sizes side by side."""

import numpy as np

from components.charts.palette import compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.text.labels import Units, change_marks, time_axis
from components.views.base import Content, Context, Option, View, has_no_memory
from models.analysis.ensemble import SIDE_BY_SIDE
from models.base.numbers import exact, percent
from models.language.symbols import symbol_text
from models.requests.common import SEED
from models.requests.ensemble import PER, POPULATION, RUNS, STARTS, STEP, Case, EnsembleRequest

_BINS = 30


def options(context: Context) -> list[Option]:
    request = EnsembleRequest.read(context)
    settings = request.settings
    return [
        Option.of(POPULATION, settings.population if POPULATION.given(context.query) else None),
        Option.of(RUNS, settings.runs),
        Option.of(SEED, settings.seed),
        Option.of(STEP, settings.dt),
        Option.of(STARTS, request.starts, label=f"Starts of {symbol_text(context.model.focus[0])}"),
        Option.of(PER, PER.read(context.query)),
    ]


def _title(context: Context, case: Case) -> str:
    title = f"{case.population:,} people"
    if case.start is None:
        return title
    return f"{title}, {symbol_text(context.model.focus[0])}(0) = {exact(case.start)}"


def _courses(context: Context, cases: list[Case], units: Units, color: str) -> list[Panel]:
    highest = max(
        max(result.p95[:, -1].max(), result.paths.max(), result.deterministic[:, -1].max())
        for _, _, result in cases
    )
    axis = units.axis(context.model.focus_label if len(cases) < 4 else "")
    axis.span = (0, 1.05 * units.factor * highest or 1.0)
    panels: list[Panel] = []
    for case in cases:
        result, t = case.result, case.result.t
        low, mean, high, smooth = (
            curve[:, -1] * units.factor
            for curve in (result.p05, result.mean, result.p95, result.deterministic)
        )
        series = [
            Series("5-95% of runs", t, high, color, "band", low=low),
            *(
                Series("Single runs", t, path * units.factor, "faint", width=1)
                for path in result.paths
            ),
            Series("Mean", t, mean, color, width=2.6),
            Series("Deterministic", t, smooth, "ink", dash="dash"),
        ]
        marks = change_marks(context.scenario, labelled=not panels)
        panels.append(
            Panel(time_axis(context.scenario), axis, series, _title(context, case), marks)
        )
    return panels


def _endings(context: Context, cases: list[Case], units: Units, color: str) -> list[Panel]:
    highest = max(case.result.ends.max() for case in cases)
    edges = np.linspace(0, 1.001 * units.factor * highest or 1.0, _BINS + 1)
    panels = []
    for case in cases:
        counts = np.histogram(case.result.ends * units.factor, edges)[0].tolist()
        bars = Series("Runs", (edges[:-1] + edges[1:]) / 2, counts, color, "columns")
        across = units.axis("Level at the horizon")
        panels.append(Panel(across, Axis("Number of runs"), [bars], _title(context, case)))
    return panels


def draw(context: Context) -> Content:
    model = context.model
    request = EnsembleRequest.read(context)
    settings = request.settings
    cases = request.run(() if POPULATION.given(context.query) else SIDE_BY_SIDE)
    units = Units(True) if settings.per_living else context.units
    color = compartment_colors(model)[model.focus[-1]]
    extinct = [f"{percent(case.result.extinct)} at {_title(context, case)}" for case in cases]
    summary = (
        f"{model.focus_label} in {settings.runs:,} stochastic runs. Addiction died out in "
        f"{'; '.join(extinct)}."
    )
    if not context.scenario.in_shares and not settings.per_living:
        summary += " Each population is scaled back to the scenario's own size."
    spread = (
        "Where the runs end. Near a tipping point there are two humps, and the mean between them "
        "describes no run."
    )
    charts = [
        Chart("ensemble", "Stochastic runs", summary, _courses(context, cases, units, color)),
        Chart(
            "endings", "End states", spread, _endings(context, cases, units, color), size="short"
        ),
    ]
    return Content(charts, warnings=[text for case in cases for text in case.result.warnings])


VIEW = View("ensemble", "Stochastic", draw, options, applies=has_no_memory)
