"""Charts of data: alone, under a scenario, and with a fit."""

from dataclasses import replace

import numpy as np

from components.charts.palette import RED, compartment_colors
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.text.labels import time_axis
from models.analysis.data_times import data_times
from models.analysis.fit import Fit
from models.analysis.holdout import is_fitted
from models.analysis.observations import Observations, Observed, curve, predict_many
from models.base.arrays import Array
from models.base.clock import DAYS, Clock
from models.base.numbers import quoted, rounded
from models.data import series as shaped
from models.model import Model
from models.scenario import Scenario

_MOST_PREVIEWS = 4
_LONGEST_TITLE = 34  # so that three fit side by side
_PERIOD_DAYS = {"day": 1, "week": 7, "month": 30.4, "quarter": 91.3, "year": 365.25}


def _time_axis(scenario: Scenario, first: float, last: float) -> Axis:
    margin = 0.02 * (last - first) or 0.5
    return time_axis(scenario, (first - margin, last + margin))


def _title(text: str) -> str:
    return text if len(text) <= _LONGEST_TITLE else text[: _LONGEST_TITLE - 1] + "…"


def _points(name: str, t: Array, values: Array, symbol: str = "circle-open") -> Series:
    return Series(name, t, values, "ink", "markers", symbol=symbol, width=1.2)


def _chart(id: str, title: str, summary: str, panels: list[Panel]) -> Chart:
    columns = 2 if len(panels) < 5 else 3
    return Chart(id, title, summary, panels, columns, "short" if len(panels) < 3 else "full")


def preview_chart(scenario: Scenario, series: shaped.Series, unit: str) -> Chart:
    """The series before anything in the model is said to stand for them."""
    times = data_times(series, Clock(unit), counts_flows=False)
    scenario = Observations((), times.clock).dating(scenario)
    axis = _time_axis(scenario, times.t.min(), times.t.max())
    panels = [
        Panel(
            axis,
            Axis("As in the table"),
            [_points("Data", times.t, np.array(values, float))],
            _title(name),
        )
        for name, values in list(series.values.items())[:_MOST_PREVIEWS]
    ]
    summary = "Say above what a column observes, and the model is drawn through it."
    return _chart("overlay", series.selection or "Your data", summary, panels)


def _color(model: Model, item: Observed) -> str:
    last = item.target.compartments[-1:]
    return compartment_colors(model)[model.compartment_names[last[0]]] if last else RED


def _period(data: Observations, item: Observed) -> str:
    days = np.mean(item.ends - item.begins) * DAYS[data.clock.unit] if data.clock.start else 0
    named = (name for name, length in _PERIOD_DAYS.items() if abs(days / length - 1) < 0.05)
    return next(named, "period")


def _unit(scenario: Scenario, data: Observations, item: Observed) -> str:
    unit = "Share" if scenario.in_shares and not data.people else "People"
    unit = f"Per {rounded(item.per)}" if item.per else unit
    return f"{unit} in a {_period(data, item)}" if item.target.flows else unit


def _meanings(data: Observations) -> str:
    labels = (item.target.label.replace("period", _period(data, item)) for item in data.series)
    pairs = zip(data.series, labels, strict=True)
    return " ".join(f"{quoted(item.column)}: {label}." for item, label in pairs)


def _panel(scenario: Scenario, data: Observations, item: Observed, name: str) -> Panel:
    t, values = curve(scenario, item)
    line = Series(name, t, values, _color(scenario.model, item), width=2.4)
    return Panel(
        _time_axis(scenario, t[0], t[-1]),
        Axis(_unit(scenario, data, item), from_zero=True),
        [_points("Data", item.t, item.values), line],
        _title(item.column),
    )


def overlay_chart(
    scenario: Scenario, data: Observations, id: str = "overlay", title: str = "", about: str = ""
) -> Chart:
    """As far as the scenario's horizon."""
    scenario = data.dating(scenario)
    panels = [_panel(scenario, data, item, "This scenario") for item in data.series]
    about = about or " ".join(data.notes)
    summary = f"Circles are the data; the line is the model. {_meanings(data)} {about}"
    return _chart(id, title or "Data and model", summary, panels)


def _band(fitted: Fit, scenario: Scenario, item: Observed, t: Array, color: str) -> Series:
    line = Observations((item.at(t),), scenario.clock)
    runs = predict_many(scenario, line, list(fitted.estimates), fitted.draws)
    low, high = np.nanpercentile(runs, (2.5, 97.5), axis=0)
    return Series("95% of the fit's draws", t, high, color, "band", low=low)


def fit_charts(fitted: Fit, data: Observations, until: float | None) -> list[Chart]:
    scenario = replace(fitted.scenario, t_end=data.horizon)
    carried = {each.column: each.last_value for each in fitted.holdouts}
    overlays, residuals = [], []
    for item, predicted in zip(data.series, fitted.predictions, strict=True):
        panel = _panel(scenario, data, item, "Fitted model")
        line = panel.series[-1]
        if until is not None:
            used = is_fitted(item.t, until)
            panel.marks = [Mark(until, "fitted to here")]
            panel.series[:1] = [
                _points("Data", item.t[used], item.values[used]),
                _points("Held back", item.t[~used], item.values[~used], "diamond"),
            ]
        if item.column in carried and until is not None:
            ends, level = [until, item.t.max()], [carried[item.column]] * 2
            panel.series.append(Series("Last value carried", ends, level, "muted", dash="dot"))
        if len(fitted.draws):
            panel.series.insert(0, _band(fitted, scenario, item, np.asarray(line.x), line.color))
        overlays.append(panel)
        gaps = Series("Residual", item.t, item.values - predicted, line.color, "markers", width=1)
        residuals.append(Panel(panel.x, Axis("Data minus model"), [gaps], panel.title, panel.marks))
    summary = (
        "Circles are the data and the line is the fitted model. A band is the doubt about that "
        f"line, without the data's own scatter. {_meanings(data)} {' '.join(data.notes)}"
    )
    pattern = "In a good fit, residuals scatter around zero with no pattern."
    return [
        Chart("overlay", "Data and model", summary, overlays, 1, "half"),
        Chart("residuals", "Residuals", pattern, residuals, 1, "half"),
    ]
