"""The levers that a budget can buy, each with its price."""

from dash import html

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, edit_id
from components.markup import attributes
from components.text.labels import capitalised
from models.base.numbers import exact, parse_number, rounded
from models.requests.base import Inputs
from models.requests.budget import LEVER, TOTAL, parse_lever
from models.scenario.changes import Change

_ACTIONS = {"cut": "Cut", "raise": "Raise"}


def _add(inputs: Inputs, entries: Entries) -> Edit:
    """A second price for a lever replaces its first. The first price stands in for the budget."""
    size = abs(parse_number(entries["percent"].replace("%", ""), LEVER.name))
    percent = -size if entries["how"] == "cut" else size
    cost = exact(parse_number(entries["cost"], LEVER.name))
    entry = f"{entries['parameter']}:{exact(percent)}:{cost}"
    name = parse_lever(entry, inputs.scenario).parameter
    others = [
        other
        for other in LEVER.read(inputs.query)
        if parse_lever(other, inputs.scenario).parameter != name
    ]
    return Edit({LEVER.name: [*others, entry], TOTAL.name: inputs.query.text(TOTAL.name, cost)})


FORM = Form("lever", _add)


def _priced(inputs: Inputs, entry: str) -> html.Li:
    lever = parse_lever(entry, inputs.scenario)
    action = Change(0, lever.parameter, lever.percent, by_percent=True).action(inputs.model)
    sentence = f"{capitalised(action)}, for {rounded(lever.cost, 6)}"
    remove = html.Button(
        "✕",
        id=edit_id(Edit(remove={LEVER.name: entry}), entry),
        className="quiet",
        **attributes(aria_label=f"Remove: {sentence}"),
    )
    return html.Li([sentence, remove])


def lever_form(inputs: Inputs) -> Children:
    model = inputs.model
    if not model.levers:
        return []
    names = {
        item.name: f"{(not model.text and item.lever) or item.label.lower()} {item.symbol}".strip()
        for item in model.levers
    }
    entries = [
        FORM.menu("how", "Money can", _ACTIONS),
        FORM.menu("parameter", "What", names),
        FORM.box("percent", "By at most (%)", "30", w="8em"),
        FORM.box("cost", "Which costs", w="9em"),
        FORM.submit("Add this lever", className="primary"),
    ]
    priced = [_priced(inputs, entry) for entry in LEVER.read(inputs.query)]
    return [FORM.frame(entries), html.Ul(priced, className="priced")]
