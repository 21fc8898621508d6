"""The API described in OpenAPI 3.1, from the same declarations that it is answered from."""

import inspect
from collections.abc import Iterable

from components.exports.documents import DOCUMENTS
from components.views.registry import VIEWS
from components.web.analyses import ANALYSES
from models.base import limits
from models.base.fields import Field, Numbers, Upload
from models.catalogue import MODEL_IDS
from models.requests import registry, scenario
from models.requests.base import Analysis, Json
from models.requests.data import DATA, READING, SHAPING

_JSON = "application/json"
_TEXTS = {"type": "array", "items": {"type": "string"}}
_REFUSALS = {
    "400": "A field is bad, unknown, repeated or past a limit",
    "404": "There is no such model or route",
    "413": "The request is too large",
    "422": "The solve failed, or the analysis does not apply",
    "429": "Too many long jobs are waiting",
}
_QUANTITIES = "Any parameter by its name, and `init.<compartment>`. `/api/models` lists them"
_SCHEMAS = {
    "Answer": {"type": "object", "properties": {"warnings": _TEXTS}, "required": ["warnings"]},
    "Refusal": {
        "type": "object",
        "properties": {
            "error": {"type": "string"},
            "field": {"type": ["string", "null"]},
            "choices": {"type": "object", "additionalProperties": _TEXTS},
        },
        "required": ["error", "field"],
    },
}
_MODEL = {"name": "model", "in": "path", "required": True, "schema": {"enum": list(MODEL_IDS)}}


def summary(analysis: type[Analysis]) -> str:
    return (inspect.getdoc(analysis) or "").partition("\n")[0].removesuffix(".")


def schema(field: Field) -> Json:
    return field.schema() | ({"enum": list(VIEWS)} if field is scenario.VIEW else {})


def _reference(name: str) -> Json:
    return {"schema": {"$ref": f"#/components/schemas/{name}"}}


def _responses(description: str, media_type: str, content: Json | None = None) -> Json:
    refusals = {status: {"$ref": f"#/components/responses/{status}"} for status in _REFUSALS}
    return {"200": {"description": description, "content": {media_type: content or {}}}} | refusals


def _parameter(field: Field) -> Json:
    described = {"name": field.name, "in": "query", "description": field.help}
    return described | {"schema": schema(field), "explode": not isinstance(field, Numbers)}


def _form(fields: Iterable[Field], quantities: bool) -> Json:
    """A list of numbers is one part of a form, where an array would stand for several."""
    properties = {
        field.name: ({"type": "string"} if isinstance(field, Numbers) else schema(field))
        | {"description": field.help}
        for field in fields
    }
    others = {"type": "number", "description": _QUANTITIES} if quantities else False
    form = {"type": "object", "properties": properties, "additionalProperties": others}
    kinds = ("multipart/form-data", "application/x-www-form-urlencoded")
    return {"content": {kind: {"schema": form} for kind in kinds}}


def _model_route(about: str, own: Iterable[Field], responses: Json) -> Json:
    fields = (*own, *scenario.FIELDS)
    shared = {"summary": about, "responses": responses}
    route = {"parameters": [_MODEL], "post": shared | {"requestBody": _form(fields, True)}}
    if any(isinstance(field, Upload) for field in fields):
        return route
    quantities = {
        "name": "quantities",
        "in": "query",
        "description": _QUANTITIES,
        "schema": {"type": "object", "additionalProperties": {"type": "number"}},
    }
    parameters = [{"$ref": f"#/components/parameters/{field.name}"} for field in fields]
    return route | {"get": shared | {"parameters": [*parameters, quantities]}}


def _upload_route(about: str, returns: str, fields: Iterable[Field]) -> Json:
    responses = _responses(returns, _JSON, {"schema": {"type": "object"}})
    return {"post": {"summary": about, "requestBody": _form(fields, False), "responses": responses}}


# Routes that take a file and no model: what each does, what it gives, and its fields.
_TABLE_FIELDS = (DATA, *READING)
UPLOAD_ROUTES: dict[str, tuple[str, str, tuple[Field, ...]]] = {
    "table.json": (
        "A table as it was [read](data-files.md)",
        "`columns`, `kinds`, `rows`, `time_column`, `notes`",
        _TABLE_FIELDS,
    ),
    "series.json": (
        "A table [shaped](data-files.md#from-table-to-series) to one row a time. While rows share "
        "a time it gives 400 with `choices: {column: [values]}`",
        "`times`, `series: {column: [...]}`, `notes`, `time_column`, `period`, `window`, `per`, "
        "`packed`",
        (*_TABLE_FIELDS, *SHAPING),
    ),
    "open.json": ("A scenario, SBML or Antimony file as a link", "`model`, `query`", (DATA,)),
}


def _paths() -> Json:
    listed = _responses("`models`, and the example `custom`", _JSON)
    paths: Json = {"/models": {"get": {"summary": "Every model's defaults", "responses": listed}}}
    for name, route in UPLOAD_ROUTES.items():
        paths[f"/{name}"] = _upload_route(*route)
    for name, analysis in ANALYSES.items():
        as_json = _responses(analysis.returns, _JSON, _reference("Answer"))
        as_table = _responses("The same as a table", "text/csv")
        for extension, responses in (("json", as_json), ("csv", as_table)):
            described = _model_route(summary(analysis), analysis.fields, responses)
            paths[f"/{{model}}/{name}.{extension}"] = described
    for name, document in DOCUMENTS.items():
        responses = _responses("The file", document.media_type)
        paths[f"/{{model}}/{name}"] = _model_route(document.help, document.fields, responses)
    return paths


def describe(prefix: str) -> Json:
    """`prefix` is the path under which everything is served."""
    about = (
        "Mathematical models of addiction. The API takes the same fields as a page's link. Send "
        f"them by POST where the address would pass {limits.ADDRESS:,} characters."
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "Addiction Dynamics", "version": "1", "description": about},
        "servers": [{"url": f"{prefix}api"}],
        "paths": _paths(),
        "components": {
            "schemas": _SCHEMAS,
            "parameters": {name: _parameter(field) for name, field in registry.FIELDS.items()},
            "responses": {
                status: {"description": text, "content": {_JSON: _reference("Refusal")}}
                for status, text in _REFUSALS.items()
            },
        },
    }
