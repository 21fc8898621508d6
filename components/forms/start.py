"""Adding a start to the phase portrait by keyboard, as a click in the plot does."""

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, edit_button
from models.base.numbers import parse_number
from models.language.symbols import symbol_text
from models.requests.base import Inputs
from models.requests.original import original_run
from models.requests.phase import START, PhaseRequest, Start, start_text


def with_start(inputs: Inputs, start: Start) -> Edit:
    """The starts on show stay, whether or not the link names them."""
    request = PhaseRequest.read(inputs)
    plane = None if request.chosen else request.plane(request.orders[-1], original_run(inputs))
    return Edit({START.name: [start_text(each) for each in (*request.starts(plane), start)]})


def _add(inputs: Inputs, entries: Entries) -> Edit:
    return with_start(
        inputs, {name: parse_number(text, START.name) for name, text in entries.items()}
    )


FORM = Form("start", _add)


def start_form(axes: tuple[str, ...], chosen: bool, in_shares: bool) -> Children:
    hint = "share, 0 to 1" if in_shares else ""
    entries: Children = [
        FORM.box(name, f"Start of {symbol_text(name)}", w="14ch", placeholder=hint) for name in axes
    ]
    entries.append(FORM.submit("Add a start"))
    if chosen:
        entries.append(edit_button("Reset the starts", Edit({START.name: ""})))
    return [FORM.frame(entries)]
