"""Puts the routes, the error pages and the headers on the Dash app's Flask server."""

import io

from dash import Dash, page_registry
from flask import Blueprint, Flask, Request, Response, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from components.web import api, live, security, static
from components.web.responses import error_response, failure_response
from components.web.settings import ServerSettings
from models.base import limits
from models.errors import ModelError

_TABLE_ROUTES = ("table.json", "series.json", "fit.json", "fit.csv")


class _InMemoryRequest(Request):
    """Werkzeug would spool a large upload to a temporary file; users' data stays off the disk."""

    def _get_file_stream(self, *_: object, **__: object) -> io.BytesIO:
        return io.BytesIO()


def _limit_size() -> None:
    """Only the routes that take a table take a large request."""
    if request.blueprint != "routes.api":
        request.max_content_length = limits.PAGE_REQUEST_BYTES
    elif request.path.rpartition("/")[2] in _TABLE_ROUTES:
        request.max_content_length = limits.UPLOAD_REQUEST_BYTES
    else:
        request.max_content_length = limits.REQUEST_BYTES


def _health() -> Response:
    return Response("OK", mimetype="text/plain")


def _install_errors(server: Flask) -> None:
    server.register_error_handler(ModelError, failure_response)

    @server.errorhandler(HTTPException)
    def refused(error: HTTPException) -> Response:
        message = error.description or error.name
        if isinstance(error, RequestEntityTooLarge):
            megabytes = (request.max_content_length or 0) / 1e6
            message = (
                f"The request is past the limit of {megabytes:g} MB or {limits.FIELDS:,} fields."
            )
        return error_response(message, "request", error.code or 400)

    @server.errorhandler(Exception)
    def unexpected(error: Exception) -> Response:
        if "/_dash-" in request.path:  # Dash raises on a malformed call to its own routes
            server.logger.warning("Refused a call to Dash: %r", error)
            return error_response("The request was not understood.", "request", 400)
        server.logger.exception("Unexpected failure")
        return error_response(
            "Something went wrong on the server. The cause is in its log.", None, 500
        )


def install(app: Dash, settings: ServerSettings) -> None:
    server: Flask = app.server
    server.request_class = _InMemoryRequest
    server.config.update(
        MAX_FORM_MEMORY_SIZE=limits.PAGE_REQUEST_BYTES,
        MAX_FORM_PARTS=limits.FIELDS,
        PREFIX=settings.prefix,
    )

    routes = Blueprint("routes", __name__, url_prefix=settings.prefix.rstrip("/"))
    for blueprint in (api.routes, live.routes, static.routes):
        routes.register_blueprint(blueprint)
    server.register_blueprint(routes)
    for path in {"/healthz", f"{settings.prefix}healthz"}:
        server.add_url_rule(path, "health", _health)
    # Before Dash's own hooks, which may read the body.
    server.before_request_funcs.setdefault(None, []).insert(0, _limit_size)
    _install_errors(server)
    static.fix_media_types()
    static.install_caching(server, settings.prefix)
    security.install(app, settings)

    @server.after_request
    def unknown_page(response: Response) -> Response:
        # Dash answers 200 to any path, and only then shows "not found" in the browser.
        if request.endpoint == f"{settings.prefix}<path:path>":
            known = {
                page["relative_path"] for page in page_registry.values() if page["path"] != "/404"
            }
            if request.path.rstrip("/") not in known:
                response.status_code = 404
        return response
