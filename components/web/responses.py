"""Reading a request's fields, and answering with JSON, files or errors."""

import io
import json
from typing import Any

import orjson
from flask import Response, request, send_file

from components.exports.documents import file_name
from components.jobs import BusyError
from models.base.query import Query
from models.catalogue import UnknownModelError
from models.data.choices import ChoiceError
from models.errors import InputError, ModelError

_HEADER_LENGTH = 2_000


def to_json(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    """orjson takes contiguous arrays itself; this is for the slices that it declines."""
    return value.tolist()


def json_response(value: Any, status: int = 200) -> Response:
    return Response(to_json(value), status, mimetype="application/json")


def error_response(message: str, field: str | None, status: int) -> Response:
    return json_response({"error": message, "field": field}, status)


def failure_response(error: ModelError) -> Response:
    statuses = {UnknownModelError: 404, InputError: 400, BusyError: 429}
    status = next((code for kind, code in statuses.items() if isinstance(error, kind)), 422)
    offered = {"choices": error.choices} if isinstance(error, ChoiceError) else {}
    response = json_response({"error": error.message, "field": error.field} | offered, status)
    if isinstance(error, BusyError):
        response.headers["Retry-After"] = "2"
    return response


def file_response(content: bytes, name: str, extension: str, mimetype: str) -> Response:
    return send_file(io.BytesIO(content), mimetype, True, file_name(name, extension))


def with_warnings(response: Response, warnings: list[str]) -> Response:
    """For files: the warnings as a JSON list in ASCII, as many as a proxy will pass on."""
    while len(listed := json.dumps(warnings)) > _HEADER_LENGTH:
        warnings = warnings[:-1]
    if warnings:
        response.headers["X-Warnings"] = listed
    return response


def read_form() -> tuple[Query, bytes | None]:
    """The fields of the address and of any form, and the table or file sent as `data`."""
    if request.content_length and request.mimetype not in (
        "application/x-www-form-urlencoded",
        "multipart/form-data",
    ):
        raise InputError(
            "Send the fields as a form (form-encoded or multipart), or in the address.", "request"
        )
    query = Query([*request.args.items(multi=True), *request.form.items(multi=True)])
    for name in request.files:
        if name != "data":
            raise InputError("A file must be sent as the field data.", name)
    uploads = [file.read() for file in request.files.getlist("data")] + [
        t.encode() for t in query.all("data")
    ]
    if len(uploads) > 1:
        raise InputError(f"data is given {len(uploads)} times; give it once.", "data")
    return query.without("data"), uploads[0] if uploads else None
