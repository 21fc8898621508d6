"""Key presses and drags in Chromium, timed to the paint, beside the first release."""

import statistics
import time
from contextlib import contextmanager
from urllib.request import Request, urlopen

import numpy as np

from components.page.controls import find_control
from models.papers import PAPERS
from tests.benchmarks.released import released
from tests.benchmarks.workload import SLIDERS, report
from tests.servers import Server, chromium, page_request, shown_by

# For each plot, the moments just after the frames in which one of its traces was drawn anew.
_WATCH = """() => {
    document.addEventListener("keydown", (event) => (window.pressed = event.timeStamp), true);
    window.paints = [...document.querySelectorAll(".js-plotly-plot")].map((plot) => {
        const moments = [];
        let due = false;
        const afterPaint = new MessageChannel();
        afterPaint.port1.onmessage = () => moments.push(performance.now());
        new MutationObserver((changes) => {
            if (due || !changes.some(({ target }) => target.closest(".trace"))) return;
            due = true;
            requestAnimationFrame(() => {
                due = false;
                afterPaint.port2.postMessage(0);
            });
        }).observe(plot, { subtree: true, attributeFilter: ["d", "transform"] });
        return moments;
    });
}"""
_UNTIL_ALL_ARE_PAINTED = """() => new Promise((resolve, reject) => {
    const look = () => {
        const firsts = paints.map((moments) => moments.find((at) => at > pressed));
        if (firsts.every(Boolean)) resolve(Math.max(...firsts) - pressed);
        else if (performance.now() > pressed + 60000) reject(new Error("Nothing was drawn."));
        else setTimeout(look, 100);
    };
    setTimeout(look, 100);
})"""
_PLOTTED = "JSON.stringify([...document.querySelectorAll('.js-plotly-plot')].map((p) => p.data))"
# Sliders that leave none of the overview's four results in the cache.
_OVERVIEW_SLIDERS = {
    "saturation": "pi",
    "education": "beta",
    "fractional": "gamma",
    "rehabilitation": "gamma",
    "relapse": "phi",
}


@contextmanager
def _both():
    """A browser, and the addresses of the present code and of the release."""
    with (
        released() as folder,
        Server(WEB_CONCURRENCY="1") as ours,
        Server(folder=folder, WEB_CONCURRENCY="1") as theirs,
        chromium() as browser,
    ):
        yield browser, (ours.url, theirs.url)


def _open(browser, url, field):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached", timeout=60_000)
    page.wait_for_timeout(1500)
    page.evaluate(_WATCH)
    control = page.locator(f'[id="control-{field}"], [data-control="{field}"]')
    control.get_by_role("slider").focus()
    return page, control


def _press(page):
    page.keyboard.press("ArrowRight")
    milliseconds = page.evaluate(_UNTIL_ALL_ARE_PAINTED)
    page.wait_for_timeout(60)
    return milliseconds


def key_presses():
    """On the view that each page of the release opened on. Every value is new to the cache."""
    with _both() as (browser, servers):
        for name, field in SLIDERS.items():
            view = PAPERS[name].models[0].openings.view
            pages = [_open(browser, f"{url}/{name}?view={view}", field)[0] for url in servers]
            rounds = [[_press(page) for page in pages] for _ in range(22)]
            now, before = (statistics.median(times[4:]) for times in zip(*rounds, strict=True))
            for page in pages:
                page.close()
            report(
                f"Key press, {name}",
                f"{now / before:.2f}x the release's time",
                f"{now:.0f} ms against {before:.0f} ms",
                now / before <= 1.3,
            )


def _drag(browser, url, field, seconds=2.5, checked=True):
    """Redraws a second of the slowest plot and, if `checked`, whether its last value won."""
    page, control = _open(browser, url, field)
    thumb = control.get_by_role("slider").bounding_box()
    track = control.locator(".mantine-Slider-track").bounding_box()
    y = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
    page.mouse.down()
    began = time.monotonic()
    while (elapsed := time.monotonic() - began) < seconds:
        # One way, so that no value returns.
        page.mouse.move(track["x"] + track["width"] * (0.95 - 0.9 * elapsed / seconds), y)
        time.sleep(0.008)
    rate = page.evaluate("Math.min(...paints.map((moments) => moments.length))") / elapsed
    page.mouse.up()
    wins = checked and _shows_its_link(page)
    page.close()
    return rate, wins


def _shows_its_link(page):
    page.wait_for_timeout(2500)
    last = page.evaluate(_PLOTTED)
    page.reload()
    page.wait_for_timeout(3000)
    return page.evaluate(_PLOTTED) == last


def _warm_up(browser, *servers):
    """A browser and a server that have just started are still busy with that."""
    for url in servers:
        _drag(browser, f"{url}/custom", "beta", seconds=1, checked=False)


def _pairs(measure, count):
    """By name: the rates of the first and of the second drags, and whether all last values won.

    Each round has new servers, whose caches are empty.
    """
    rounds = [dict(measure()) for _ in range(count)]
    for name in rounds[0]:
        first, second = zip(*(each[name] for each in rounds), strict=True)
        rates = (np.array([rate for rate, _ in drags]) for drags in (first, second))
        yield name, *rates, all(wins for _, wins in first)


def _drags_beside_the_release():
    with _both() as (browser, servers):
        _warm_up(browser, *servers)
        for view in ("series", "phase", "sweep", "bifurcation"):
            field = "kappa" if view == "sweep" else "phi"  # one that the view cannot reuse
            ours, theirs = (f"{url}/relapse?view={view}" for url in servers)
            # One follows the other at once, so that a busy host slows both alike.
            before = _drag(browser, theirs, field, checked=False)
            yield view, (_drag(browser, ours, field), before)


def drags():
    for view, now, before, wins in _pairs(_drags_beside_the_release, 9):
        low, ratio, high = np.percentile(now / before, (25, 50, 75))
        rates = f"{np.median(now):.0f} against {np.median(before):.0f} a second"
        report(
            f"Drag, {view}",
            f"{ratio:.2f}x the release's redraws",
            f"middle half {low:.2f}x to {high:.2f}x; {rates}; last value wins: {wins}",
            ratio >= 0.8 and wins,
        )


def _store_every_result(server, name, field):
    control = find_control(PAPERS[name].models[0], field)
    shown = shown_by(name, "")
    for position in control.positions():
        link = f"{field}={control.text_at(position)}"
        path, body, headers = page_request(name, link, shown)
        urlopen(Request(server.url + path, body.encode(), headers)).read()


def _drags_beside_stored_results():
    with Server(WEB_CONCURRENCY="1") as ours, chromium() as browser:
        _warm_up(browser, ours.url)
        for name, field in _OVERVIEW_SLIDERS.items():
            solved = _drag(browser, f"{ours.url}/{name}", field)
            _store_every_result(ours, name, field)
            yield name, (solved, _drag(browser, f"{ours.url}/{name}", field, checked=False))


def overview_drags():
    for name, *rates, wins in _pairs(_drags_beside_stored_results, 3):
        rate, stored = map(np.median, rates)
        work = f"Drag, overview of {name}"
        figure = f"{rate:.1f} redraws/s of all four"
        report(work, figure, f"last value wins: {wins}", rate >= 10 and wins)
        figure = f"{rate / stored:.2f}x the redraws with stored results"
        report(work, figure, f"{stored:.1f} a second", rate / stored >= 0.75)
