import numpy as np
import pytest

from models.analysis.trajectory import trajectory
from models.catalogue import load_scenario
from models.papers import PAPERS
from tests.browser.tab import Tab

LEVERS = {
    "saturation": ("alpha", "sweep", "This scenario", "A"),
    "education": ("alpha", "series", "Heavy addiction (H)", "H"),
    "fractional": ("order", "sweep", "This scenario", "I"),
    "rehabilitation": ("gamma", "series", "Light addiction (I<sub>R</sub>)", "I_R"),
    "relapse": ("kappa", "sweep", "This scenario", "A"),
    "custom": ("beta", "series", "With addiction (I)", "I"),
}


def assert_plot_follows_link(tab, name, line, compartment, chart=None):
    scenario = load_scenario(name, tab.link)
    run = trajectory(scenario)
    t, y = tab.line(line, chart)
    assert t == pytest.approx(run.t, rel=1e-6)
    assert y == pytest.approx(run.states[:, scenario.model.index(compartment)], rel=1e-6, abs=1e-30)


def test_home_leads_to_every_paper(tab):
    tab.open("")
    assert tab.page.locator(".card .question").all_inner_texts()[:5] == [
        p.question for p in PAPERS.values() if not p.datasets
    ]
    assert tab.page.locator(".card .thumbnail").count() == len(PAPERS)
    assert "opioids?view=briefing" in tab.page.locator(".card .button").first.get_attribute("href")
    assert "1.58 or 0.89" in tab.text("table")
    assert tab.page.evaluate("typeof Plotly") == "undefined"
    assert tab.click("Relapse", "link").text("h1") == "Relapse"


@pytest.mark.parametrize("name", LEVERS)
def test_a_slider_moves_the_plotted_numbers_and_the_link_restores_them(tab, name):
    field, chart, line, compartment = LEVERS[name]
    before = tab.open(name).line(line, chart)[1]
    assert not tab.link.pairs
    after = tab.nudge(field, 5).line(line, chart)[1]
    assert not np.array_equal(before, after)
    assert tab.box(field).input_value() == tab.link.text(field)
    assert_plot_follows_link(tab, name, line, compartment, chart)
    plot, slider = (
        tab.card(chart).locator(".plot").bounding_box(),
        tab.control(field).bounding_box(),
    )
    assert max(box["y"] + box["height"] for box in (plot, slider)) <= 768
    link = str(tab.link)
    tab.page.reload()
    assert np.array_equal(tab.settle().line(line, chart)[1], after)
    assert str(tab.link) == link
    assert tab.control(field).get_by_role("slider").get_attribute(
        "aria-valuetext"
    ) == tab.link.text(field)


_DRAWN = """() => [...document.querySelectorAll(".plot")].map((plot) =>
    [...plot.querySelectorAll(".trace path")]
        .map((path) => path.getAttribute("d") + path.getAttribute("transform")).join())"""


@pytest.mark.parametrize("view", ["overview", "series", "phase", "sweep", "bifurcation"])
def test_plots_redraw_during_a_drag_and_the_last_value_wins(tab, view):
    seen = [tab.open(f"relapse?view={view}").page.evaluate(_DRAWN)]
    # Every reply is slower than the pointer, which never rests: ungated, nothing would be drawn.
    network = tab.page.context.new_cdp_session(tab.page)
    speeds = {"downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", {"offline": False, "latency": 200, **speeds})
    tab.drag("phi", 110, 55, lambda move: seen.append(tab.page.evaluate(_DRAWN)))
    for drawings in zip(*seen, strict=True):
        assert len(set(drawings)) >= 4
    tab.drag("phi", -45, 15)
    dragged, link = tab.settle().traces(), tab.link
    assert link.text("phi") == tab.box("phi").input_value()
    assert tab.open(f"relapse?{link}").traces() == dragged


@pytest.mark.parametrize(
    ("typed", "value"), [("0,3", 0.3), ("1e-7", 1e-7), ("1/70", 1 / 70), ("0", 0), ("55", 55)]
)
def test_typed_values_arrive_exactly(tab, typed, value):
    tab.open("saturation?view=series").type("alpha", typed)
    assert load_scenario("saturation", tab.link).get("alpha") == value
    assert_plot_follows_link(tab, "saturation", "With addiction (A)", "A")


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("-1", "Allowed: 0 to 1"),
        ("1,234", "ambiguous"),
        ("", "needed"),
        ("<b>x", "“<b>x” is not a number"),
    ],
)
def test_a_bad_value_is_explained_and_everything_else_stays(tab, typed, words):
    before = tab.open("relapse?nu=0.7&phi=0.005").traces()
    tab.type("nu", typed)
    assert words in tab.control("nu").inner_text()
    assert (tab.box("nu").input_value(), tab.traces()) == (typed, before)
    assert tab.nudge("kappa").traces() != before
    assert (tab.link.text("nu"), tab.link.text("phi")) == ("0.7", "0.005")
    assert words not in tab.type("nu", "0.5").control("nu").inner_text()


def test_a_bad_link_keeps_its_good_values(tab):
    tab.open(
        "saturation?view=series&mu=abc&alpha=2&bogus=1&change=5:pi:0.1&change=oops&utm_source=x"
    )
    assert "not a number" in tab.text("#control-mu")
    assert "“bogus” is not a field" in tab.text("#status")
    assert str(tab.link) == "view=series&alpha=2&change=5:pi:0.1"
    assert_plot_follows_link(tab, "saturation", "With addiction (A)", "A")


def test_a_failed_solve_keeps_the_last_plot(tab):
    before = tab.open("rehabilitation").traces()
    assert tab.type("h", "2").traces() == before
    assert "too coarse" in tab.text("#status")
    assert tab.choose("solver", "auto").text("#status") == ""


def test_reset_and_balanced_shares(tab):
    tab.open("relapse").type("init.A", "1/4")
    assert (tab.box("init.S").input_value(), tab.link.text("init.S")) == ("0.75", "0.75")
    tab.control("init.A").get_by_role("button").click()
    assert load_scenario("relapse", tab.settle().link) == load_scenario("relapse")


def test_switching_the_reading_of_n_keeps_shared_values(tab):
    tab.open("education?alpha=0.9&N=2").choose("variant", "live-n")
    assert not tab.control("N").count()
    assert (tab.settle().box("init.S").input_value(), tab.box("alpha").input_value()) == (
        "600",
        "0.9",
    )
    assert "dies out" in tab.text(".verdict")
    assert_plot_follows_link(tab.nudge("beta"), "education", "Heavy addiction (H)", "H")


def test_zoom_hidden_traces_and_locked_axes_survive_an_update(tab):
    tab.open("saturation?view=series").click("At risk (S)")
    area = tab.page.locator(".nsewdrag").bounding_box()
    tab.page.mouse.move(area["x"] + 100, area["y"] + 60)
    tab.page.mouse.down()
    tab.page.mouse.move(area["x"] + 400, area["y"] + 260, steps=4)
    tab.page.mouse.up()
    zoomed = tab.settle().ranges()
    assert zoomed[0][0] > 0
    assert tab.type("alpha", "0.02").ranges() == zoomed
    assert tab.traces()[0]["visible"] is False
    whole = tab.tool("Unzoom").ranges()
    assert whole[0] == [0, 400]
    assert tab.tool("Lock axes").type("alpha", "2").ranges() == whole
    assert tab.tool("Lock axes").ranges() != whole


def test_clicks_add_a_start_and_move_the_scenario(tab):
    tab.open("relapse?view=phase").click_plot(0.3, 0.2)
    added = dict(entry.split(":") for entry in tab.link.all("phase.start")[-1].split(","))
    assert [float(added[name]) for name in "AR"] == pytest.approx([0.3, 0.2], abs=0.004)
    assert any(
        trace["x"][0] == pytest.approx(0.3, abs=0.004)
        for trace in tab.traces()
        if trace["name"] == "Other starts"
    )
    tab.view("regimes").click_plot(0.2, 0.004)
    assert float(tab.box("kappa").input_value()) == pytest.approx(0.2, abs=0.002)
    assert "Region 1" in " ".join(tab.text(".remarks").split())


def test_sweeps_take_values_or_a_range_and_each_view_keeps_its_own(tab):
    tab.open("saturation?view=sweep").choose("vary", "pi").enter("values", "0,1; 0,2")
    assert [trace["name"] for trace in tab.traces()] == ["π = 0.1", "π = 0.2", "This scenario"]
    assert [trace["name"] for trace in tab.enter("sweep.count", "3").traces()][:3] == [
        "π = 0.1",
        "π = 0.15",
        "π = 0.2",
    ]
    assert "transcritical at β" in tab.view("bifurcation").text(".summary")
    assert len(tab.view("sweep").traces()) == 4
    assert "cannot be" in tab.enter("from", "-1").text("#options")


def test_three_axes(tab):
    traces = tab.open("fractional?view=phase").choose("phase.z", "S").traces()
    assert {trace["type"] for trace in traces} == {"scatter3d"}
    assert "projection" in tab.text(".summary")


def test_a_chart_as_a_table_a_file_and_a_picture(tab):
    tab.open("relapse?view=series").tool("Table")
    assert tab.page.locator(".chart-table tbody tr").first.inner_text().split() == [
        "0",
        "0.9",
        "0.1",
        "0",
    ]
    last = tab.download("CSV", Tab.tool).decode().splitlines()[-1].split(",")
    assert list(map(float, last)) == pytest.approx([50000, 0.281083914, 0.196413337, 0.522502749])
    assert tab.download("PNG", Tab.tool).startswith(b"\x89PNG")
    assert b"With addiction (A)" in tab.download("SVG", Tab.tool)


@pytest.mark.parametrize("name", PAPERS)
def test_every_preset_opens(tab, name):
    tab.open(name)
    for preset in PAPERS[name].presets:
        tab.pick(tab.page.get_by_role("textbox", name="Preset from the paper"), preset.id)
        assert preset.ours in tab.settle().text(".caption")
        assert load_scenario(name, tab.link) == load_scenario(name, preset.query)
        assert tab.text("#status") == ""
        assert any(len(trace["x"]) > 1 for trace in tab.traces())


def test_a_check_links_to_its_scenario(tab):
    tab.open("saturation?view=checks").click("R0 at Λ = 1.2", "link")
    assert "0.994" in tab.text(".figures")
    tab.page.go_back()
    tab.page.get_by_text("Where the drug-free state is stable").wait_for()
    assert tab.settle().link.text("view") == "checks"


def test_a_long_job_shows_progress_and_leaves_the_controls_alive(tab):
    tab.open("relapse?view=series&runs=3000")
    tab.page.get_by_role("tab", name="Stochastic").click()
    tab.wait_for("() => document.querySelector('progress')?.value > 0")
    tab.click("Time series", "tab").nudge("kappa")
    assert_plot_follows_link(tab, "relapse", "With addiction (A)", "A")


@pytest.mark.parametrize(
    "path",
    [
        "",
        *PAPERS,
        "custom",
        "custom?view=model",
        "relapse?view=compare&change=5:phi:1",
        "education?view=model",
        "relapse?view=briefing",
    ],
)
def test_nothing_overflows_a_phone(open_tab, server, path):
    phone = open_tab(server.url, width=375, height=740, has_touch=True).open(path)
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 375


_OUTLINES = """() => [...document.querySelectorAll(".plot :is(.trace, .shape-group, .annotation)")]
    .map((node) => Object.values(node.getBoundingClientRect().toJSON()).slice(0, 4))"""


_SEEN = """() => Object.fromEntries([".point", ".shape-group", ".annotation"].map((kind) => [
    kind,
    [...document.querySelectorAll(`.plot ${kind}`)]
        .filter((node) => getComputedStyle(node).display !== "none")
        .map((node) => node.getBoundingClientRect().x)
        .sort((one, other) => one - other),
]))"""


def test_the_quick_drawing_drops_equilibria_and_folds_that_have_gone(tab):
    tab.open("relapse?view=bifurcation&phi=0.0046").tool("Lock axes")
    before = tab.settle().page.evaluate(_SEEN)
    tab.page.evaluate("() => { window.react = Plotly.react; Plotly.react = () => {}; }")
    quick = tab.type("phi", "0.001").page.evaluate(_SEEN)
    tab.page.evaluate("() => { Plotly.react = react; }")
    tab.type("phi", "0.0010001").traces()
    full = tab.page.evaluate(_SEEN)
    for kind, places in full.items():
        assert len(places) < len(before[kind])
        assert quick[kind] == pytest.approx(places, abs=0.7)


@pytest.mark.parametrize("view", ["series", "phase", "sweep", "bifurcation"])
def test_the_quick_drawing_is_what_plotly_draws(tab, view):
    tab.open(f"relapse?view={view}&phi=0.0046").traces()
    before = tab.page.evaluate(_OUTLINES)
    tab.page.evaluate("() => { window.react = Plotly.react; Plotly.react = () => {}; }")
    quick = tab.type("nu", "0.77").page.evaluate(_OUTLINES)
    tab.page.evaluate("() => { Plotly.react = react; }")
    tab.tool("Unzoom").page.locator(".plot").hover(position={"x": 5, "y": 5})
    caught_up = tab.settle().page.evaluate(_OUTLINES)
    tab.open(f"relapse?{tab.link}").traces()
    full = tab.page.evaluate(_OUTLINES)
    assert np.abs(np.subtract(quick, before)).max() > 1
    assert np.abs(np.subtract([quick, caught_up], full)).max() < 0.7
