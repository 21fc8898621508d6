"""Everything on a model's page that follows from its link."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from components.charts.plotly_figure import for_browser
from components.charts.table import Table, chart_table
from components.page import panels
from components.page.controls import structure_key
from components.page.tabs import VIEWS
from components.text.answer import answer
from components.text.markup import glossed, render
from components.views.base import Content, Context, View
from models.base.numbers import exact
from models.base.query import Query, encode
from models.catalogue import custom, load_scenario
from models.errors import InputError, ModelError
from models.scenario import quantity_fields

Json = dict[str, Any]
_ROWS_SHOWN = 300


@dataclass(frozen=True)
class PageRequest:
    """`tables` names the charts whose table is open. `balance` makes shares sum to 1."""

    model_id: str
    link: str
    address: str = ""
    data: bytes | None = None
    tables: tuple[str, ...] = ()
    balance: bool = False


def failure(error: ModelError) -> Json:
    kind = "input" if isinstance(error, InputError) else "result"
    return {
        "error": {"kind": kind, "message": error.message, "field": error.field, "item": error.item}
    }


def _open(request: PageRequest) -> tuple[Context, View, dict[str, str]]:
    query, adjusted = Query(request.link), {}
    scenario = load_scenario(request.model_id, query)
    if request.balance and scenario.in_shares:
        first, rest = f"init.{scenario.model.compartment_names[0]}", sum(scenario.start[1:])
        adjusted = {first: exact(max(0.0, round(1 - rest, 14)))}
        query = query.updated(Query(adjusted.items()))
        scenario = load_scenario(request.model_id, query)
    view = VIEWS[query.choice("view", VIEWS, scenario.model.openings.view)]
    return Context(scenario, query, request.address, request.data), view, adjusted


def _frame(context: Context, view: View) -> Json:
    """The controls' values and all the small panels."""
    scenario, model = context.scenario, context.model
    values = {name: scenario.get(name) for name in quantity_fields(model)} | {
        "h": scenario.h or model.h
    }
    shown = panels.display(context)
    html = panels.around_view(context, view, shown)
    return {
        "view": view.id,
        "structure": structure_key(model),
        "values": values,
        "html": html,
        **shown,
    }


def _shortened(table: Table) -> Markup:
    every = -(-len(table.rows) // _ROWS_SHOWN) or 1
    return render("chart_table.html", table=Table(table.columns, table.rows[::every]), every=every)


def _drawing(content: Content, tables: tuple[str, ...]) -> Json:
    charts = [
        for_browser(chart)
        | {
            "summary": glossed(chart.summary),
            "table": _shortened(chart_table(chart)) if chart.id in tables else "",
        }
        for chart in content.charts
    ]
    notes = render("notes.html", notes=list(content.warnings))
    return {
        "content": {
            "charts": charts,
            "frames": content.frames,
            "html": {"lead": content.lead, "body": content.body, "notes": notes},
        }
    }


def parts(request: PageRequest) -> Iterator[Json]:
    """The quickest parts first, so that a slow view can be shown with its options and progress."""
    try:
        context, view, adjusted = _open(request)
        frame = _frame(context, view)
        yield {"frame": frame, "adjusted": adjusted}
        yield {"answer": answer(context)}
        yield _drawing(view.draw(context), request.tables)
    except ModelError as error:
        reply = failure(error)
        if error.field == "model" and request.model_id == custom.ID:
            reply["editor"] = panels.editor("".join(Query(request.link).all("model")[:1]), None)
        yield reply


def whole(request: PageRequest) -> Json:
    return {key: value for part in parts(request) for key, value in part.items()}


def table(request: PageRequest, item: str) -> Table:
    context, view, _ = _open(request)
    content = view.draw(context)
    found = content.tables.get(item) or next(
        (chart_table(c) for c in content.charts if c.id == item), None
    )
    if found is None:
        raise InputError(
            "That table is no longer on the page. Wait for the view to finish, then try again."
        )
    return found


def editable_link(model_id: str, link: str) -> str:
    return encode([*custom.editable(load_scenario(model_id, link)), ("view", "model")])
