"""A fold that holds a form, and lists what it has added to the link."""

from collections.abc import Sequence

from dash import html

from components.forms.edit import Edit
from components.forms.widgets import Children, edit_id
from components.markup import attributes


def entry_fold(title: str, form: Children, added: Sequence[tuple[str, Edit]]) -> html.Details:
    """`added` has each entry in words, with the edit that removes it. With any, it is open."""
    items = [
        html.Li(
            [
                words,
                html.Button(
                    "✕",
                    id=edit_id(removal, f"{title} {place}"),
                    className="quiet",
                    **attributes(aria_label=f"Remove: {words}"),
                ),
            ]
        )
        for place, (words, removal) in enumerate(added)
    ]
    listed = [html.Ul(items)] if items else []
    return html.Details(
        [html.Summary(title), *form, *listed], open=bool(items), className="entries"
    )
