"""A model's page without a browser: the page's callback, and the props that it has set."""

import base64
import math
from itertools import pairwise

import numpy as np
import orjson
from dash import stringify_id

from components.charts.plotly_figure import DITTO
from components.page import update
from components.page.files import table_file
from components.page.screen import to_json
from components.page.visit import Browser, Visit
from models.base.query import Query
from models.errors import ModelError


def listed(packed):
    numbers = np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"]).tolist()
    return [number if math.isfinite(number) else None for number in numbers]


class Page:
    def __init__(self, model_id, link="", data=None):
        table = data and {"name": "a.csv", "contents": base64.b64encode(data).decode()}
        self.table = table
        self.visit = {"model_id": model_id}
        self.shown, self.props, self.charts = {}, {}, {}
        self.send("address", str(link))

    @property
    def browser(self):
        return Browser("http://localhost/page", self.table, self["kept"].get("data"))

    def send(self, source, value=1):
        """One event. Any long job is run here and now."""
        events = [{"id": source, "value": value}]
        ask = {"visit": self.visit, "shown": self.shown, "events": events, "serial": 0}
        self.reply = orjson.loads(to_json(update.respond(ask, self.browser)))
        self.visit = self.reply["visit"]
        self._show(self.reply)
        if "job" in self.reply:
            ask = {"visit": self.visit, "shown": self.shown}
            try:
                rest = update.finish(ask, self.browser)
            except ModelError as error:
                rest = update.failed(ask, self.browser, error.message)
            self._show(orjson.loads(rest))
        return self

    def _show(self, reply):
        self.shown |= reply["shown"]
        for identity, props in reply["updates"]:
            self.props.setdefault(stringify_id(identity), {}).update(props)
        if reply.get("mounted"):
            self.charts = {}
        for chart in reply.get("charts", ()):
            self.charts[chart["id"]] = chart
            for trace in chart["figure"]["data"]:
                trace |= {key: listed(trace[key]) for key in "xyz" if "bdata" in trace.get(key, ())}
            for before, trace in pairwise(chart["figure"]["data"]):
                trace |= {key: before[key] for key, value in trace.items() if value == DITTO}

    def __getitem__(self, identity):
        return self.props.get(stringify_id(identity), {})

    @property
    def link(self):
        return Query(self.visit["link"])

    @property
    def answer(self):
        return self["answer"]["markup"]

    @property
    def view(self):
        return self["look"]["data"].split()[0].removeprefix("view-")

    @property
    def failure(self):
        return self["failure"].get("children")

    @property
    def complaints(self):
        refusals = [refusal["message"] for refusal in self.visit["refusals"]]
        return [*filter(None, [self.failure]), *self.visit["notices"], *refusals]

    def names(self, chart):
        return [trace["name"] for trace in self.charts[chart]["figure"]["data"] if trace["name"]]

    def csv(self, item):
        return table_file(Visit.from_json(self.visit), self.browser, item)[0].decode("utf-8-sig")
