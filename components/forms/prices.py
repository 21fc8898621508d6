"""Entering unit costs and health weights."""

from dash import html

from components.forms.edit import Edit
from components.forms.entries import entry_fold
from components.forms.form import Entries, Form
from components.forms.widgets import Children, Option, option
from components.text.plain_words import price_words
from models.errors import InputError
from models.model import Model
from models.requests.base import Inputs
from models.requests.costs import (
    DISCOUNT,
    FLOW,
    HEALTH_DEATH,
    HEALTH_STATE,
    RUNNING,
    STATE,
    given_prices,
)


def _choices(model: Model) -> dict[str, str]:
    """Each by its field, a space, and what it prices. The affected come first."""
    names = list(dict.fromkeys([*model.focus, *model.compartment_names]))
    moves = ["flow.new"] * bool(model.new_case_flows) + ["flow.deaths"] * bool(model.death_flows)
    moves += [f"{flow.source}->{flow.target}" for flow in model.flows]
    offered = [(STATE.name, name) for name in names]
    offered += [(RUNNING.name, ""), *((FLOW.name, move) for move in moves)]
    offered += [(HEALTH_STATE.name, name) for name in names]
    offered += [(HEALTH_DEATH.name, "")] * bool(model.death_flows)
    return {f"{field} {target}": price_words(model, field, target) for field, target in offered}


def _add(inputs: Inputs, entries: Entries) -> Edit:
    field, _, target = entries["what"].partition(" ")
    amount = entries["amount"].strip()
    if not amount:
        raise InputError("Give the figure first.")
    if not target:
        return Edit({field: amount})
    others = [text for text in inputs.query.all(field) if not text.startswith(f"{target}:")]
    return Edit({field: [*others, f"{target}:{amount}"]})


FORM = Form("price", _add)


def price_form(inputs: Inputs) -> Children:
    model = inputs.model
    row = [
        FORM.menu("what", "Cost or weight", _choices(model), w="min(54ch, 100%)"),
        FORM.box("amount", "Figure", w="14ch"),
        FORM.submit("Add the figure", className="primary"),
        option(Option.of(DISCOUNT, inputs.query.text(DISCOUNT.name))),
    ]
    hint = html.P("Use your own figures, in one currency. None are built in.", className="hint")
    added = [
        (f"{price_words(model, field, target)}: {amount}", Edit(remove={field: entry}))
        for field, entry, target, amount in given_prices(inputs.query)
    ]
    return [entry_fold("Costs and health", [hint, FORM.frame(row)], added)]
