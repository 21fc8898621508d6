"""Key presses and drags in Chromium, timed inside the page."""

import statistics
import time

from models.papers import PAPERS
from tests.benchmarks.workload import SLIDERS, report
from tests.servers import Server, chromium

_WATCH = """() => {
    window.draws = [];
    document.addEventListener("keydown", (event) => (window.pressed = event.timeStamp), true);
    const plot = document.querySelector(".js-plotly-plot");
    plot.on("plotly_afterplot", () => draws.push(performance.now()));
}"""
_NEXT_DRAW = """() => new Promise((resolve) => {
    const next = () => draws.find((at) => at > pressed);
    const look = () => (next() ? resolve(next() - pressed) : setTimeout(look, 40));
    look();
})"""
PLAIN = "tests.benchmarks.plain_dash:server"


def _open(browser, url, slider):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached", timeout=30_000)
    page.wait_for_timeout(700)
    page.evaluate(_WATCH)
    thumb = page.locator(slider)
    thumb.focus()
    return page, thumb


def _press(page, key):
    page.keyboard.press(key)
    milliseconds = page.evaluate(_NEXT_DRAW)
    page.wait_for_timeout(80)
    return milliseconds


def key_presses():
    # One worker, so that a value that was seen before is sure to be cached.
    with Server(WEB_CONCURRENCY="1") as ours, Server(PLAIN) as plain, chromium() as browser:
        for name in PAPERS:
            page, _ = _open(
                browser, f"{ours.url}/{name}", f'[data-control="{SLIDERS[name]}"] [role=slider]'
            )
            rounds = [
                [_press(page, key) for key in ("ArrowRight", "ArrowLeft", "ArrowRight")]
                for _ in range(30)
            ]
            fresh, _, floor = (statistics.median(times[5:]) for times in zip(*rounds, strict=True))
            page.close()
            page, _ = _open(browser, f"{plain.url}/{name}", "[role=slider]")
            theirs = statistics.median([_press(page, "ArrowRight") for _ in range(14)][3:])
            page.close()
            report(
                f"Key press, {name}",
                f"{theirs / fresh:.1f}x faster than plain Dash",
                f"{fresh:.0f} ms against {theirs:.0f} ms",
                theirs / fresh >= 3,
            )
            report(
                f"Key press, {name}",
                f"{fresh / floor:.2f}x the floor",
                f"floor {floor:.0f} ms",
                fresh / floor <= 1.3,
            )


def _drag(page, thumb, seconds=3):
    box = thumb.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    began = time.monotonic()
    while (elapsed := time.monotonic() - began) < seconds:
        page.mouse.move(x + 110 - 240 * elapsed / seconds, y)  # one way, so that no value returns
        time.sleep(0.016)
    rate = page.evaluate("draws.length") / elapsed
    page.mouse.up()
    return rate


def drags():
    with Server() as ours, chromium() as browser:
        for view in ("series", "phase", "sweep", "bifurcation"):
            slider = "kappa" if view == "sweep" else "phi"  # one that the view cannot reuse
            page, thumb = _open(
                browser,
                f"{ours.url}/relapse?view={view}",
                f'[data-control="{slider}"] [role=slider]',
            )
            rate = _drag(page, thumb)
            page.wait_for_timeout(1000)
            plotted = "JSON.stringify(document.querySelector('.js-plotly-plot').data)"
            last = page.evaluate(plotted)
            page.reload()
            page.wait_for_timeout(2500)
            wins = page.evaluate(plotted) == last
            page.close()
            with Server(PLAIN) as plain:  # anew each time: it goes on computing dropped requests
                url = f"{plain.url}/relapse?view={view}&slider={slider}"
                page, thumb = _open(browser, url, "[role=slider]")
                theirs = _drag(page, thumb)
                page.close()
            report(
                f"Drag, {view}",
                f"{rate:.0f} redraws/s",
                f"plain Dash {theirs:.1f}/s; last value wins: {wins}",
                rate >= 10 and wins,
            )
