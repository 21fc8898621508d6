"""Every compartment over time."""

from dataclasses import replace

import numpy as np

from components.charts.palette import compartment_colors
from components.charts.spec import Chart, Panel, Series
from components.forms.ranges import ranges_form
from components.forms.widgets import Children
from components.text.labels import change_marks, compartment_label, time_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    original_line,
    people_option,
    sampling_options,
)
from models.analysis.sensitivity import Sampling, band
from models.analysis.trajectory import Trajectory, trajectory
from models.base.arrays import Array
from models.requests.original import original_run
from models.requests.trajectory import BAND, LAYOUT, SCALE, SeriesRequest
from models.requests.uncertainty import range_origin

# Below this share of the largest value, the solver's absolute tolerance shows as noise.
_LOG_FLOOR = 1e-12
# In the overview, a group this many times larger than those affected would flatten their lines.
_DWARFING = 3
_THIN = 1.8


def options(context: Context) -> list[Option]:
    request = SeriesRequest.read(context)
    sampling = request.sampling
    return [
        Option.of(LAYOUT, request.layout),
        Option.of(SCALE, request.scale),
        Option.of(BAND, BAND.read(context.query)),
        *(sampling_options(sampling) if sampling and not sampling.draws else ()),
        *people_option(context),
    ]


def _lines(context: Context, run: Trajectory, log: bool) -> list[Series]:
    model = context.model
    colors = compartment_colors(model)
    values = run.states * context.units.factor
    if log:
        values = np.where(values > _LOG_FLOOR * values.max(), values, np.nan)
    lines = []
    for index, name in enumerate(model.compartment_names):
        label = compartment_label(model, name)
        width = 3 if name in model.focus else _THIN
        lines.append(Series(label, run.t, values[:, index], colors[name], width=width, label=label))
    return lines


def _level(context: Context, run: Trajectory, summed: bool, log: bool) -> Array:
    """The level of addiction if `summed`, otherwise that of its last group."""
    model = context.model
    level = (
        run.states @ model.focus_weights if summed else run.states[:, model.index(model.focus[-1])]
    )
    level = level * context.units.factor
    return np.where(level > _LOG_FLOOR * level.max(), level, np.nan) if log else level


def _original(context: Context, summed: bool, log: bool) -> list[Series]:
    run = original_run(context)
    if not run:
        return []
    line = original_line(context, np.column_stack([run.t, _level(context, run, summed, log)]))
    return [replace(line, label=line.name)]


def _leading(
    context: Context, run: Trajectory, groups: list[list[Series]], log: bool
) -> list[list[Series]]:
    """The level that the headline speaks of, its parts, and other groups only where there is room.

    The model's own values decide what is shown, so that no line comes or goes in a drag.
    """
    model = context.model
    summed = len(model.focus) > 1
    peaks = (original_run(context) or run).states.max(axis=0)
    room = np.inf if log else 0 if summed else _DWARFING * peaks @ model.focus_weights
    shown = [
        group
        for group, name, peak in zip(groups, model.compartment_names, peaks, strict=True)
        if name in model.focus or peak <= room
    ]
    if summed:
        for group in shown:
            group[0].width = _THIN
        label = model.focus_label
        total = Series(label, run.t, _level(context, run, True, log), "ink", width=3, label=label)
        shown.append([total])
    return [_original(context, summed, log), *shown]


def _bands(context: Context, sampling: Sampling, floor: float) -> list[Series]:
    spread = band(context.scenario, sampling)
    colors = compartment_colors(context.model)
    low, high = (np.maximum(e, floor) * context.units.factor for e in (spread.low, spread.high))
    middle = f"Middle {sampling.level}%"
    return [
        Series(f"{middle} of {name}", spread.t, high[:, at], colors[name], "band", low=low[:, at])
        for at, name in enumerate(context.model.compartment_names)
    ]


def _panels(context: Context, groups: list[list[Series]], layout: str, log: bool) -> list[Panel]:
    """`groups` holds each compartment's line, and its band."""
    scenario, units = context.scenario, context.units
    if layout == "together":
        everything = [series for group in groups for series in group]
        marks = change_marks(scenario)
        return [Panel(time_axis(scenario), units.axis(log=log), everything, marks=marks)]
    panels: list[Panel] = []
    for group in groups:
        axis = units.axis(log=log)
        axis.from_zero = False  # a panel of its own is for seeing a small change in a large group
        marks = change_marks(scenario, labelled=not panels)
        unlabelled = [replace(series, label="") for series in group]
        title = next(series.name for series in group if series.tabulated)
        panels.append(Panel(time_axis(scenario), axis, unlabelled, title, marks))
    return panels


def draw(context: Context, brief: bool = False) -> Content:
    """A `brief` one, for the overview, leads with the people affected."""
    scenario, model, units = context.scenario, context.model, context.units
    request = SeriesRequest.read(context)
    log = request.scale == "log"
    run = trajectory(scenario)
    level = run.states @ model.focus_weights
    summary = (
        f"{model.focus_label} go from {units.amount(level[0])} at the start to "
        f"{units.amount(level[-1])} {scenario.clock.at(scenario.t_end)}."
    )
    if log:
        summary += " Zero and vanishingly small values are left out of a logarithmic scale."
    groups = [[line] for line in _lines(context, run, log)]
    warnings = run.warnings
    if sampling := request.sampling:
        warnings += band(scenario, sampling).warnings
        floor = _LOG_FLOOR * run.states.max() if log else 0.0
        for group, shaded in zip(groups, _bands(context, sampling, floor), strict=True):
            group.append(shaded)
        summary += f" {range_origin(context, sampling)}"
    layout = request.layout
    if brief and not LAYOUT.given(context.query):
        layout = "together"
        groups = _leading(context, run, groups, log)
    else:
        groups[model.index(model.focus[-1])][:0] = _original(context, False, log)  # drawn beneath
    panels = _panels(context, groups, layout, log)
    chart = Chart("series", "Time series", summary, panels, columns=2 if len(panels) == 4 else 3)
    return Content([chart], warnings=warnings)


def _form(context: Context) -> Children:
    return ranges_form(context) if BAND.read(context.query) == "on" else []


VIEW = View("series", "Time series", draw, options, _form)
