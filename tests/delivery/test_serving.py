"""What only a real server shows: cold processes, proxies, long addresses and clients that leave."""

import json
import socket
import sys
import time
import urllib.error
import urllib.request
from contextlib import suppress
from urllib.parse import urlencode, urlsplit

import psutil
import pytest

from components.web.serving import trusting_proxies
from components.web.settings import ServerSettings
from models.base import limits
from tests.servers import Server
from tests.support import ROOT

ROOTS = "S -> I; b*S*sqrt(I)\nI -> S; g*I^1.5\nb = 0.1; g = 0.1\nS = 9; I = 1"


def post(url, **fields):
    return json.load(urllib.request.urlopen(url, urlencode(fields).encode()))


@pytest.fixture(scope="module", params=["gunicorn", "waitress"])
def server(request):
    started = Server(WEB_CONCURRENCY="1")
    started.kind = request.param
    if request.param == "waitress":
        started.command = [sys.executable, ROOT / "app.py"]
    with started:
        # The very first requests of a worker and of its helper, before anything has warmed them.
        started.first_answers = (
            post(f"{started.url}/api/custom/trajectory.json", model=ROOTS),
            post(f"{started.url}/api/custom/ensemble.json", model=ROOTS, population=10**6, runs=3),
        )
        yield started


def test_first_requests_on_a_cold_worker_and_a_cold_helper(server):
    quick, long = server.first_answers
    assert quick["series"]["I"][-1] == pytest.approx(5)  # where S = I
    assert long["mean"]["I"][-1] == pytest.approx(5, rel=0.02)


def test_links_follow_a_trusted_proxys_scheme(server):
    request = urllib.request.Request(
        f"{server.url}/api/relapse/briefing.html?samples=10", headers={"X-Forwarded-Proto": "https"}
    )
    page = urllib.request.urlopen(request).read().decode()
    assert f'href="https://127.0.0.1:{server.port}/relapse?' in page


@pytest.mark.parametrize(
    ("trusted", "scheme"), [("192.0.2.0/24", "https"), ("*", "https"), ("127.0.0.1,::1", "http")]
)
def test_only_listed_proxies_are_trusted(monkeypatch, trusted, scheme):
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", trusted)
    application = trusting_proxies(
        lambda environ, _: environ["wsgi.url_scheme"], ServerSettings.from_environment()
    )
    environ = {"REMOTE_ADDR": "192.0.2.7", "HTTP_X_FORWARDED_PROTO": "https"}
    assert application(environ | {"wsgi.url_scheme": "http"}, None) == scheme


def test_the_longest_address_is_the_documented_one(server):
    longest = "/api/relapse/equilibria.json?utm_source=".ljust(limits.ADDRESS, "x")
    assert urllib.request.urlopen(server.url + longest).status == 200
    if server.kind == "gunicorn":
        with pytest.raises(urllib.error.HTTPError):
            urllib.request.urlopen(f"{server.url}{longest}x")


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        pass
    return condition()


def test_a_job_ends_when_its_client_has_gone(server):
    def seconds_of_helpers():
        total = 0
        for member in psutil.Process(server.process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):  # one that does not answer in time is ended
                total += member.cpu_times().user * (member.nice() > psutil.Process().nice())
        return total

    def helpers_work():
        before = seconds_of_helpers()
        time.sleep(0.5)
        return seconds_of_helpers() > before

    # Far more work than the test waits for.
    path = "/api/relapse/sensitivity.json?order=0.5&sensitivity.of=long-run&samples=20000"
    with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as client:
        client.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert wait_until(helpers_work)
    assert wait_until(lambda: not helpers_work(), 10)
