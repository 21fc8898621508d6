"""Simulated users on loopback, start-up, memory and first load. Every loop is bounded."""

import http.client
import random
import re
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache
from urllib.parse import urlencode

import numpy as np

from components.web.static import PLOTLY_PATH
from models.catalogue import custom, load_scenario
from tests.benchmarks.released import COMMIT, released
from tests.benchmarks.workload import SLIDERS, report
from tests.servers import Server, long_job_request, page_request, shown_by, wait_until_up

DEFAULTS = {name: load_scenario(name) for name in SLIDERS}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
COMPRESSED = {"Accept-Encoding": "gzip, br, zstd"}
# A reply with a chart is long even when compressed; an error is short.
SHORTEST_CHART = 2_000


def _moved(chance):
    """A paper, its opening view at the first release, and a slider's new value."""
    name = chance.choice(list(SLIDERS))
    value = DEFAULTS[name].get(SLIDERS[name]) * chance.uniform(0.8, 1.2)
    return name, DEFAULTS[name].model.openings.view, value


def _mid_drag(name, view):
    """The link of a page whose slider has already left the paper's value."""
    return f"view={view}&{SLIDERS[name]}={1.25 * DEFAULTS[name].get(SLIDERS[name])}"


@cache
def _shown(name, view):
    return shown_by(name, _mid_drag(name, view))


def _edit(name, view, value):
    """As the page sends it. The value comes by the box, as a slider's few would soon be cached."""
    event = {"id": {"box": SLIDERS[name]}, "value": str(value)}
    return page_request(name, _mid_drag(name, view), _shown(name, view), [event])


def _released_change(chance):
    name, view, value = _moved(chance)
    return f"/_live/{name}", urlencode({"link": f"view={view}&{SLIDERS[name]}={value}"}), FORM


def _same_change(chance):
    return _edit(*_moved(chance))


def _overview_change(chance):
    name, _, value = _moved(chance)
    return _edit(name, "overview", value)


def _new_model(chance):
    """A number within a rate is part of the machine code, so each of these is compiled anew."""
    text = custom.EXAMPLE.replace("gamma*I", f"{chance.uniform(0.5, 1.5)}*gamma*I")
    return page_request("custom", urlencode({"view": "series", "model": text}))


def _post(connection, path, body, headers):
    """Whether the reply holds a chart."""
    connection.request("POST", path, body, headers | COMPRESSED)
    response = connection.getresponse()
    return len(response.read()) >= SHORTEST_CHART and response.status == 200


def _connect(server):
    return closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120))


def _user(server, change, seconds, pause, most):
    """Uncached changes, one in flight at a time, at a random moment within each `pause`."""
    chance, latencies, errors, began = random.Random(), [], 0, time.monotonic()
    with _connect(server) as connection:
        while len(latencies) < most:
            due = began + pause * (len(latencies) + chance.random())
            time.sleep(max(0, due - time.monotonic()))
            request = change(chance)
            if (sent := time.monotonic()) - began > seconds:
                break
            errors += not _post(connection, *request)
            latencies.append(time.monotonic() - sent)
    return latencies, errors


def _crowd(server, change, users, seconds, pause=0.0, most=10**5):
    """Replies a second, the 95th percentile in milliseconds, and the number of errors."""
    began = time.monotonic()
    with ThreadPoolExecutor(users) as pool:
        results = list(
            pool.map(lambda _: _user(server, change, seconds, pause, most), range(users))
        )
    latencies = [latency for each, _ in results for latency in each]
    return (
        len(latencies) / (time.monotonic() - began),
        1e3 * np.percentile(latencies, 95),
        sum(errors for _, errors in results),
    )


def _prepare():
    """What the simulated pages show is worked out here, and not while the clock runs."""
    for name, scenario in DEFAULTS.items():
        _shown(name, scenario.model.openings.view)
        _shown(name, "overview")


def _seconds_to_sample(server, name, samples, seed):
    began = time.monotonic()
    fields = urlencode({"sensitivity.of": "peak", "samples": samples, "seed": seed})
    with _connect(server) as connection:
        connection.request("GET", f"/api/{name}/sensitivity.json?{fields}")
        response = connection.getresponse()
        if b'"prcc"' not in response.read():
            raise RuntimeError(f"The samples of {name} failed with status {response.status}")
    return time.monotonic() - began


def sampled_runs():
    single = {"WEB_CONCURRENCY": "1"}
    with released() as folder, Server(**single) as ours, Server(folder=folder, **single) as old:
        for name in SLIDERS:
            for server in (ours, old):
                _seconds_to_sample(server, name, 30, 0)  # starts the helper process
            before = _seconds_to_sample(ours, name, 2000, 1)
            theirs = _seconds_to_sample(old, name, 2000, 1)
            mine = (before + _seconds_to_sample(ours, name, 2000, 2)) / 2
            report(
                f"2,000 sampled runs through the API, {name}",
                f"{theirs / mine:.1f}x faster than {COMMIT}",
                f"{mine:.2f} s against {theirs:.2f} s",
                theirs / mine >= 8,
            )


def capacity():
    _prepare()
    with released() as folder, Server() as ours, Server(folder=folder) as old:
        cases = ((ours, _same_change), (old, _released_change))
        rounds = [[_crowd(*case, 8, seconds) for case in cases] for seconds in [2] * 13]
    (mine, _, my_errors), (theirs, _, their_errors) = np.mean(rounds[1:], axis=0)
    errors = round(12 * (my_errors + their_errors))
    detail = f"{mine:.0f} against {theirs:.0f} changes a second; {errors} errors"
    report(
        "Capacity on the same views", f"{mine / theirs:.1f}x {COMMIT}", detail, mine >= 2 * theirs
    )


def classroom():
    _prepare()
    with Server() as server:
        _crowd(server, _overview_change, 8, 3)
        alone = _crowd(server, _overview_change, 1, 20, 0.5)[1]
        rate, p95, errors = _crowd(server, _overview_change, 60, 30, 0.5)
        report(
            "60 users on the overview",
            f"{errors} errors; 95th percentile {p95 / alone:.1f}x one user's",
            f"{p95:.0f} ms against {alone:.0f} ms; {rate:.0f} of 120 changes a second",
            not errors,
        )
        with _connect(server) as first, _connect(server) as second:
            for seed, connection in enumerate((first, second)):
                link = f"view=ensemble&runs=3300&t_end=2e5&seed={seed}"
                connection.request("POST", *long_job_request("relapse", link))
            beside = _crowd(server, _overview_change, 1, 10, 0.25)[1]
        figure = f"95th percentile {beside / alone:.1f}x that alone"
        report("One user beside two long jobs", figure, f"{beside:.0f} ms")


def _seconds_to_chart(server, request, patience=60):
    began = time.monotonic()
    server.launch()
    try:
        wait_until_up(f"{server.url}/relapse", server.process, patience, pause=0.005)
        with _connect(server) as connection:
            if not _post(connection, *request):
                raise RuntimeError("The first reply held no chart")
        return time.monotonic() - began
    finally:
        server.__exit__()


def start_up():
    mine = page_request("relapse", "view=sweep")
    theirs = ("/_live/relapse", urlencode({"link": "view=sweep"}), FORM)
    with released() as folder:
        cases = (({}, mine), ({"folder": folder}, theirs))
        rounds = [
            [_seconds_to_chart(Server(WEB_CONCURRENCY="1", **at), request) for at, request in cases]
            for _ in range(6)
        ]
    warm, old = map(statistics.median, zip(*rounds[1:], strict=True))
    with tempfile.TemporaryDirectory() as empty:
        cold = _seconds_to_chart(Server(WEB_CONCURRENCY="1", NUMBA_CACHE_DIR=empty), mine, 300)
    detail = f"{warm:.2f} s against {old:.2f} s; {cold:.0f} s the very first time"
    report("Start to first chart", f"{warm / old:.2f}x {COMMIT}", detail, warm <= 1.6 * old)


def memory(scenarios=20_000, models=2_000):
    _prepare()
    with Server(WEB_CONCURRENCY="1") as server:
        sizes, errors, (worker,) = [], 0, server.workers()
        for _ in range(5):
            errors += _crowd(server, _same_change, 2, 300, most=scenarios // 10)[2]
            errors += _crowd(server, _new_model, 2, 300, most=models // 10)[2]
            sizes.append(worker.memory_info().rss / 1e6)
        _seconds_to_sample(server, "saturation", 1000, 0)
        helper = max(child.memory_info().rss for child in worker.children()) / 1e6
    steps = ", ".join(f"{size:.0f}" for size in sizes)
    report(
        f"A worker over {scenarios:,} scenarios and {models:,} typed models",
        f"{max(sizes):.0f} MB",
        f"after each fifth: {steps} MB; a helper {helper:.0f} MB; {errors} errors",
        max(sizes) < 350 and sizes[-1] < 1.05 * sizes[1] and not errors,
    )


def first_load():
    with Server(WEB_CONCURRENCY="1") as server:
        page = wait_until_up(f"{server.url}/", server.process).decode()
        paths = [*re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css)[^"]*)', page), f"/{PLOTLY_PATH}"]

        def visit(encoding):
            connection, began, sizes = (
                http.client.HTTPConnection("127.0.0.1", server.port),
                time.monotonic(),
                [],
            )
            for path in paths:
                connection.request("GET", path, headers={"Accept-Encoding": encoding})
                sizes.append(len(connection.getresponse().read()) / 1e6)
            return time.monotonic() - began, sizes

        (first, sizes), (second, _), (_, raw) = visit("br"), visit("br"), visit("identity")
    detail = (
        f"{sum(sizes[:-1]):.2f} MB for the home page, {sizes[-1]:.2f} MB more for charts; a second "
        f"visitor costs {second / first:.2f}x the first"
    )
    report("First load", f"{sum(raw) / sum(sizes):.1f}x smaller compressed", detail)
