"""Simulated users on loopback, start-up, memory and first load. Every loop is bounded."""

import http.client
import json
import random
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import numpy as np

from components.web.static import PLOTLY_PATH
from models.catalogue import load_scenario
from tests.benchmarks.browser import PLAIN
from tests.benchmarks.workload import SLIDERS, report
from tests.servers import Server, wait_until_up

DEFAULTS = {name: load_scenario(name) for name in SLIDERS}
FORM = {"Content-Type": "application/x-www-form-urlencoded", "Accept-Encoding": "gzip, br, zstd"}


def _our_change(name, value):
    return f"/_live/{name}", urlencode({"link": f"{SLIDERS[name]}={value}"}), FORM


def _plain_change(name, value):
    call = {
        "output": "graph.figure",
        "outputs": {"id": "graph", "property": "figure"},
        "inputs": [{"id": "slider", "property": "value", "value": value}],
        "state": [
            {
                "id": "case",
                "property": "data",
                "value": [name, SLIDERS[name], DEFAULTS[name].model.openings.view],
            }
        ],
        "changedPropIds": ["slider.value"],
    }
    return "/_dash-update-component", json.dumps(call), {"Content-Type": "application/json"}


def _user(server, change, seconds, pause, pages, most=10**5):
    """Uncached changes, one in flight at a time, at a random moment within each `pause`."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    chance, latencies, errors, began = random.Random(), [], 0, time.monotonic()
    while len(latencies) < most:
        time.sleep(max(0, began + pause * (len(latencies) + chance.random()) - time.monotonic()))
        if (sent := time.monotonic()) - began > seconds:
            break
        name = chance.choice(pages)
        connection.request(
            "POST", *change(name, DEFAULTS[name].get(SLIDERS[name]) * chance.uniform(0.8, 1.2))
        )
        response = connection.getresponse()
        body = response.read()
        # A reply with a chart is long even when compressed; an error is short.
        errors += response.status != 200 or len(body) < 2000
        latencies.append(time.monotonic() - sent)
    return latencies, errors


def _crowd(server, change, users, seconds, pause=0.0, pages=tuple(SLIDERS), most=10**5):
    """Replies a second, the 95th percentile in milliseconds, and the number of errors."""
    began = time.monotonic()
    with ThreadPoolExecutor(users) as pool:
        results = list(
            pool.map(lambda _: _user(server, change, seconds, pause, pages, most), range(users))
        )
    latencies = [latency for each, _ in results for latency in each]
    return (
        len(latencies) / (time.monotonic() - began),
        1e3 * np.percentile(latencies, 95),
        sum(errors for _, errors in results),
    )


def classroom():
    without_caputo = tuple(name for name in SLIDERS if name != "fractional")
    with Server() as ours, Server(PLAIN, ["--worker-class", "sync"]) as plain:
        _crowd(ours, _our_change, 8, 3)
        _crowd(plain, _plain_change, 2, 4)
        for label, pages in (("all pages", tuple(SLIDERS)), ("without fractional", without_caputo)):
            mine, theirs = (
                _crowd(ours, _our_change, 8, 12, pages=pages),
                _crowd(plain, _plain_change, 4, 15, pages=pages),
            )
            detail = (
                f"{mine[0]:.0f} against {theirs[0]:.1f} changes/s; {mine[2]} and {theirs[2]} errors"
            )
            report(
                f"Capacity, {label}",
                f"{mine[0] / theirs[0]:.1f}x plain Dash",
                detail,
                mine[0] / theirs[0] >= 8,
            )
        alone = _crowd(ours, _our_change, 1, 40, 0.5)[1]
        rate, p95, errors = _crowd(ours, _our_change, 30, 60, 0.5)
        detail = f"{p95:.0f} ms against {alone:.0f} ms; {rate:.0f} changes/s; {errors} errors"
        report(
            "30 users for 60 s",
            f"p95 {p95 / alone:.1f}x one user's",
            detail,
            p95 / alone <= 3 and not errors,
        )
        heavy = [http.client.HTTPConnection("127.0.0.1", ours.port) for _ in range(2)]
        for seed, connection in enumerate(heavy):
            connection.request(
                "POST",
                "/_live/relapse",
                urlencode({"link": f"view=ensemble&runs=3300&t_end=2e5&seed={seed}"}),
                FORM,
            )
        beside = _crowd(ours, _our_change, 1, 20, 0.25)[1]
        for connection in heavy:
            connection.close()
        report(
            "One user beside two long jobs",
            f"p95 {beside / alone:.1f}x that alone",
            f"{beside:.0f} ms",
        )


def start_up():
    def seconds(target, path):
        server, began = Server(target, WEB_CONCURRENCY="1"), time.monotonic()
        server.launch()
        wait_until_up(server.url + path, server.process, pause=0.005)
        taken = time.monotonic() - began
        server.__exit__()
        return taken

    cases = (
        ("app:server", "/api/relapse/trajectory.json"),
        ("tests.benchmarks.bare_dash:server", "/_dash-layout"),
    )
    ours, bare = map(
        statistics.median, zip(*([seconds(*case) for case in cases] for _ in range(7)), strict=True)
    )
    report(
        "Start to first answer",
        f"{ours / bare:.1f}x a bare Dash app",
        f"{ours:.2f} s against {bare:.2f} s",
        ours / bare <= 3,
    )


def memory():
    with Server(WEB_CONCURRENCY="1") as server:
        sizes, (worker,) = [], server.workers()
        for _ in range(5):
            _crowd(server, _our_change, 2, 300, most=2000)
            sizes.append(worker.memory_info().rss / 1e6)
        wait_until_up(
            f"{server.url}/api/saturation/sensitivity.json?sensitivity.of=peak", server.process
        )
        helper = max(child.memory_info().rss for child in worker.children()) / 1e6
    detail = (
        f"after each 4,000: {', '.join(f'{size:.0f}' for size in sizes)} MB; a helper {helper:.0f} "
        "MB"
    )
    report(
        "Memory over 20,000 scenarios",
        f"{max(sizes):.0f} MB a worker",
        detail,
        max(sizes) < 300 and sizes[-1] < 1.05 * sizes[1],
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
