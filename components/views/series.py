"""Every compartment over time."""

import numpy as np

from components.charts.palette import compartment_colors
from components.charts.spec import Chart, Panel, Series
from components.text.labels import change_marks, compartment_label, moment, time_axis
from components.views.base import Content, Context, Option, View, people_option, sampling_options
from models.analysis.sensitivity import Sampling, band
from models.analysis.trajectory import trajectory
from models.base.numbers import percent

_LAYOUTS = {"together": "Together", "panels": "One panel each"}
_SCALES = {"linear": "Linear", "log": "Logarithmic"}
_BANDS = {"off": "None", "on": "5-95% band"}
# Below this share of the largest value, the solver's absolute tolerance shows as noise.
_LOG_FLOOR = 1e-12


def _choices(context: Context) -> tuple[str, str, str]:
    query = context.query
    return (
        query.choice("series.layout", _LAYOUTS, context.model.openings.layout),
        query.choice("series.scale", _SCALES, "linear"),
        query.choice("series.band", _BANDS, "off"),
    )


def options(context: Context) -> list[Option]:
    layout, scale, banded = _choices(context)
    return [
        Option("series.layout", "Layout", layout, _LAYOUTS),
        Option("series.scale", "Scale", scale, _SCALES),
        Option("series.band", "Uncertainty", banded, _BANDS),
        *(sampling_options(Sampling.from_query(context.query)) if banded == "on" else ()),
        *people_option(context),
    ]


def draw(context: Context) -> Content:
    scenario, model, units = context.scenario, context.model, context.units
    layout, scale, banded = _choices(context)
    run, colors, log = trajectory(scenario), compartment_colors(model), scale == "log"
    level = run.states @ model.focus_weights
    summary = (
        f"{model.focus_label} go from {units.amount(level[0])} at the start to "
        f"{units.amount(level[-1])} at {moment(model, scenario.t_end)}."
    )
    values = run.states * units.factor
    if log:
        values = np.where(values > _LOG_FLOOR * values.max(), values, np.nan)
        summary += " Zero and vanishingly small values are left out of a logarithmic scale."
    groups = [
        [Series(compartment_label(model, name), run.t, values[:, index], colors[name])]
        for index, name in enumerate(model.compartment_names)
    ]
    if banded == "on":
        sampling = Sampling.from_query(context.query)
        spread = band(scenario, sampling)
        floor = _LOG_FLOOR * run.states.max() * log
        for index, group in enumerate(groups):
            low, high = (
                np.maximum(e[:, index], floor) * units.factor for e in (spread.low, spread.high)
            )
            name = f"5-95% of {model.compartment_names[index]}"
            group.append(Series(name, spread.t, high, group[0].color, "band", low=low))
        summary += (
            f" Each band holds the middle 90% of {sampling.samples:,} Latin hypercube samples, "
            f"with every parameter within ±{percent(sampling.spread)}."
        )
    if layout == "together":
        everything = [series for group in groups for series in group]
        panels = [
            Panel(
                time_axis(scenario), units.axis(log=log), everything, marks=change_marks(scenario)
            )
        ]
    else:
        panels = []
        for index, group in enumerate(groups):
            axis = units.axis(log=log)
            axis.from_zero = (
                False  # a panel of its own is for seeing a small change in a large group
            )
            panels.append(
                Panel(
                    time_axis(scenario),
                    axis,
                    group,
                    group[0].name,
                    change_marks(scenario, index == 0),
                )
            )
    chart = Chart("series", "Time series", summary, panels, columns=2 if len(panels) == 4 else 3)
    return Content([chart], warnings=run.warnings)


VIEW = View("series", "Time series", draw, options)
