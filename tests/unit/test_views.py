import csv

import numpy as np
import orjson
import plotly.graph_objects as go
import pytest

from components.charts import palette
from components.forms.widgets import button_id
from components.views.registry import VIEWS
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS
from tests.page import Page
from tests.support import DECAY, PREDATION, READINGS, SIR, random_fields

QUICK = "samples=20&runs=5&population=1000"
TYPED = {
    "open": "",
    "closed": SIR,
    "cycling": PREDATION.replace("K = 2", "K = 4"),
    "one compartment": DECAY,
    "no parameter": "S -> I; S*I\nI -> S; I\nS = 2; I = 1",
    "imported cases": "-> I; a\nI -> R; b*I\nR -> ; R\na = 1; b = 2",
}
# The views that have no meaning for a kind of model, with words of the reason. All others work.
NO_PAPER = {"checks": "has no paper"}
INAPPLICABLE = {
    "open": NO_PAPER,
    "closed": NO_PAPER | {"regimes": "No equilibrium is stable anywhere"},
    "cycling": NO_PAPER,
    "one compartment": NO_PAPER
    | {
        "phase": "needs two compartments",
        "regimes": "needs two parameters",
        "levers": "no parameter that could be moved",
        "budget": "no parameter that could be moved",
    },
    "no parameter": NO_PAPER
    | {
        "bifurcation": "no parameter to vary",
        "regimes": "needs two parameters",
        "sensitivity": "no parameter to vary",
        "levers": "no parameter that could be moved",
        "budget": "no parameter that could be moved",
    },
    "imported cases": NO_PAPER,
}


def assert_sound(page):
    """Plotly itself validates the figures, once the theme's names stand for colours."""
    assert page.complaints == []
    for chart in page.charts.values():
        text = orjson.dumps(chart["figure"]).decode()
        for name, color in palette.THEMES["light"].items():
            text = text.replace(f'color":"{name}"', f'color":"{color}"')
        assert go.Figure(orjson.loads(text)).data
        assert len(chart["description"].partition(". ")[2]) > 20
    assert page.charts or page[{"prose": "body"}]["markup"] or page["view-form"]["children"]


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_every_view_works_on_every_paper(name, reading, view):
    model = load_scenario(name, reading).model
    order = "order=1" if view in ("ensemble", "method") else ""
    change = f"change={model.t_end / 2}:{model.levers[0].name}:-10%25"
    page = Page(name, f"{reading}&view={view}&{QUICK}&{order}&{change}")
    assert_sound(page)
    for chart in page.charts:
        assert len({len(row) for row in csv.reader(page.csv(chart).splitlines())}) == 1


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", TYPED)
def test_each_view_works_on_a_typed_model_unless_it_is_known_not_to_apply(kind, view):
    text = [("model", TYPED[kind])] if TYPED[kind] else []
    page = Page("custom", f"{Query(text)}&view={view}&{QUICK}")
    assert "verdict" in page.answer
    if reason := INAPPLICABLE[kind].get(view):
        assert page.complaints == [page.failure]
        assert reason in page.failure
    else:
        assert_sound(page)


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_views_survive_any_setting_of_the_controls(name, reading):
    model, random = load_scenario(name, reading).model, np.random.default_rng(10)
    views = [
        "series",
        "phase",
        "sweep",
        "bifurcation",
        "play",
        "compare",
        "method",
        "model",
        "sensitivity",
    ]
    pages = [
        Page(
            name,
            f"{reading}&view={view}&{QUICK}&{Query(random_fields(model, random, 0.2).items())}",
        )
        for view in views * 4
    ]
    drawn = [bool(page.charts or page[{"prose": "body"}]["markup"]) for page in pages]
    assert drawn == [not page.failure for page in pages]
    assert not any("Something went wrong" in str(page.complaints) for page in pages)
    assert sum(drawn) > len(pages) / 2


def markup_in(value):
    """Every text that the browser reads as HTML. It shows all other props as plain text."""
    if isinstance(value, list):
        return [text for item in value for text in markup_in(item)]
    if not isinstance(value, dict):
        return []
    own = [value[key] for key in ("markup", "diagram") if key in value]
    return own + markup_in(list(value.values()))


def test_users_text_is_escaped_everywhere():
    attack = "<img src=x onerror=alert(1)>"
    text = f"S -> I; k*S*I # {attack}\nI -> S; I\nk = 1 # {attack}\nS = 2 # {attack}\nI = 1"
    pin = str(Query([("pin.name", attack), ("k", "2")]))
    for view in VIEWS:
        link = Query(
            [
                ("model", text),
                ("view", view),
                ("compare.pin", pin),
                ("brief.title", attack),
                ("brief.notes", attack),
            ]
        )
        data = f"t,{attack}\n1,2\n2,3\n".encode()
        page = Page("custom", f"{link}&{QUICK}&page.mode=present", data)
        for chart in list(page.charts):
            page.send(button_id("table", chart))
        markup = [page.answer, markup_in(page.props)]
        for chart in page.charts.values():
            markup.append(chart["figure"]["layout"])
            markup += [(trace["name"], trace.get("meta")) for trace in chart["figure"]["data"]]
        assert "<img" not in str(markup), view


def test_the_discrepancy_in_education_stands_beside_the_answer():
    for reading in ("", "variant=live-n"):
        answer = Page("education", reading).answer
        assert "1.58 (persists)" in answer
        assert "0.89 (dies out)" in answer


@pytest.mark.parametrize(
    ("name", "swept"), [("saturation", ["α"]), ("fractional", ["order α"]), ("relapse", ["ν", "φ"])]
)
def test_a_page_opens_on_its_papers_own_sweep(name, swept):
    names = {text.split(" = ")[0] for text in Page(name, "view=sweep").names("sweep")}
    assert names == {*swept, "This scenario"}
    assert Page(name).names("sweep")[0].split(" = ")[0] == swept[0]


def test_shares_keep_their_sum_when_one_is_moved():
    assert str(Page("relapse").send({"box": "init.A"}, "0.25").link) == "init.A=0.25&init.S=0.75"


@pytest.mark.parametrize("name", PAPERS)
def test_presets_say_which_values_are_ours(name):
    assert all("ours" in preset.ours or "our " in preset.ours for preset in PAPERS[name].presets)
