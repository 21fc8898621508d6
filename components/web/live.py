"""The stream of a view that is too slow for the page's callback. assets/long_job.js reads it.

Dash's background callbacks would need storage that all workers share. Here a job lives as long as
its connection, so any worker of any replica can run it and none remembers it.
"""

from collections.abc import Iterator
from contextlib import closing

from flask import Blueprint, Response, current_app, request
from werkzeug.exceptions import BadRequest

from components import jobs
from components.page import update
from components.page.addresses import page_address
from components.page.screen import to_json
from components.page.visit import Browser, Visit
from models.errors import ModelError

routes = Blueprint("live", __name__)


@routes.post("/_live")
def long_job() -> Response:
    """One JSON object a line: the progress so far, and last the rest of the page's reply."""
    ask = request.get_json()
    try:
        model_id = Visit.from_json(ask["visit"]).model_id
        ask["shown"] = dict(ask["shown"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise BadRequest("The request was not understood.") from None
    browser = Browser(page_address(model_id), ask.get("table"), ask.get("kept"))
    logger = current_app.logger

    def lines() -> Iterator[bytes]:
        try:
            with closing(jobs.run_long(update.finish, ask, browser)) as job:
                while True:
                    yield to_json({"progress": next(job)}) + b"\n"
        except StopIteration as finished:
            last = finished.value
        except jobs.BusyError:
            last = to_json({"busy": True})
        except ModelError as error:
            last = update.failed(ask, browser, error.message)
        except Exception:
            logger.exception("Unexpected failure")
            last = update.failed(ask, browser, update.UNEXPECTED)
        yield last + b"\n"

    return Response(lines(), mimetype="application/x-ndjson", headers={"X-Accel-Buffering": "no"})
