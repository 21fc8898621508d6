"""A browser tab, driven as a user would drive it."""

import time
from urllib.parse import urlsplit

import numpy as np

from components.views.registry import GROUPS, VIEWS, group_of
from models.base.query import Query

_SETTLED = """() => Boolean(document.querySelector(".prose h1") || (
    typeof page === "object" && page.isIdle()
    && [...document.querySelectorAll(".plot")]
        .every((box) => box.querySelector(".js-plotly-plot")?.data?.length)
    && document.getElementById("reading-file").hidden
    && !document.querySelector(".dash-graph--pending")))"""
# While a control moves, Plotly's own data lags behind the drawing until the pointer comes near.
_CAUGHT_UP = """() => {
    for (const box of document.querySelectorAll(".plot"))
        box.dispatchEvent(new Event("pointerenter"));
    return Boolean(document.querySelector(".js-plotly-plot")) && charts.isDrawn();
}"""
# What Dash and Chromium log when a server is stopped under them.
_LOST_CONTACT = ("Failed to load resource", "the server did not respond")
# Dash does not catch this when a worker dies in the middle of a reply.
_CUT_SHORT = "Failed to fetch"


class Tab:
    patience = 90  # seconds

    def __init__(self, window, url, width=1366, height=768):
        self.url, self.problems = url, []
        self.page = window.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.set_default_timeout(1000 * self.patience)
        self.page.on("pageerror", self._failed)
        self.page.on(
            "dialog", lambda dialog: (self.problems.append(dialog.message), dialog.dismiss())
        )
        self.page.on("console", self._heard)
        self.page.on("request", self._requested)

    def _failed(self, error):
        if str(error) != _CUT_SHORT:
            self.problems.append(str(error))

    def _heard(self, message):
        if message.type == "error" and not any(text in message.text for text in _LOST_CONTACT):
            self.problems.append(message.text)

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.problems.append(f"left the origin: {request.url}")

    def open(self, path):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def wait_for(self, condition, argument=None):
        """Polled from here: Playwright's own polling needs eval, which the page forbids."""
        deadline = time.monotonic() + self.patience
        while not self.page.evaluate(condition, argument):
            assert time.monotonic() < deadline, condition
            self.page.wait_for_timeout(25)

    def settle(self):
        # Twice, because a change reaches the gate through Dash a moment after the event.
        for _ in range(2):
            self.page.wait_for_timeout(70)
            self.wait_for(_SETTLED)
        return self

    def unfold(self, target):
        """Opens the side's folds in turn, until the target is there."""
        closed = self.page.locator("#controls .fold[aria-expanded=false]")
        while not target.count() and closed.count():
            closed.first.click()
            self.settle()
        return target

    def control(self, field):
        return self.unfold(self.page.locator(f'[id="control-{field}"]'))

    def box(self, field):
        return self.control(field).get_by_role("textbox")

    def type(self, field, text):
        self.box(field).fill(text)
        self.box(field).press("Enter")
        return self.settle()

    def nudge(self, field, presses=1):
        for _ in range(presses):
            self.control(field).get_by_role("slider").press("ArrowRight")
        return self.settle()

    def drag(self, field, distance, moves, during=lambda move: None):
        thumb = self.control(field).get_by_role("slider").bounding_box()
        x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        for move in range(1, moves + 1):
            self.page.mouse.move(x + distance * move / moves, y)
            self.page.wait_for_timeout(25)
            during(move)
        self.page.mouse.up()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()
        return self.settle()

    def view(self, name):
        """By its tab, and first by that of its group."""
        group = group_of(VIEWS[name])
        self.page.locator("#groups").get_by_role("tab", name=group).click()
        self.settle()
        if len(GROUPS[group]) > 1:
            self.page.locator("#views").get_by_role("tab", name=VIEWS[name].label).click()
        return self.settle()

    def option(self, field):
        return self.unfold(self.page.locator(f"""input[id$='"option":"{field}"}}']"""))

    def pick(self, menu, value):
        menu.click()
        self.page.locator(f'[role=option][value="{value}"]').click()
        return self.settle()

    def choose(self, field, value):
        return self.pick(self.option(field), value)

    def enter(self, field, text):
        self.page.locator(f"""[id$='"option":"{field}"}}']""").fill(text)
        self.page.keyboard.press("Tab")
        return self.settle()

    def tool(self, name, chart=None):
        self.card(chart).get_by_role("button", name="Tools for").click()
        self.page.get_by_role("menuitem", name=name).click()
        return self.settle()

    def share(self, name):
        self.page.get_by_role("button", name="Share and save").click()
        self.page.get_by_role("menuitem", name=name).click()
        return self.settle()

    def card(self, chart=None):
        """A chart by its id, or the first."""
        return self.page.locator(f"#chart-{chart}" if chart else "#charts figure").first

    def place(self, x, y, chart=None):
        """The point of the window at these values."""
        (left, right), (bottom, top) = self.ranges(chart)
        area = self.card(chart).locator(".nsewdrag").first.bounding_box()
        across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
        return area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]

    def click_plot(self, x, y, chart=None):
        self.page.mouse.move(*self.place(x, y, chart))
        self.settle().page.mouse.click(*self.place(x, y, chart))
        return self.settle()

    def download(self, name, press=click):
        with self.page.expect_download() as started:
            press(self, name)
        return started.value.path().read_bytes()

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()

    def plotted(self, expression, chart=None):
        self.wait_for(_CAUGHT_UP)
        return self.card(chart).locator(".js-plotly-plot").evaluate(f"(plot) => {expression}")

    def traces(self, chart=None):
        return self.plotted("plot.data", chart)

    def line(self, name, chart=None):
        trace = next(trace for trace in self.traces(chart) if trace["name"] == name)
        return np.array(trace["x"], float), np.array(trace["y"], float)

    def ranges(self, chart=None):
        return self.plotted("[plot.layout.xaxis.range, plot.layout.yaxis.range]", chart)

    @property
    def link(self):
        """The address bar's fields, once it has caught up."""
        self.wait_for("() => address.isCurrent()")
        address = urlsplit(self.page.evaluate("location.href"))
        return Query(address.fragment or address.query)
