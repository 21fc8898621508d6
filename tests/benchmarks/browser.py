"""Key presses and drags in Chromium, timed to the paint, beside the first release."""

import statistics
import time
from contextlib import contextmanager
from urllib.request import Request, urlopen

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
_ROUNDS = 3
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


def _drag(browser, url, field, seconds=2.5):
    """Redraws a second of the slowest plot, and whether it ends on the slider's last value."""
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
    page.wait_for_timeout(2500)
    last = page.evaluate(_PLOTTED)
    page.reload()
    page.wait_for_timeout(3000)
    wins = page.evaluate(_PLOTTED) == last
    page.close()
    return rate, wins


def _warm_up(browser, *servers):
    """A browser and a server that have just started are still busy with that."""
    for url in servers:
        _drag(browser, f"{url}/custom", "beta", seconds=1)


def _medians(measure):
    """By name: the median rates of a pair of drags, and whether the first's last value won.

    Each round has new servers, whose caches are empty.
    """
    rounds = [dict(measure()) for _ in range(_ROUNDS)]
    for name in rounds[0]:
        first, second = zip(*(each[name] for each in rounds), strict=True)
        rates = (statistics.median(rate for rate, _ in drags) for drags in (first, second))
        yield name, *rates, all(wins for _, wins in first)


def _drags_beside_the_release():
    with _both() as (browser, servers):
        _warm_up(browser, *servers)
        for view in ("series", "phase", "sweep", "bifurcation"):
            field = "kappa" if view == "sweep" else "phi"  # one that the view cannot reuse
            yield view, [_drag(browser, f"{url}/relapse?view={view}", field) for url in servers]


def drags():
    for view, now, before, wins in _medians(_drags_beside_the_release):
        report(
            f"Drag, {view}",
            f"{now / before:.2f}x the release's redraws",
            f"{now:.0f} against {before:.0f} a second; last value wins: {wins}",
            now / before >= 0.8 and wins,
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
            yield name, (solved, _drag(browser, f"{ours.url}/{name}", field))


def overview_drags():
    for name, rate, stored, wins in _medians(_drags_beside_stored_results):
        work = f"Drag, overview of {name}"
        figure = f"{rate:.1f} redraws/s of all four"
        report(work, figure, f"last value wins: {wins}", rate >= 10 and wins)
        figure = f"{rate / stored:.2f}x the redraws with stored results"
        report(work, figure, f"{stored:.1f} a second", rate / stored >= 0.75)
