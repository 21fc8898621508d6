"""Saying what a table's columns observe, choosing what to fit, and adopting the estimates."""

from typing import TypedDict

from dash import html

from components.forms.edit import Edit
from components.forms.widgets import Children, Option, checklist, edit_button, option
from components.markup import render
from components.text.labels import quantity_label
from components.text.prose import Prose
from models.analysis.targets import targets
from models.base.result_table import Cell, ResultTable
from models.data.table import Table
from models.requests.base import Inputs
from models.requests.data import TIME
from models.requests.observe import FREE, OBSERVE
from models.scenario import quantity_fields


class Estimates(TypedDict):
    """A fit's result as the browser keeps it. `adopt` holds the fields that adopt it."""

    source: str
    rows: list[list[Cell]]
    warnings: list[str]
    adopt: dict[str, str]


def estimates_table(estimates: Estimates) -> ResultTable:
    return ResultTable(["Quantity", "Estimate", "95% from", "95% to"], estimates["rows"])


def mapping_form(inputs: Inputs, table: Table) -> Children:
    kinds = dict(zip(table.columns, table.kinds, strict=True))
    time = TIME.read(inputs.query) or table.time_column or ""
    usable = {name: name for name, kind in kinds.items() if kind != "text"}
    chosen = {
        name.strip().lower(): target
        for name, _, target in (entry.rpartition(":") for entry in OBSERVE.read(inputs.query))
    }
    offered = {target.text: target.label for target in targets(inputs.model)}
    observed = {"": "Nothing"} | {target: target for target in chosen.values()} | offered
    options = [Option.of(TIME, time, {"": "Choose…"} | usable)] + [
        Option.of(
            OBSERVE,
            chosen.get(name.lower(), ""),
            observed,
            label=f"“{name}” observes",
            entry=f"{name}:",
        )
        for name, kind in kinds.items()
        if kind == "number" and name != time
    ]
    return [html.Div(list(map(option, options)), className="row")]


def fit_form(inputs: Inputs) -> Children:
    model = inputs.model
    free = FREE.read(inputs.query)
    names = {
        name: quantity_label(model, name) for name in quantity_fields(model) if name != "t_end"
    }
    label = "What to fit, by least squares from several starts"
    return [
        checklist(Option.of(FREE, ",".join(free), names, label=label)),
        edit_button("Fit", Edit(fit=True), className="primary", disabled=not free),
    ]


def estimates_form(estimates: Estimates, earlier: bool) -> Children:
    """`earlier` estimates come from a fit that the charts no longer show."""
    table = estimates_table(estimates)
    return [
        Prose(render("estimates.html", table=table, estimates=estimates, earlier=earlier)),
        edit_button("Make these the scenario", Edit(estimates["adopt"]), className="primary"),
    ]
