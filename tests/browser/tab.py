"""A browser tab, driven as a user would drive it."""

import time
from urllib.parse import urlsplit

import numpy as np

from models.base.query import Query

_SETTLED = """() => document.querySelector(".prose h1") || (
    window.AD?.config && AD.gate.idle && document.body.dataset.view
    && [...document.querySelectorAll(".plot")].every((plot) => plot.data)
    && document.querySelector("#controls.ready, .editor .field-error"))"""


class Tab:
    def __init__(self, browser, url, width=1366, height=768, **options):
        self.url, self.problems = url, []
        self.page = browser.new_context(
            viewport={"width": width, "height": height}, **options
        ).new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on(
            "dialog", lambda dialog: (self.problems.append(dialog.message), dialog.dismiss())
        )
        self.page.on("console", self._heard)
        self.page.on("request", self._requested)

    def _heard(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.problems.append(message.text)

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.problems.append(f"left the origin: {request.url}")

    def open(self, path):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def wait_for(self, condition, argument=None):
        """Polled from here: Playwright's own polling needs eval, which the page forbids."""
        deadline = time.monotonic() + 90
        while not self.page.evaluate(condition, argument):
            assert time.monotonic() < deadline, condition
            self.page.wait_for_timeout(25)

    def settle(self):
        # Twice, because a change reaches the gate through Dash a moment after the event.
        for _ in range(2):
            self.page.wait_for_timeout(70)
            self.wait_for(f"() => Boolean(({_SETTLED})())")
        return self

    def control(self, field):
        control = self.page.locator(f'[data-control="{field}"]')
        control.evaluate("node => node.closest('details')?.setAttribute('open', '')")
        return control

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

    def choose(self, field, value):
        self.page.locator(f'[data-field="{field}"]').select_option(value)
        return self.settle()

    def enter(self, field, text):
        self.page.locator(f'[data-field="{field}"]').fill(text)
        self.page.keyboard.press("Tab")
        return self.settle()

    def click_plot(self, x, y):
        area = self.page.locator(".nsewdrag").first.bounding_box()
        (left, right), (bottom, top) = self.ranges()
        across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
        self.page.mouse.click(
            area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]
        )
        return self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        return started.value.path().read_bytes()

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()

    def traces(self):
        self.wait_for("() => Boolean(document.querySelector('.plot')?.data)")
        return self.page.evaluate("document.querySelector('.plot').data")

    def line(self, name):
        trace = next(trace for trace in self.traces() if trace["name"] == name)
        return np.array(trace["x"], float), np.array(trace["y"], float)

    def ranges(self):
        return self.page.evaluate(
            "['xaxis', 'yaxis'].map((name) => document.querySelector('.plot').layout[name].range)"
        )

    @property
    def link(self):
        """The address bar's fields, once it has caught up."""
        self.wait_for("() => AD.link.inAddress() === AD.link.text()")
        address = urlsplit(self.page.evaluate("location.href"))
        return Query(address.fragment or address.query)
