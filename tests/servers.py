"""Real servers and a real browser on loopback, for browser tests and benchmarks."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

import psutil
from playwright.sync_api import sync_playwright

from tests.page import Page
from tests.support import ROOT

_JSON = {"Content-Type": "application/json"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until_up(url, process, seconds=180, pause=0.05):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and process.poll() is None:
        try:
            return urllib.request.urlopen(url, timeout=10).read()
        except OSError:
            time.sleep(pause)
    raise RuntimeError(f"{url} did not come up")


def page_request(model, link, shown=(), events=()):
    """The path, body and headers with which a page asks for a link. See `shown_by`."""
    ask = {
        "visit": {"model_id": model, "link": link},
        "shown": dict(shown),
        "events": list(events),
        "serial": 1,
    }
    call = {
        "output": "mailbox.reply",
        "outputs": {"id": "mailbox", "property": "reply"},
        "inputs": [{"id": "mailbox", "property": "ask", "value": ask}],
        "state": [{"id": name, "property": "data"} for name in ("table", "kept")],
        "changedPropIds": ["mailbox.ask"],
    }
    return "/_dash-update-component", json.dumps(call), _JSON


def shown_by(model, link):
    """What a page that is open at this link says it shows, so that it is sent only changes."""
    return Page(model, link).shown


def long_job_request(model, link):
    return "/_live", json.dumps({"visit": {"model_id": model, "link": link}, "shown": {}}), _JSON


class Server:
    def __init__(self, target="app:server", options=(), folder=ROOT, **environment):
        self.folder = folder
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [
            sys.executable,
            "-m",
            "gunicorn",
            "--log-level",
            "warning",
            *options,
            target,
        ]
        self.environment = os.environ | {"PORT": str(self.port)} | environment

    def launch(self):
        self.process = subprocess.Popen(self.command, cwd=self.folder, env=self.environment)

    def __enter__(self):
        self.launch()
        wait_until_up(f"{self.url}/healthz", self.process)
        return self

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def __exit__(self, *_):
        family = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        self.process.wait()
        for member in family:
            if member.is_running():
                member.kill()
        psutil.wait_procs(family, timeout=1)


@contextmanager
def chromium():
    """The system's Chromium, or the one that CHROMIUM names, or else Playwright's own."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    # Each window would otherwise start two more processes, to draw an address bar.
    quiet.append("--disable-features=InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup")
    with sync_playwright() as playwright:
        # Pages are painted in software, which is far quicker than an emulated graphics card.
        arguments = [*quiet, "--disable-gpu", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=path, args=arguments)
        yield browser
        browser.close()
