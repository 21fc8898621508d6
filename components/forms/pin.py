"""Pinning the current scenario, to compare others with it."""

from dash import html

from components.forms import change
from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, button, edit_button
from models.base.query import Query
from models.errors import InputError
from models.requests.base import Inputs
from models.requests.compare import PIN, pin_fields
from models.requests.scenario import VIEW

_LONGEST_NAME = 60


def _pin(inputs: Inputs, entries: Entries) -> Edit:
    name = entries["name"].strip()
    if not name:
        raise InputError("Give the scenario a name first.")
    pin = Query([("pin.name", name)]).updated(Query(pin_fields(inputs.scenario)))
    return Edit(add={PIN.name: str(pin)})


FORM = Form("pin", _pin)


def pin_form(inputs: Inputs) -> Children:
    pinned = len(PIN.read(inputs.query))
    full = pinned >= PIN.most
    hint = f"{pinned} of {PIN.most} pinned; the first is the baseline."
    entries = [
        FORM.box(
            "name",
            "Name for the current scenario",
            disabled=full,
            inputProps={"maxLength": _LONGEST_NAME},
        ),
        FORM.submit("Pin it", className="primary", disabled=full),
        button("Add an intervention", "fold", f"+{change.FOLD}"),
        edit_button("Make a briefing", Edit({VIEW.name: "briefing"})),
        html.Span("Remove one to pin another." if full else hint, className="hint"),
    ]
    return [FORM.frame(entries)]
