"""A fit's estimates: shown, kept in the browser's tab, and made the baseline."""

import math
import zlib
from typing import TypedDict

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children, edit_button
from components.markup import render
from components.text.labels import quantity_label
from components.text.prose import Prose
from components.views.base import Context
from models.analysis.fit import Fit, r0_estimate
from models.analysis.observations import Observations
from models.base.clock import date_text
from models.base.numbers import exact
from models.base.query import Query
from models.base.result_table import Cell, ResultTable
from models.errors import InputError
from models.model import Model
from models.requests.adopted import RESULTS, SOURCE, Adopted
from models.requests.base import Inputs
from models.requests.fit import FitRequest
from models.requests.observe import UNIT
from models.requests.scenario import HORIZON, TIME_START, TIME_UNIT


class Estimates(TypedDict):
    """A fit's result as the browser keeps it. `adopt` is the query that adopts it."""

    source: str
    rows: list[list[Cell]]
    warnings: list[str]
    tests: list[str]
    method: str
    adopt: str


def _horizon(inputs: Inputs, data: Observations) -> float:
    """On a calendar it looks ahead, by half as long as the data run."""
    if data.clock.start is None:
        return data.horizon
    own = inputs.scenario.t_end if inputs.scenario.clock == data.clock else 0
    return own if own > data.horizon else math.ceil(1.5 * data.horizon)


def estimates_of(context: Context, request: FitRequest, fitted: Fit) -> Estimates:
    rows: list[list[Cell]] = [
        [quantity_label(context.model, name), estimate.value, estimate.low, estimate.high]
        for name, estimate in fitted.estimates.items()
    ]
    if r0 := r0_estimate(fitted):
        rows.append(["R0, which follows from them", r0.value, r0.low, r0.high])
    pairs = [(name, exact(estimate.value)) for name, estimate in fitted.estimates.items()]
    pairs.append((HORIZON.name, exact(_horizon(context, request.observed))))
    if start := request.observed.clock.start:
        pairs += [
            (TIME_START.name, date_text(start)),
            (TIME_UNIT.name, request.observed.clock.unit),
        ]
    return {
        "source": context.data_name or SOURCE.read(context.query),
        "rows": rows,
        "warnings": list(fitted.warnings),
        "tests": [each.sentence for each in fitted.holdouts],
        "method": f"Fitted to {request.covers()}.",
        "adopt": str(Query(pairs + request.adoption(fitted))),
    }


def adopted_estimates(model: Model, adopted: Adopted) -> Estimates:
    return {
        "source": adopted.source,
        "rows": [
            [quantity_label(model, name), estimate.value, estimate.low, estimate.high]
            for name, estimate in adopted.estimates.items()
        ],
        "warnings": [],  # they stand above every view
        "tests": list(adopted.tests),
        "method": f"Fitted to {adopted.covers}.",
        "adopt": "",
    }


def estimates_table(estimates: Estimates) -> ResultTable:
    return ResultTable(["Quantity", "Estimate", "95% from", "95% to"], estimates["rows"])


def _model_key(model: Model) -> int:
    return zlib.crc32(repr((model.id, model.variant, model.text)).encode())


def keeping(context: Context, estimates: Estimates | None) -> dict[str, object]:
    """The last estimates stay in the browser's tab, for as long as the model is the same."""
    return {**context.kept, "fit": {"model": _model_key(context.model), "estimates": estimates}}


def kept_estimates(context: Context) -> Estimates | None:
    kept = context.kept.get("fit", {})
    return kept["estimates"] if kept.get("model") == _model_key(context.model) else None


def _adopt(inputs: Inputs, entries: Entries) -> Edit:
    estimates = kept_estimates(inputs) if isinstance(inputs, Context) else None
    if estimates is None:
        raise InputError("Those estimates are for another model. Fit again.")
    source = Query([(SOURCE.name, entries["source"].strip()[: SOURCE.longest])])
    fields = Query(estimates["adopt"]).updated(source)
    stale = [field.name for field in RESULTS] + [UNIT.name] * TIME_UNIT.given(fields)
    return Edit({name: fields.all(name) for name, _ in fields.pairs}, clear=stale)


_ADOPT = Form("adopt", _adopt)


def estimates_form(estimates: Estimates, earlier: bool) -> Children:
    """`earlier` estimates come from a fit that the charts no longer show."""
    table = estimates_table(estimates)
    shown = Prose(render("estimates.html", table=table, estimates=estimates, earlier=earlier))
    if not estimates["adopt"]:
        stale = [field.name for field in (*RESULTS, SOURCE)]
        return [shown, edit_button("Set this fit aside", Edit(clear=stale), className="quiet")]
    source = _ADOPT.box("source", SOURCE.label, estimates["source"], w=f"{SOURCE.size}ch")
    adopt = _ADOPT.submit("Make these the scenario", className="primary")
    return [shown, _ADOPT.frame([source, adopt])]
