"""Animation: the flow diagram through time, or a parameter ramped up and down."""

from typing import Any

import numpy as np

from components.charts import palette
from components.charts.flow_diagram import arrows, flow_diagram
from components.charts.spec import Chart, Panel, Series
from components.forms.player import player
from components.text.labels import change_marks, moment, parameter_axis, time_axis
from components.views.base import Content, Context, Option, View, moment_option, parameter_set_note
from components.views.bifurcation import branch_series, range_options
from models.analysis.bifurcation import bifurcation
from models.analysis.ramp import SEED_SHARE, STEPS, ramp
from models.analysis.trajectory import trajectory
from models.base.arrays import Array
from models.base.numbers import percent, rounded
from models.requests.common import read_varied
from models.requests.play import SHOW

_FRAMES = 161


def options(context: Context) -> list[Option]:
    mode = SHOW.read(context.query)
    found = [Option.of(SHOW, mode)]
    if mode == "ramp":
        found += range_options(context, *read_varied(context)) + moment_option(context)
    return found


def _content(
    context: Context,
    chart: Chart,
    x: Array,
    states: Array,
    sets: Array,
    captions: list[str],
    times: Array | float = 0.0,
) -> Content:
    model, units = context.model, context.units
    rates = np.abs(np.nan_to_num(model.system.rates()(states, sets, times)))
    sizes = np.column_stack([rates[:, arrow.flows].sum(axis=1) for arrow in arrows(model)])
    level = states @ model.focus_weights * units.factor
    chart.summary += " Each box fills to its own highest value; thicker arrows carry more people."
    frames: dict[str, Any] = {
        "chart": chart.id,
        "diagram": str(flow_diagram(model)),
        "captions": captions,
        "x": x.tolist(),
        "y": level.tolist(),
        "fills": (states / np.maximum(states.max(axis=0), 1e-300)).round(3).tolist(),
        "amounts": [[units.amount(value) for value in state] for state in states.tolist()],
        # Roots, so that the small flows stay visible beside the large ones.
        "flows": ((sizes / max(sizes.max(), 1e-300)) ** 0.4).round(3).tolist(),
    }
    return Content([chart], form_above=player(len(x)), stores={"frames": frames})


def _through_time(context: Context) -> Content:
    scenario, model, units = context.scenario, context.model, context.units
    times = np.linspace(0, scenario.t_end, _FRAMES)
    run = trajectory(scenario)
    line = Series(
        model.focus_label, run.t, run.states @ model.focus_weights * units.factor, palette.RED
    )
    panel = Panel(time_axis(scenario), units.axis(), [line], marks=change_marks(scenario))
    chart = Chart(
        "play",
        "Through time",
        "The dot marks the moment shown in the diagram.",
        [panel],
        size="strip",
    )
    sets = np.array([scenario.values_at(time) for time in times.tolist()])
    states = trajectory(scenario, tuple(times.tolist())).states
    captions = [moment(model, time) for time in times]
    content = _content(context, chart, times, states, sets, captions, times)
    content.warnings = run.warnings
    return content


def _up_and_down(context: Context) -> Content:
    model, units, conditions = context.model, context.units, context.conditions
    name, span = read_varied(context)
    loop = ramp(conditions, name, span)
    symbol = model.parameter(name).symbol
    level = loop.states @ model.focus_weights * units.factor
    series = branch_series(context, bifurcation(conditions, name, span), "", "faint")
    series += [
        Series(f"{symbol} rising", loop.values[:STEPS], level[:STEPS], palette.RED),
        Series(f"{symbol} falling", loop.values[STEPS:], level[STEPS:], palette.BLUE),
    ]
    apart = loop.values[:STEPS][np.abs(level[:STEPS] - level[: STEPS - 1 : -1]) > 0.1 * level.max()]
    summary = "The way down retraces the way up: there is no hysteresis here."
    if len(apart) > 1:
        summary = (
            f"From {symbol} = {rounded(apart[0], 3)} to {rounded(apart[-1], 3)} the way down "
            "differs from the way up: hysteresis."
        )
    summary += f" At each step at least {percent(SEED_SHARE)} of people try the drug."
    summary += (
        " The ramp runs without memory; its equilibria are those of any order."
        if conditions.order < 1
        else ""
    )
    panel = Panel(
        parameter_axis(model, name, span.log, (span.low, span.high)), units.axis(), series
    )
    chart = Chart(
        "ramp", "Up and down", summary + parameter_set_note(context), [panel], size="strip"
    )
    captions = [
        f"{symbol} = {rounded(v, 3)}, {'rising' if i < STEPS else 'falling'}"
        for i, v in enumerate(loop.values)
    ]
    sets = conditions.batch({model.parameter_index(name): loop.values})
    return _content(context, chart, loop.values, loop.states, sets, captions)


def draw(context: Context) -> Content:
    ramped = SHOW.read(context.query) == "ramp"
    return _up_and_down(context) if ramped else _through_time(context)


VIEW = View("play", "Play", draw, options)
