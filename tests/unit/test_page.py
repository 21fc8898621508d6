"""What the page's callback makes of each event, and what it opens on."""

import itertools
import re

import numpy as np
import pytest

from components.charts import palette
from components.forms.widgets import button_id
from components.text.labels import Units
from components.views.registry import GROUPS, VIEWS
from models.analysis.conditions import Conditions
from models.analysis.reproduction import threshold
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS
from tests.page import Page
from tests.support import DECAY, ROOT, SIR, typed

FIVE = [name for name, paper in PAPERS.items() if not paper.datasets]
FOUR = ["series", "phase", "sweep", "bifurcation"]


def tabs(page, row):
    (holder,) = page[row]["children"]
    return [tab["props"]["value"] for tab in holder["props"]["children"]["props"]["children"]]


def x_range(page, chart):
    return page.charts[chart]["figure"]["layout"]["xaxis"]["range"]


@pytest.mark.parametrize("name", [*FIVE, "custom"])
def test_every_model_opens_on_four_charts_without_a_warning(name):
    page = Page(name)
    assert (list(page.charts), page["notes"]["markup"], page.complaints) == (FOUR, "", [])


@pytest.mark.parametrize("name", FIVE)
def test_the_people_affected_are_not_flattened_by_a_larger_group(name):
    scenario = load_scenario(name)
    lines = Page(name).charts["series"]["figure"]["data"]
    leading = max(max(line["y"]) for line in lines if line["line"]["width"] == 3)
    assert leading >= max(max(line["y"]) for line in lines) / 3
    assert len(lines) >= len(scenario.model.focus)


@pytest.mark.parametrize(
    ("name", "link", "varied"),
    [
        ("saturation", "beta=0.05", "beta"),
        ("saturation", "Lambda=0.1", "beta"),
        ("relapse", "kappa=0.02", "kappa"),
        ("rehabilitation", "mu=3", "rho"),
        ("custom", str(Query([("model", SIR.replace("beta = 0.3", "beta = 0.001"))])), "beta"),
    ],
)
def test_the_diagram_holds_the_scenario_and_the_threshold(name, link, varied):
    scenario = load_scenario(name, link)
    low, high = x_range(Page(name, f"{link}&view=bifurcation&vary={varied}"), "bifurcation")
    r0 = [threshold(Conditions.of(scenario.set({varied: end}))).r0 for end in (low, high)]
    assert low <= scenario.get(varied) <= high
    assert r0[0] < 1 < r0[1]


@pytest.mark.parametrize(
    ("name", "link", "view"),
    [
        ("relapse", "vary=kappa&values=0.2,0.3", "sweep"),
        ("fractional", "sweep.show=all", "sweep"),
        ("rehabilitation", "series.scale=log", "series"),
        ("relapse", "phi=0.004&phase.x=S", "overview"),
        ("relapse", "page.lesson=4", "bifurcation"),
    ],
)
def test_which_view_a_link_without_one_opens(name, link, view):
    assert Page(name, link).view == view


def test_the_overviews_charts_obey_their_own_fields():
    page = Page("relapse", "view=overview&series.scale=log&phase.x=S&vary=phi&from=0.004&to=0.005")
    layouts = {name: chart["figure"]["layout"] for name, chart in page.charts.items()}
    assert layouts["series"]["yaxis"]["type"] == "log"
    assert "(S)" in layouts["phase"]["xaxis"]["title"]["text"]
    assert page.names("sweep")[0] == "φ = 0.004"
    assert x_range(page, "bifurcation") == [0.004, 0.005]


def test_the_sweep_is_switched_without_moving_the_diagram():
    page = Page("relapse")
    diagram = page.charts["bifurcation"]
    to_phi = page["shortcuts-sweep"]["children"][1]["props"]["id"]
    assert page.send(to_phi).names("sweep")[0] == "φ = 0.004"
    assert page["title-sweep"]["children"] == "Sweep: Relapse through contact φ"
    assert page.charts["bifurcation"] == diagram


def test_a_click_against_r0_sets_the_parameter_that_gives_it():
    page = Page("relapse", "view=bifurcation&branch.axis=R0")
    page.send({"graph": "bifurcation"}, {"meaning": page.charts["bifurcation"]["click"], "x": 1.2})
    scenario = load_scenario("relapse", page.link)
    assert threshold(Conditions.of(scenario)).r0 == pytest.approx(1.2, rel=1e-3)


def test_a_portrait_in_people_is_drawn_and_clicked_in_people():
    page = Page("relapse", "view=phase&show.people=1000")
    chart = page.charts["phase"]
    own = next(line for line in chart["figure"]["data"] if line["name"] == "This scenario")
    assert (own["x"][0], x_range(page, "phase")[1]) == pytest.approx((100, 500))
    page.send({"graph": "phase"}, {"meaning": chart["click"], "x": 300, "y": 200})
    assert page.link.all("phase.start")[-1] == "A:0.3,R:0.2"


def test_only_what_changed_is_sent():
    page = Page("relapse", "view=sweep&nu=0.5").send({"slider": "nu"}, 0.6)
    changed = [identity for identity, _ in page.reply["updates"]]
    assert changed == ["answer", "caption-sweep", {"box": "nu"}, {"slider": "nu"}]
    page.send(button_id("fold", "Starting values"))
    assert [identity for identity, _ in page.reply["updates"]] == ["controls"]
    assert "charts" not in page.reply


def test_at_most_five_choices_and_only_views_that_apply():
    assert len(GROUPS) <= 5
    assert tabs(Page("relapse", "view=model"), "views") == ["model", "checks", "method"]
    assert "checks" not in tabs(Page("custom", "view=model"), "views")
    assert "ensemble" not in tabs(Page("fractional", "view=series"), "views")
    decay = Page("custom", Query([("model", DECAY), ("view", "series")]))
    assert {"phase", "regimes"} <= VIEWS.keys() - set(tabs(decay, "views"))


def test_a_value_that_only_the_view_finds_wrong_is_taken_back():
    page = Page("relapse", "view=phase")
    page.send({"form": "start"}, {"A": "0.9", "R": "0.9"})
    assert "more than the whole population" in page[{"frame": "start"}]["error"]
    assert (str(page.link), list(page.charts), page.failure) == ("view=phase", ["phase"], None)


def test_interventions_are_typed_in_calendar_time_and_can_phase_in():
    page = Page("saturation", "view=series&time.start=2020")
    entries = {"how": "raise", "amount": "50", "parameter": "pi", "time": "July 2027"}
    page.send({"form": "change"}, entries | {"full": "2030", "until": ""})
    assert page.link.all("change") == ["7.5~10:pi:50%"]


@pytest.mark.parametrize(
    ("name", "link", "value", "phrase"),
    [
        ("relapse", "", 0.200634, "20.1% of the population"),
        ("relapse", "show.people=1e6", 0.200634, "201,000 people"),
        ("saturation", "", 36.1, "36 people"),
        ("saturation", "", 1.2, "1 person"),
        ("saturation", "", 0.3, "under 1 person"),
        ("saturation", "", 0, "0 people"),
    ],
)
def test_amounts_have_three_digits_and_whole_people(name, link, value, phrase):
    people = Query(link).number("show.people", 1, 1, 1e9)
    assert Units.of(load_scenario(name, link), people).phrase(value) == phrase


@pytest.mark.parametrize(("births", "phrase"), [(1000, "3 people"), (0.1, "3.27 people")])
def test_a_few_who_grow_into_many_are_counted_in_whole_people(births, phrase):
    flows = "-> S; a\nS -> I; 0.01*S*I\nS -> ; 0.1*S\nI -> ; I"
    scenario = typed(f"{flows}\na = {births}; S = 19; I = 1", "I")
    assert Units.of(scenario, 1).phrase(3.27) == phrase


def test_two_sweeps_in_one_chart_share_no_colour():
    lines = Page("relapse", "view=sweep").charts["sweep"]["figure"]["data"]
    colors = [line["line"]["color"] for line in lines if line["name"] != "This scenario"]
    assert len(set(colors)) == len(colors) == 8


# Machado, Oliveira and Fernandes, "A physiologically-based model for simulation of color vision
# deficiency": normal vision, deuteranopia and protanopia, on linear RGB.
VISIONS = [
    np.eye(3),
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
]
TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])


def lab(color, vision):
    rgb = np.frombuffer(bytes.fromhex(color[1:]), np.uint8) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(vision @ linear, 0, 1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("name", PAPERS)
def test_compartments_stay_apart_with_red_green_colour_blindness(name):
    colors = palette.compartment_colors(PAPERS[name].models[0]).values()
    for vision, (one, other) in itertools.product(VISIONS, itertools.combinations(colors, 2)):
        assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 20


def test_colours_are_declared_in_one_place():
    files = [*ROOT.glob("assets/*.[cj]s*"), *ROOT.glob("components/**/*.[phs][ytv]*")]
    literal = re.compile(r"#[0-9a-f]{6}\b")
    having = {
        path.name for path in files if path.suffix != ".pyc" and literal.search(path.read_text())
    }
    assert having == {"palette.py"}


def test_the_portrait_keeps_the_papers_run_in_sight():
    figure = Page("relapse", "phi=0.0005").charts["phase"]["figure"]
    (faint,) = (trace for trace in figure["data"] if trace["name"] == "Paper's values")
    assert max(faint["y"]) > 0.5  # far above this scenario's own run
    layout = figure["layout"]
    assert max(faint["x"]) < layout["xaxis"]["range"][1]
    assert max(faint["y"]) < layout["yaxis"]["range"][1]


def test_long_labels_take_two_rows_while_there_is_room():
    def first_label(count):
        lines = [f"X{at} -> ; X{at}\nX{at} = 1 # Using prescribed opioids" for at in range(count)]
        link = Query([("model", "\n".join(lines)), ("view", "series")])
        traces = Page("custom", link).charts["series"]["figure"]["data"]
        return [row.replace("\N{NO-BREAK SPACE}", " ") for row in traces[0]["meta"]["label"]]

    assert first_label(4) == ["Using prescribed", "opioids (X₀)"]
    assert first_label(5) == ["Using prescribed… (X₀)"]


def test_a_fitted_models_overview_leads_to_its_data():
    assert "Data over the curves" in str(Page("opioids")["shortcuts-series"])
    assert "Data over the curves" not in str(Page("relapse")["shortcuts-series"])
