"""Giving a parameter its own range, where there is no fit to give one."""

from dash import html

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, edit_button, with_subscripts
from components.text.labels import quantity_label
from models.base.numbers import exact, rounded
from models.requests.base import Inputs
from models.requests.uncertainty import RANGE, parse_range, read_uncertainty


def _add(inputs: Inputs, entries: Entries) -> Edit:
    typed = ":".join(entries[name].replace(":", " ") for name in ("parameter", "low", "high"))
    item = parse_range(typed, inputs.scenario)
    # With the present value, the range follows the slider.
    entry = ":".join([item.name, *map(exact, (item.low, item.high, item.baseline))])
    others = [each for each in RANGE.read(inputs.query) if each.split(":")[0] != item.name]
    return Edit({RANGE.name: [*others, entry]})


_FORM = Form("range", _add)


def ranges_form(inputs: Inputs) -> Children:
    model, scenario = inputs.model, inputs.scenario
    if not model.parameters or read_uncertainty(inputs).draws:
        return []
    listed = []
    for entry in RANGE.read(inputs.query):
        item = parse_range(entry, scenario)
        low, high = item.ends(model, scenario.get(item.name))
        name = quantity_label(model, item.name)
        remove = edit_button(
            "Remove", Edit(remove={RANGE.name: entry}), className="quiet", title=f"Remove {name}"
        )
        listed.append(
            html.Li([*with_subscripts(f"{name}: {rounded(low)} to {rounded(high)} "), remove])
        )
    choices = {item.field: quantity_label(model, item.field) for item in model.parameters}
    entries = [
        _FORM.menu("parameter", "Parameter", choices),
        _FORM.box("low", "Lowest", w="12ch"),
        _FORM.box("high", "Highest", w="12ch"),
        _FORM.submit("Set its range"),
    ]
    summary = html.Summary("Give a parameter its own range")
    return [html.Details([summary, html.Ul(listed), _FORM.frame(entries)], open=bool(listed))]
