"""Saying what a table's columns count, what to fit, and whether the data go with the link."""

import numpy as np
from dash import html

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, Option, checklist, edit_button, option
from components.text.labels import quantity_label
from models.analysis.fit_suggestion import MOST_CHOSEN, candidates
from models.analysis.observations import Observations
from models.analysis.targets import targets
from models.base.clock import DAYS
from models.base.numbers import exact, rounded
from models.data.series import Series
from models.errors import InputError
from models.requests.base import Inputs
from models.requests.data import SAVED, read_series
from models.requests.fit import ERRORS, SAMPLE, UNTIL
from models.requests.observe import FREE, OBSERVE, PER, POPULATION
from models.scenario import quantity_fields

_MOST_COLUMNS = 12
_MOST_TIMES = 120
_BASES = {"0": "A count", "100000": "Per 100,000", "1000": "Per 1,000", "100": "Percent"}


def _by_column(entries: list[str]) -> dict[str, str]:
    parts = (entry.rpartition(":") for entry in entries)
    return {name.strip().lower(): value for name, _, value in parts}


def _base_option(series: Series, name: str, base: str) -> Option:
    found = f"Per {rounded(series.bases[name])}" if name in series.bases else "As it stands"
    choices = {"": found} | _BASES | ({} if base in ("", *_BASES) else {base: base})
    return Option.of(PER, base, choices, entry=f"{name}:")


def _row(options: list[Option]) -> html.Div:
    return html.Div(list(map(option, options)), className="row")


def mapping_form(inputs: Inputs, series: Series, scales: list[Option]) -> Children:
    """Once a column is observed, the others are folded away."""
    query = inputs.query
    chosen, bases = _by_column(OBSERVE.read(query)), _by_column(PER.read(query))
    offered = {target.text: target.label for target in targets(inputs.model)}
    offered = {"": "Nothing"} | {target: target for target in chosen.values()} | offered

    def observes(name: str) -> Option:
        target = chosen.get(name.lower(), "")
        return Option.of(OBSERVE, target, offered, label=f"“{name}” observes", entry=f"{name}:")

    others = [name for name in series.values if name.lower() not in chosen]
    unobserved = list(map(observes, others[:_MOST_COLUMNS]))
    more = f"These are {_MOST_COLUMNS} of {len(others)} series. Pick others in the menu above."
    hint = html.P(more, className="hint", hidden=len(others) <= _MOST_COLUMNS)
    if len(others) == len(series.values):
        return [_row(unobserved + scales), hint]

    options = []
    for name in (name for name in series.values if name not in others):
        options += [observes(name), _base_option(series, name, bases.get(name.lower(), ""))]
    if not others:
        return [_row(options + scales)]
    if inputs.scenario.in_shares or bases or series.bases:
        columns = {"": "As detected"} | {name: name for name in others}
        options.append(Option.of(POPULATION, POPULATION.read(query), columns))
    folded = html.Details([html.Summary("Observe another column"), _row(unobserved), hint])
    return [_row(options + scales), folded]


def _until_option(inputs: Inputs, data: Observations) -> Option:
    times = np.unique(np.concatenate([item.t for item in data.series]))[1:-1][::-1]
    times = times[:: len(times) // _MOST_TIMES + 1]
    chosen = UNTIL.optional(inputs.query)
    listed = dict.fromkeys([*times.tolist(), *([] if chosen is None else [chosen])])
    is_daily = (
        data.clock.start is not None and (np.abs(np.diff(times)) * DAYS[data.clock.unit] < 27).any()
    )

    def words(time: float) -> str:
        return data.clock.typed(time) if is_daily else data.clock.words(time)

    choices = {"": "The end: hold nothing back"} | {exact(t): words(t) for t in listed}
    return Option.of(UNTIL, chosen, choices)


def fit_form(inputs: Inputs, data: Observations) -> Children:
    model, query = inputs.model, inputs.query
    free = FREE.read(query)
    names = {
        name: quantity_label(model, name) for name in quantity_fields(model) if name != "t_end"
    }
    settings = [
        Option.of(ERRORS, ERRORS.read(query)),
        Option.of(SAMPLE, SAMPLE.read(query)),
        _until_option(inputs, data),
    ]
    can_choose = bool(candidates(inputs.scenario))
    run = edit_button("Fit", Edit(fit=True), className="primary", disabled=not (free or can_choose))
    label = "What to estimate"
    if can_choose:
        label += f". With none ticked, Fit picks up to {MOST_CHOSEN} that fit best"
    return [
        checklist(Option.of(FREE, ",".join(free), names, label=label)),
        html.Div([*map(option, settings), run], className="row"),
    ]


def _keep_series(inputs: Inputs, _: Entries) -> Edit:
    packed = read_series(inputs.data, inputs.query).packed()
    if len(packed) > SAVED.longest:
        raise InputError("These series are too long for a link. Keep fewer rows.")
    return Edit({SAVED.name: packed})


_KEEP = Form("keep-series", _keep_series)


def keep_form(inputs: Inputs) -> Children:
    if SAVED.given(inputs.query):
        text = "These series are in the link and the scenario file, for anybody who has them."
        button = edit_button("Take them out", Edit({SAVED.name: ""}), className="quiet")
    else:
        text = "The data are not in the link, the scenario file or the briefing."
        button = _KEEP.submit("Keep these series with the scenario", className="quiet")
    return [_KEEP.frame([html.Span(text, className="hint"), button], "row keep-series")]
