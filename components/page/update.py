"""From what the user did to what changes on the page."""

import logging
from dataclasses import replace
from typing import Any

from components import jobs
from components.page import frame, results
from components.page.events import Interpreter
from components.page.navigation import Navigator
from components.page.screen import Screen, digest, to_json
from components.page.visit import Browser, Scene, Visit
from models.base.query import Query, page_link
from models.errors import InputError, ModelError
from models.requests.fit import RUN

Json = dict[str, Any]

UNEXPECTED = "Something went wrong on the server. The cause is in its log."


def respond(ask: Json, browser: Browser) -> Json:
    """`ask` holds the `visit`, digests of what is `shown`, and the `events` since the last reply.

    A view that is not quick is left to a long job, which the reply names.
    """
    visit = Visit.from_json(ask["visit"])
    screen = Screen(ask["shown"])
    navigator = Navigator(visit, browser)
    interpreter = Interpreter(navigator, screen, {})
    was_paused = visit.paused
    for event in ask["events"]:
        try:
            interpreter.handle(event)
        except ModelError as error:
            navigator.notify(error.message)
        except Exception:  # unanswered, the browser would send the same event for ever
            logging.getLogger(__name__).exception("Unexpected failure")
            navigator.notify(UNEXPECTED)
    if was_paused and not visit.paused:
        screen.send("pause", checked=False)
    _draw_if_quick(navigator, screen)
    frame.show(navigator, screen, interpreter.touched)
    address = {"suffix": page_link("", navigator.query), "visit": visit}
    return screen.reply() | address | {"serial": ask["serial"]}


def _draw_if_quick(navigator: Navigator, screen: Screen) -> None:
    visit = navigator.visit
    while scene := navigator.scene:
        key = _result_key(visit, navigator.browser)
        if visit.cancelled:
            results.show_cancelled(screen)
        if visit.paused or visit.cancelled or screen.shows("drawn", key):
            return
        results.clear_other_view(screen, scene.view)
        try:
            jobs.run_quick(_draw, screen, scene, visit)
        except jobs.NotQuick:
            screen.extras["job"] = digest(key)
            return
        except ModelError as error:
            if isinstance(error, InputError) and navigator.take_back(error):
                continue
            results.show_failure(screen, error.message)
        except Exception:
            logging.getLogger(__name__).exception("Unexpected failure")
            results.show_failure(screen, UNEXPECTED)
        screen.note("drawn", key)
        return


def _result_key(visit: Visit, browser: Browser) -> bytes:
    """Everything that the headline and the view depend on."""
    return to_json([visit.link, visit.fitting, visit.tables, browser.table])


def with_fit(scene: Scene, visit: Visit) -> Scene:
    """A fit is run on request only, so the link does not hold it."""
    if not visit.fitting:
        return scene
    query = scene.context.query.updated(Query([(RUN.name, "1")]))
    return replace(scene, context=replace(scene.context, query=query))


def _draw(screen: Screen, scene: Scene, visit: Visit) -> None:
    results.show(screen, with_fit(scene, visit), visit.tables)


def finish(ask: Json, browser: Browser) -> bytes:
    """The long job: the rest of a reply that was not quick, as JSON."""
    visit = Visit.from_json(ask["visit"])
    screen = Screen(ask["shown"])
    _draw(screen, Scene.read(visit.model_id, Query(visit.link), browser), visit)
    screen.note("drawn", _result_key(visit, browser))
    return to_json(screen.reply())


def failed(ask: Json, browser: Browser, message: str) -> bytes:
    """In place of `finish`, where that raised."""
    screen = Screen(ask["shown"])
    results.show_failure(screen, message)
    screen.note("drawn", _result_key(Visit.from_json(ask["visit"]), browser))
    return to_json(screen.reply())
