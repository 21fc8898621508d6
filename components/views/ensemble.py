"""Runs with chance, at several population sizes side by side."""

from dataclasses import replace

import numpy as np

from components.charts.palette import compartment_colors
from components.charts.spec import Axis, Chart, Panel, Series
from components.text.labels import Units, change_marks, time_axis
from components.views.base import Content, Context, Option, View, number_list
from models.analysis.ensemble import SIDE_BY_SIDE, Settings, ensemble
from models.base import budget, limits
from models.base.numbers import exact, percent
from models.base.query import blame
from models.language.symbols import symbol_text
from models.scenario import Scenario

_PER = {"model": "The model's units", "living": "Share of those alive"}


def _starts(context: Context) -> list[tuple[str, Scenario]]:
    """One row of panels for each starting level."""
    name = context.model.focus[0]
    with blame("ensemble.starts"):
        return [
            (
                f", {symbol_text(name)}(0) = {exact(value)}",
                context.scenario.starting_from({name: value}),
            )
            for value in context.query.numbers("ensemble.starts", (), 3)
        ] or [("", context.scenario)]


def options(context: Context) -> list[Option]:
    query, settings = context.query, Settings.from_query(context.scenario, context.query)
    start = f"Starts of {symbol_text(context.model.focus[0])}"
    return [
        Option(
            "population",
            "Population",
            (str(settings.population) if "population" in query else ""),
            hint="10⁴, 10⁵, 10⁶",
            size=11,
        ),
        Option("runs", "Runs", str(settings.runs), size=5),
        Option("seed", "Seed", str(settings.seed), size=5),
        Option("dt", "Step", exact(settings.dt) if settings.dt else "", hint="automatic", size=8),
        Option(
            "ensemble.starts",
            start,
            number_list(query.numbers("ensemble.starts", (), 3)),
            hint="as set",
            size=9,
        ),
        Option("ensemble.per", "In", "living" if settings.per_living else "model", _PER),
    ]


def draw(context: Context) -> Content:
    model, settings = context.model, Settings.from_query(context.scenario, context.query)
    populations = (settings.population,) if "population" in context.query else SIDE_BY_SIDE
    cases = [
        (label, scenario, size) for label, scenario in _starts(context) for size in populations
    ]
    limits.require(
        len(cases) * settings.runs,
        limits.RUNS,
        "runs over all panels",
        "runs",
        "Give one population.",
    )
    units = Units(True) if settings.per_living else context.units
    color = compartment_colors(model)[model.focus[-1]]
    results = [
        ensemble(scenario, replace(settings, population=size))
        for _, scenario, size in budget.progress(cases)
    ]
    top = (
        1.05
        * units.factor
        * max(max(r.p95[:, -1].max(), r.paths.max(), r.deterministic[:, -1].max()) for r in results)
        or 1.0
    )
    edges = np.linspace(
        0, 1.001 * units.factor * max(result.ends.max() for result in results) or 1.0, 31
    )
    courses: list[Panel] = []
    endings, extinct = [], []
    for (label, scenario, size), result in zip(cases, results, strict=True):
        t, title = result.t, f"{size:,} people{label}"
        low, mean, high, smooth = (
            a[:, -1] * units.factor
            for a in (result.p05, result.mean, result.p95, result.deterministic)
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
        axis = replace(units.axis(model.focus_label if len(cases) < 4 else ""), span=(0, top))
        courses.append(
            Panel(time_axis(scenario), axis, series, title, change_marks(scenario, not courses))
        )
        counts = np.histogram(result.ends * units.factor, edges)[0].tolist()
        bars = Series("Runs", (edges[:-1] + edges[1:]) / 2, counts, color, "columns")
        endings.append(
            Panel(units.axis("Level at the horizon"), Axis("Number of runs"), [bars], title)
        )
        extinct.append(f"{percent(result.extinct)} at {title}")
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
        Chart("ensemble", "Stochastic runs", summary, courses),
        Chart("endings", "End states", spread, endings, size="short"),
    ]
    return Content(charts, warnings=dict.fromkeys(w for result in results for w in result.warnings))


VIEW = View("ensemble", "Stochastic", draw, options)
