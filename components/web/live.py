"""The routes behind the pages. They are private: assets/gate.js is their only caller.

A Dash callback would not do here. Dash drops a reply once a newer request is out, and cannot
stream progress or be cancelled without storing state on the server.
"""

from collections.abc import Iterator
from contextlib import closing

import segno
from flask import Blueprint, Response, current_app, request

from components.exports.spreadsheet import to_csv
from components.page import page_update
from components.page.page_update import PageRequest
from components.web import jobs
from components.web.responses import file_response, json_response, page_address, to_json
from models.analysis.example import example_table
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import ModelError

routes = Blueprint("live", __name__, url_prefix="/_live/<model_id>")

_LONGEST_QR = 1_200  # beyond this, a phone at the back of the room cannot resolve the code


def _page_request(model_id: str) -> PageRequest:
    upload = request.files.get("data")
    return PageRequest(
        model_id=model_id,
        link=request.form.get("link", ""),
        address=page_address(model_id),
        data=upload.read() if upload else None,
        tables=tuple(request.form.get("tables", "").split()),
        balance="balance" in request.form,
    )


@routes.post("")
def update(model_id: str) -> Response:
    """One JSON object if the work is quick. Otherwise one a line, with progress in between."""
    wanted = _page_request(model_id)
    early: dict[str, object] = {}
    with jobs.quick_turn():
        for part in page_update.parts(wanted):
            early |= part
        return json_response(early)
    logger = current_app.logger

    def lines() -> Iterator[bytes]:
        yield to_json(early | {"pending": True}) + b"\n"
        try:
            with closing(jobs.run_long(page_update.whole, wanted)) as job:
                while True:
                    yield to_json({"progress": next(job)}) + b"\n"
        except StopIteration as finished:
            last = finished.value
        except jobs.BusyError:
            last = {"busy": True}
        except ModelError as error:
            last = early | page_update.failure(error)
        except Exception:
            logger.exception("Unexpected failure")
            last = early | page_update.failure(
                ModelError("Something went wrong on the server. The cause is in its log.")
            )
        yield to_json(last) + b"\n"

    return Response(lines(), mimetype="application/x-ndjson", headers={"X-Accel-Buffering": "no"})


@routes.post("/table.csv")
def download(model_id: str) -> Response:
    item = request.form.get("item", "")
    table = jobs.run(page_update.table, _page_request(model_id), item)
    return file_response(to_csv(table), f"{model_id} {item}", "csv", "text/csv")


@routes.post("/example")
def example(model_id: str) -> Response:
    text, fields = jobs.run(
        example_table, load_scenario(model_id, request.form.get("link", "")).model
    )
    return json_response({"text": text, "fields": str(fields)})


@routes.post("/editable")
def editable(model_id: str) -> Response:
    return json_response(
        {"query": page_update.editable_link(model_id, request.form.get("link", ""))}
    )


@routes.post("/qr")
def qr_code(model_id: str) -> Response:
    query = Query(request.form.get("link", "")).without("page.mode", "page.sliders")
    link = f"{page_address(model_id)}?{query}".removesuffix("?")
    image = (
        segno.make(link, error="l", micro=False).svg_data_uri(light="#fff", omitsize=True)
        if len(link) <= _LONGEST_QR
        else None
    )
    return json_response({"image": image, "link": link})
