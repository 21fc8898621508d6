"""The public HTTP API. docs/api.md is its reference."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, request

from components.exports import briefing, spreadsheet
from components.page.tabs import VIEWS
from components.views.base import Context
from components.web import jobs
from components.web.responses import file_response, json_response, page_address, read_request
from components.web.results import ANALYSES, describe_model, table_result
from models.base import fields
from models.base.numbers import quoted
from models.base.query import Query
from models.catalogue import UnknownModelError, custom, load_scenario, scenario_file
from models.errors import InputError
from models.formats.sbml_export import to_sbml
from models.papers import PAPERS

routes = Blueprint("api", __name__, url_prefix="/api")

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _sbml(context: Context) -> bytes:
    return to_sbml(context.scenario)


def _scenario_file(context: Context) -> bytes:
    return scenario_file.save(context.model.id, context.query)


DOCUMENTS: dict[str, tuple[Callable[[Context], bytes], str]] = {
    "briefing.html": (briefing.document, "text/html"),
    "workbook.xlsx": (spreadsheet.workbook, _XLSX),
    "sbml.xml": (_sbml, "application/xml"),
    "scenario.json": (_scenario_file, "application/json"),
}


def _context(
    model_id: str, query: Query, own: frozenset[str], address: str, data: bytes | None
) -> Context:
    # A page's link names its view and may hold that view's fields; any analysis takes it whole.
    scenario = load_scenario(
        model_id, query, fields.KNOWN if "view" in query else own | fields.OPTIONS
    )
    query.choice("view", VIEWS, "")
    return Context(scenario, query, address, data)


def _analysis(name: str, extension: str, model_id: str, query: Query, data: bytes | None) -> Any:
    analysis = ANALYSES[name]
    if data is not None and "data" not in analysis.fields:
        raise InputError(f"{name} takes no data.", "data")
    result = analysis.run(_context(model_id, query, analysis.fields, "", data))
    return result.json if extension == "json" else result.table()


def _document(name: str, model_id: str, query: Query, address: str) -> bytes:
    return DOCUMENTS[name][0](_context(model_id, query, fields.KNOWN, address, None))


@routes.get("/models")
@routes.get("/models.json")
def models() -> Response:
    read_request()[0].require_known(())
    listed = [describe_model(paper.models[0], paper) for paper in PAPERS.values()]
    return json_response(
        {"models": listed, "custom": describe_model(custom.custom_model(custom.EXAMPLE), None)}
    )


@routes.post("/table.json")
def table() -> Response:
    query, data = read_request()
    query.require_known({name for name in fields.OPTIONS if name.startswith("data.")})
    return json_response(jobs.run(table_result, data, query))


@routes.post("/open.json")
def open_scenario() -> Response:
    query, data = read_request()
    query.require_known(())
    model_id, link = scenario_file.load(data or b"")
    return json_response({"model": model_id, "query": str(link)})


@routes.route("/<model_id>/<name>", methods=["GET", "POST"])
def answer(model_id: str, name: str) -> Response:
    query, data = read_request()
    stem, _, extension = name.rpartition(".")
    if name in DOCUMENTS:
        content = jobs.run(_document, name, model_id, query, page_address(model_id))
        title = query.text("brief.title") if name == "briefing.html" else ""
        return file_response(
            content,
            title or f"{model_id} {stem}",
            extension,
            DOCUMENTS[name][1],
            extension != "html",
        )
    if stem not in ANALYSES or extension not in ("json", "csv"):
        raise UnknownModelError(
            f"There is no {quoted(name)}. Ask for one of {', '.join(ANALYSES)} as .json or .csv, "
            f"or for {', '.join(DOCUMENTS)}.",
            "analysis",
        )
    result = jobs.run(_analysis, stem, extension, model_id, query, data)
    if extension == "json":
        return json_response(result)
    return file_response(spreadsheet.to_csv(result), f"{model_id} {stem}", "csv", "text/csv")


@routes.route("/", defaults={"path": ""}, methods=["GET", "POST"])
@routes.route("/<path:path>", methods=["GET", "POST"])
def unknown(path: str) -> Response:
    if path in ("table.json", "open.json"):
        raise InputError(
            f"Send a file as the field data, with POST instead of {request.method}.", "data"
        )
    raise UnknownModelError(
        "There is no such route. Use /api/models or /api/<model>/<analysis>.json.", "request"
    )
