import numpy as np
import orjson
import plotly.graph_objects as go
import pytest

from components.page import page_update
from components.page.page_update import PageRequest
from components.page.tabs import VIEWS
from components.web.responses import to_json
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS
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


def update(name, link, **extra):
    return orjson.loads(to_json(page_update.whole(PageRequest(name, link, **extra))))


def assert_sound(reply):
    """Plotly itself validates the figures, once the theme's names stand for colours."""
    for chart in reply["content"]["charts"]:
        text = orjson.dumps(chart["figure"])
        for name in (b'"ink"', b'"muted"', b'"faint"'):
            text = text.replace(name, b'"black"')
        assert go.Figure(orjson.loads(text)).data
        assert len(chart["summary"]) > 20
    assert (
        reply["content"]["charts"]
        or reply["content"]["html"]["body"]
        or reply["content"]["html"]["lead"]
    )


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_every_view_works_on_every_paper(name, reading, view):
    model = load_scenario(name, reading).model
    order = "order=1" if view in ("ensemble", "method") else ""
    change = f"change={model.t_end / 2}:{model.levers[0].name}:-10%25"
    link = f"{reading}&view={view}&{QUICK}&{order}&{change}"
    reply = update(name, link)
    assert_sound(reply)
    for chart in reply["content"]["charts"]:
        table = page_update.table(PageRequest(name, link), chart["id"])
        assert {len(row) for row in table.rows} == {len(table.columns)}


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", TYPED)
def test_every_view_works_on_a_typed_model_or_says_why_not(kind, view):
    text = [("model", TYPED[kind])] if TYPED[kind] else []
    reply = update("custom", f"{Query(text)}&view={view}&{QUICK}")
    assert "answer" in reply or view in ("sweep", "bifurcation", "regimes", "sensitivity")
    if "error" in reply:
        assert reply["error"]["kind"] == "result"
        assert view == "checks" or (
            kind != "open" and view not in ("series", "compare", "briefing", "model")
        )
    else:
        assert_sound(reply)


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
    replies = [
        update(
            name,
            f"{reading}&view={view}&{QUICK}&{Query(random_fields(model, random, 0.2).items())}",
        )
        for view in views * 4
    ]
    assert all(("content" in reply) != ("error" in reply) for reply in replies)
    assert sum("content" in reply for reply in replies) > len(replies) / 2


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
        reply = update(
            "custom",
            f"{link}&{QUICK}&page.mode=present",
            data=f"t,{attack}\n1,2\n2,3\n".encode(),
            tables=("series", "compare"),
        )
        markup = [
            reply.get("answer", ""),
            reply.get("frame", {}).get("html"),
            reply.get("content", {}).get("html"),
        ]
        for chart in reply.get("content", {}).get("charts", []):
            markup += [
                chart["summary"],
                chart["table"],
                chart["figure"]["layout"],
                [item["html"] for item in chart["legend"]],
            ]
            markup += [trace["name"] for trace in chart["figure"]["data"]]
        assert "<img" not in str(markup), view


def test_the_discrepancy_in_education_stands_beside_the_answer():
    for reading in ("", "variant=live-n"):
        answer = update("education", reading)["answer"]
        assert "1.582 (persists)" in answer
        assert "0.8898 (dies out)" in answer


@pytest.mark.parametrize(
    ("name", "swept"), [("saturation", ["α"]), ("fractional", ["order α"]), ("relapse", ["ν", "φ"])]
)
def test_a_page_opens_on_its_papers_own_sweep(name, swept):
    (chart,) = update(name, "")["content"]["charts"]
    assert list(dict.fromkeys(item["group"].split(" = ")[0] for item in chart["legend"])) == [
        *swept,
        "This scenario",
    ]


def test_shares_keep_their_sum_when_one_is_moved():
    assert update("relapse", "init.A=0.25", balance=True)["adjusted"] == {"init.S": "0.75"}


@pytest.mark.parametrize("name", PAPERS)
def test_presets_say_which_values_are_ours(name):
    assert all("ours" in preset.ours or "our " in preset.ours for preset in PAPERS[name].presets)
