"""The public HTTP API. docs/api.md is its reference."""

import io
from typing import Any

import numpy as np
from flask import Blueprint, Response, current_app, request, send_file

from components import jobs
from components.exports import documents, spreadsheet
from components.exports.documents import DOCUMENTS
from components.page.addresses import page_address
from components.views.base import Context
from components.views.registry import VIEWS
from components.web import openapi
from components.web.analyses import ANALYSES, describe_model
from components.web.responses import (
    file_response,
    json_response,
    read_form,
    to_json,
    with_warnings,
)
from models.base import budget, limits
from models.base.numbers import quoted
from models.base.query import Query
from models.catalogue import UnknownModelError, custom, load_scenario, scenario_file
from models.errors import InputError
from models.papers import PAPERS
from models.requests import registry
from models.requests.base import Json
from models.requests.data import DATA, read_data, read_series, series_json
from models.requests.scenario import VIEW
from models.requests.warnings import all_warnings

routes = Blueprint("api", __name__, url_prefix="/api")


def _context(model_id: str, query: Query, own: frozenset[str], data: bytes | None) -> Context:
    # A page's link names its view and may hold that view's fields; any analysis takes it whole.
    allowed = registry.KNOWN if VIEW.given(query) else own | registry.DOTTED
    scenario = load_scenario(model_id, query, allowed)
    VIEW.read(query, VIEWS)
    return Context(scenario, query, data=data)


def _unused(query: Query, route: str) -> list[str]:
    names = query.unread()
    return [f"Not used by {route}: {', '.join(names)}."] if names else []


def _count_numbers(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.size
    if isinstance(value, dict):
        return sum(map(_count_numbers, value.values()))
    return sum(map(_count_numbers, value)) if isinstance(value, list | tuple) else 1


def _analysis(
    name: str, extension: str, model_id: str, query: Query, data: bytes | None
) -> tuple[bytes, list[str]]:
    """The finished body and its warnings. Writing a large answer is part of the job's work."""
    analysis = ANALYSES[name]
    if data is not None and DATA not in analysis.fields:
        raise InputError(f"{name} takes no data.", DATA.name)
    context = _context(model_id, query, frozenset(f.name for f in analysis.fields), data)
    answer = analysis.read(context).answer()
    size = _count_numbers(answer.json)
    limits.require(size, limits.ANSWER_NUMBERS, "numbers in one answer", "request")
    if size > limits.QUICK_NUMBERS:
        budget.expect_long()
    fitted = None if DATA in analysis.fields else query  # a new fit replaces the adopted one
    about_result = all_warnings(answer.scenario or context.scenario, answer.warnings, fitted)
    warnings = about_result + _unused(query, name)
    if extension == "json":
        return to_json(answer.json | {"warnings": warnings}), warnings
    # Notes on the text would otherwise change the columns of every table of that model.
    in_file = [text for text in about_result if text not in context.model.notes]
    return spreadsheet.to_csv(answer.table(), in_file), warnings


def _table(data: bytes | None, query: Query) -> Json:
    registry.check_fields(query, {name for name in registry.KNOWN if name.startswith("data.")})
    return vars(read_data(data, query)) | {"warnings": _unused(query, "table")}


def _series(data: bytes | None, query: Query) -> Json:
    registry.check_fields(query, {name for name in registry.KNOWN if name.startswith("data.")})
    series = read_series(data, query)
    return series_json(series) | {"warnings": [*series.warnings, *_unused(query, "series")]}


@routes.get("/models")
@routes.get("/models.json")
def models() -> Response:
    read_form()[0].require_known(())
    listed = [describe_model(paper.models[0], paper) for paper in PAPERS.values()]
    return json_response(
        {"models": listed, "custom": describe_model(custom.custom_model(custom.EXAMPLE), None)}
    )


@routes.get("/openapi.json")
def description() -> Response:
    return json_response(openapi.describe(current_app.config["PREFIX"]))


@routes.post("/table.json")
def table() -> Response:
    query, data = read_form()
    return json_response(jobs.run(_table, data, query))


@routes.post("/series.json")
def series() -> Response:
    query, data = read_form()
    return json_response(jobs.run(_series, data, query))


@routes.post("/open.json")
def open_scenario() -> Response:
    query, data = read_form()
    query.require_known(())
    model_id, link, warnings = jobs.run(scenario_file.open_file, data or b"")
    return json_response({"model": model_id, "query": str(link), "warnings": warnings})


@routes.route("/<model_id>/<name>", methods=["GET", "POST"])
def answer(model_id: str, name: str) -> Response:
    query, data = read_form()
    stem, _, extension = name.rpartition(".")
    if name in DOCUMENTS:
        content, saved_as = jobs.run(documents.build, name, model_id, query, page_address(model_id))
        return send_file(
            io.BytesIO(content), DOCUMENTS[name].media_type, extension != "html", saved_as
        )
    if stem not in ANALYSES or extension not in ("json", "csv"):
        raise UnknownModelError(
            f"There is no {quoted(name)}. Ask for one of {', '.join(ANALYSES)} as .json or .csv, "
            f"or for {', '.join(DOCUMENTS)}.",
            "analysis",
        )
    body, warnings = jobs.run(_analysis, stem, extension, model_id, query, data)
    if extension == "json":
        return Response(body, mimetype="application/json")
    return with_warnings(file_response(body, f"{model_id} {stem}", "csv", "text/csv"), warnings)


@routes.route("/", defaults={"path": ""}, methods=["GET", "POST"])
@routes.route("/<path:path>", methods=["GET", "POST"])
def unknown(path: str) -> Response:
    if path in openapi.UPLOAD_ROUTES:
        raise InputError(
            f"Send a file as the field data, with POST instead of {request.method}.", "data"
        )
    raise UnknownModelError(
        "There is no such route. Use /api/models or /api/<model>/<analysis>.json.", "request"
    )
