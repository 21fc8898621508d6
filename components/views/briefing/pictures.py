"""The briefing's charts. The large one shows what there are data for, if there are any."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from components.charts.spec import Axis, Panel, Series
from components.text.labels import capitalised
from components.text.plain_words import group_words, who
from components.views.briefing.parts import Picture
from components.views.evidence import Evidence
from models.analysis.observations import Observed, curve, line_up_dataset
from models.analysis.sensitivity import sampled_scenarios
from models.base import budget
from models.base.arrays import Array
from models.base.numbers import rounded
from models.errors import SolveError
from models.requests.observe import saved_observations
from models.scenario import Scenario

_SYMBOLS = ("circle", "circle-open")


def _shaded(evidence: Evidence, t: Array, low: Array, high: Array) -> Series:
    color, _ = evidence.comparison.styles[evidence.place]
    return Series(f"{evidence.sampling.level}% range", t, high, color, "band", low=low)


def _data(evidence: Evidence) -> list[Observed]:
    """The columns that count one thing: the level itself, or else what has the most values."""
    context, model = evidence.context, evidence.context.model
    saved = saved_observations(context.scenario, context.query)
    datasets = context.paper.datasets if context.paper and not evidence.fit else ()
    tables = [saved] if saved else [line_up_dataset(each, context.scenario) for each in datasets]
    alike: dict[tuple[str, float], list[Observed]] = {}
    for item in (item for table in tables for item in table.series):
        alike.setdefault((item.target.text, item.per), []).append(item)

    def worth(items: list[Observed]) -> tuple[bool, int]:
        target = items[0].target
        is_level = not target.flows and set(target.compartments) == set(
            map(model.index, model.focus)
        )
        return is_level, sum(len(item.t) for item in items)

    return max(alike.values(), key=worth, default=[])


def _with_data(evidence: Evidence, level: Panel, data: list[Observed]) -> Picture:
    first, comparison = data[0], evidence.comparison
    horizon = evidence.context.scenario.t_end
    end = max(
        horizon, *(float((each.ends if each.target.flows else each.t).max()) for each in data)
    )

    def line(scenario: Scenario) -> tuple[Array, Array]:
        """As far as the data go, so that a miss beyond the horizon is not hidden."""
        return curve(replace(scenario, t_end=end), first)

    series = [
        Series(entry.name, *line(entry.scenario), color, dash=dash, width=2.4)
        for entry, (color, dash) in zip(comparison.entries, comparison.styles, strict=True)
    ]
    if evidence.draws:
        drawn = budget.progress(sampled_scenarios(evidence.subject.scenario, evidence.sampling))
        with suppress(SolveError):  # past the horizon; the caption then promises no range
            low, high = evidence.ends(np.array([line(each)[1] for each in drawn]))
            series.insert(0, _shaded(evidence, np.asarray(series[evidence.place].x), low, high))
    for place, item in enumerate(data):
        symbol = _SYMBOLS[min(place, 1)]
        series.append(
            Series(f"Data: {item.column}", item.t, item.values, "ink", "markers", symbol=symbol)
        )
    in_shares = evidence.context.scenario.in_shares and (first.scale == 1).all()
    unit = f"Per {rounded(first.per)} people" if first.per else "Share" if in_shares else "People"
    panel = replace(level, y=Axis(unit, percent=bool(in_shares)), series=series)
    caption = _caption(panel)
    if end > horizon:
        caption += " The lines run on as far as the data."
    if first.target.flows and (first.begins == first.t).all():
        caption += " Each count stands where its period begins."
    return Picture(_data_title(evidence, first), panel, caption, evidence.context.scenario.clock)


def _data_title(evidence: Evidence, item: Observed) -> str:
    """A user's column keeps its name. A paper's may hold a symbol, so deaths are spelled out."""
    model, flows = evidence.context.model, item.target.flows
    sources = {model.flows[index].source for index in flows}
    title = item.column
    if not evidence.fit and len(sources) == 1 and set(flows) <= set(model.death_flows):
        name = sources.pop()
        if label := name and model.compartments[model.index(name)].label:
            title = f"Addiction deaths among people {group_words([label])}"
    return title + (_per_period(evidence, item) if flows else "")


def _per_period(evidence: Evidence, item: Observed) -> str:
    clock = evidence.context.scenario.clock
    length = float(np.mean(item.ends - item.begins))
    if not clock.unit:
        return f", in each {rounded(length, 3)} units of time"
    days = clock.years(length) * 365.25
    for name, usual in (
        ("year", 365.25),
        ("quarter", 91.3),
        ("month", 30.4),
        ("week", 7),
        ("day", 1),
    ):
        if abs(days / usual - 1) < 0.04:
            return f", in a {name}"
    return f", in each {rounded(length, 3)} {clock.unit}"


def _caption(panel: Panel) -> str:
    kinds = {series.kind for series in panel.series}
    said = ["Lines are the model; dots are data."] if "markers" in kinds else []
    said += ["Upright dotted lines mark interventions."] if panel.marks else []
    return " ".join(said)


def pictures(evidence: Evidence) -> tuple[Picture, Picture | None]:
    """The large chart, and a second one for the appendix."""
    scenario = evidence.subject.scenario
    level, *cases = evidence.comparison.panels()
    if evidence.draws:
        level.series.insert(0, evidence.band(evidence.place))
    title = capitalised(f"people {who(scenario.model)}")
    own = Picture(title, level, _caption(level), scenario.clock)
    if data := _data(evidence):
        large = _with_data(evidence, level, data)
        repeats = not data[0].target.flows and data[0].target.text == "+".join(scenario.model.focus)
        if not repeats:
            return large, own
        own = large
    return own, Picture("New cases so far", cases[0], "", scenario.clock) if cases else None
