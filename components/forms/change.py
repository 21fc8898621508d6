"""Adding and removing interventions."""

from dash import html

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, edit_id
from components.markup import attributes
from components.text.labels import capitalised
from models.base.numbers import exact
from models.papers import PAPERS
from models.requests.base import Inputs
from models.requests.scenario import CHANGE
from models.scenario import Scenario
from models.scenario.changes import parse_change

FOLD = "Interventions"
_ACTIONS = {"raise": "Raise by percent", "cut": "Cut by percent", "set": "Set to a value"}


def _add(inputs: Inputs, entries: Entries) -> Edit:
    size = entries["amount"].replace("%", "").strip()
    value = {"raise": f"{size}%", "cut": f"-{size}%", "set": size}[entries["how"]]
    clock = inputs.scenario.clock
    when = exact(clock.read(entries["time"], CHANGE.name))
    for entry, mark in (("full", "~"), ("until", "..")):
        if entries[entry].strip():
            when += mark + exact(clock.read(entries[entry], CHANGE.name))
    return Edit(add={CHANGE.name: f"{when}:{entries['parameter']}:{value}"})


FORM = Form("change", _add)
FIRST_ENTRY = FORM.entry_id("how", "menu")


def change_form(scenario: Scenario) -> Children:
    model = scenario.model
    if not model.parameters:
        return [html.P("This model has no parameter to change.", className="hint")]
    treatment = PAPERS[model.id].treatment if model.id in PAPERS else ""
    ordered = sorted(model.parameters, key=lambda item: (item.name != treatment, not item.lever))
    names = {
        item.name: f"{(not model.text and item.lever) or item.label.lower()} {item.symbol}".strip()
        for item in ordered
    }
    clock = scenario.clock
    soon = float(f"{scenario.t_end / 4:.2g}")
    entries = [
        FORM.menu("how", "Action", _ACTIONS, w="auto"),
        FORM.box("amount", "Amount", "50"),
        FORM.menu("parameter", "What", names, w="auto", className="wide"),
        FORM.box("time", "From" if clock.start else "From time", clock.typed(soon)),
        FORM.box("until", "Until", placeholder="for good"),
        FORM.box("full", "Fully in place by", placeholder="at once", className="wide"),
        FORM.submit("Add intervention", className="primary wide"),
    ]
    return [FORM.frame(entries, "two-columns")]


def change_list(inputs: Inputs) -> Children:
    items: Children = []
    for place, text in enumerate(CHANGE.read(inputs.query)):
        sentence = capitalised(parse_change(text, inputs.model).sentence(inputs.model))
        remove = html.Button(
            "✕",
            id=edit_id(Edit(remove={CHANGE.name: text}), str(place)),
            className="quiet",
            **attributes(aria_label=f"Remove: {sentence}"),
        )
        items.append(html.Li([sentence, remove]))
    return items
