"""The typed requests, and all that follows from them: answers, warnings, OpenAPI and the docs."""

import csv
import io
import json
import mimetypes
import re
from urllib.parse import urlsplit

import openpyxl
import pytest
from openapi_spec_validator import validate

from components.views.base import Context
from components.views.registry import VIEWS
from components.web import static
from components.web.analyses import ANALYSES
from models.base import limits, numbers
from models.base.fields import Number
from models.base.query import Query, page_link
from models.catalogue import load_scenario
from models.errors import InputError
from models.requests import registry
from tests import api_reference
from tests.support import ROOT, SIR

SMALL = {"sensitivity": "samples=30", "ensemble": "runs=5&population=1000"}
NEED_NO_FIELD = sorted(ANALYSES.keys() - {"fit", "budget", "timing"})
COARSE = "solver=abm5&h=200"  # on relapse: accepted, with a warning about the error


def rows_in(response):
    return list(csv.reader(io.StringIO(response.data.decode("utf-8-sig"))))


def test_the_reference_in_the_docs_is_current():
    text = api_reference.DOCUMENT.read_text(encoding="utf-8")
    assert text == api_reference.current_text(), "Run python -m tests.api_reference"
    assert [name for name in registry.FIELDS if f"| `{name}` |" not in text] == []


def test_the_openapi_description_is_valid_and_holds_every_route(api, client):
    described = api("openapi.json")
    validate(described)
    plain = {r.rule for r in client.application.url_map.iter_rules() if r.rule.startswith("/api/")}
    plain = {rule.removeprefix("/api") for rule in plain if "<" not in rule}
    assert plain - described["paths"].keys() == {"/", "/models.json", "/openapi.json"}
    assert {f"/{{model}}/{name}.csv" for name in ANALYSES} <= described["paths"].keys()
    count = described["components"]["parameters"]["sweep.count"]["schema"]
    assert count == {"type": "integer", "minimum": 2, "maximum": 200, "default": 5}
    assert len(api("relapse/sweep.json?from=0&times=1")["runs"]) == count["default"]


def test_a_new_field_needs_a_dot():
    with pytest.raises(ValueError, match="needs a dot"):
        Number("weight", "Weight", "It could be a parameter in stored model text")


def test_a_sweep_runs_at_each_order(api, client):
    path = "relapse/sweep.{}?vary=nu&values=0.5,0.8&times=100&"
    runs = api(path.format("json") + "sweep.orders=1,0.8")["runs"]
    assert [(r["order"], r["value"]) for r in runs] == [(1, 0.5), (1, 0.8), (0.8, 0.5), (0.8, 0.8)]
    assert runs[2:] == api(path.format("json") + "order=0.8")["runs"]
    header, *rows = rows_in(client.get(f"/api/{path.format('csv')}sweep.orders=1,0.8"))
    assert header[:3] == ["order", "nu", "t"]
    assert [row[0] for row in rows] == ["1.0", "1.0", "0.8", "0.8"]


def test_a_family_gives_each_members_diagram(api):
    path = "relapse/bifurcation.json?vary=kappa&"
    answer = api(f"{path}branch.family=nu&branch.values=0,0.8")
    alone = [api(f"{path}nu={value}")["points"] for value in (0, 0.8)]
    assert [member["points"] for member in answer["family"]] == alone
    assert alone[0] != alone[1]
    assert (answer["points"], answer["parameters"]["nu"]) == (alone[0], 0)


def test_an_ensemble_runs_from_each_start(api):
    answer = api("relapse/ensemble.json?runs=3&t_end=50&ensemble.starts=0.01,0.3")
    assert [each["mean"]["A"][0] for each in answer["starts"]] == pytest.approx([0.01, 0.3])
    assert answer["mean"] == answer["starts"][0]["mean"]


@pytest.mark.parametrize(
    ("path", "unused"),
    [
        ("trajectory.json?at.time=3&series.scale=log", "at.time, series.scale"),
        ("trajectory.json?view=sweep&vary=nu&times=1", "vary"),
        ("sweep.json?values=0.5&sweep.count=9&times=1", "sweep.count"),
        ("sweep.json?vary=order&values=1&sweep.orders=0.5&times=1", "sweep.orders"),
        ("bifurcation.json?branch.values=1,2", "branch.values"),
        ("equilibria.json?at.time=3&nu=0.5&utm_source=mail", None),
    ],
)
def test_a_field_that_is_accepted_and_not_used_is_named(api, path, unused):
    expected = [f"Not used by {path.partition('.')[0]}: {unused}."] if unused else []
    assert api(f"relapse/{path}")["warnings"] == expected


@pytest.mark.parametrize("analysis", NEED_NO_FIELD)
def test_an_intervention_after_the_horizon_is_the_first_warning(api, analysis):
    query = f"t_end=50&change=60:pi:50%25&brief.title=x&{SMALL.get(analysis, '')}"
    if analysis == "regimes":
        query += "&map.x_from=0.001&map.x_to=0.0011"
    warnings = api(f"saturation/{analysis}.json?{query}")["warnings"]
    assert "after the horizon" in warnings[0]
    assert sum("after the horizon" in text for text in warnings) == 1


@pytest.mark.parametrize("view", ["series", "phase", "sweep", "play", "compare", "briefing"])
def test_a_solvers_warning_reaches_every_view_of_that_run(view):
    query = Query(f"{COARSE}&samples=10&change=1e8:phi:1")
    content = VIEWS[view].content(Context(load_scenario("relapse", query), query))
    late, *others = content.warnings
    assert "after the horizon" in late
    assert any("With the step h = 200" in text for text in others)


def test_a_solvers_warning_reaches_the_api_and_the_exports(api, client):
    said = "With the step h = 200"
    for analysis in ("trajectory", "sweep", "compare"):
        assert said in " ".join(api(f"relapse/{analysis}.json?{COARSE}")["warnings"])
        response = client.get(f"/api/relapse/{analysis}.csv?{COARSE}")
        header, first, second, *_ = rows_in(response)
        assert (header[-1], said in first[-1], second[-1]) == ("warnings", True, "")
        assert said in json.loads(response.headers["X-Warnings"])[0]
    assert said in client.get(f"/api/relapse/briefing.html?{COARSE}&samples=10").text
    book = client.get(f"/api/relapse/workbook.xlsx?{COARSE}").data
    assert said in openpyxl.load_workbook(io.BytesIO(book)).active["A2"].value


def test_notes_on_the_model_text_reach_answers_and_documents(api, client):
    fields = {"model": f"{SIR}\nforgotten = 3"}
    (note,) = load_scenario("custom", Query(fields.items())).model.notes
    for analysis in ("trajectory", "equilibria", "equations", "compare"):
        assert note in api(f"custom/{analysis}.json", **fields)["warnings"]
    assert (
        "forgotten" in client.post("/api/custom/trajectory.csv", data=fields).headers["X-Warnings"]
    )
    book = client.post("/api/custom/workbook.xlsx", data=fields).data
    assert openpyxl.load_workbook(io.BytesIO(book)).active["A2"].value == note


@pytest.mark.parametrize("name", [*sorted(registry.KNOWN - {"data"}), "beta", "init.S"])
def test_every_field_is_bounded_in_length(name):
    field = registry.FIELDS.get(name)
    longest = field.most_characters if field else limits.FIELD_LENGTH
    query = Query([(name, "1" * longest + "x")])
    with pytest.raises(InputError, match="characters; the limit") as raised:
        registry.check_fields(query, {name})
    assert raised.value.field == name


def test_long_lists_and_numbers_are_refused_without_backtracking():
    """Patterns that backtrack would take hours over these."""
    assert not numbers._PLAIN.fullmatch("1" * 1_000_000 + "x")
    assert numbers.parse_numbers(f"1{' ' * 1_000_000}2", "times", 9) == (1, 2)
    with pytest.raises(InputError, match="characters for one number"):
        numbers.parse_numbers("1" * 20_000 + "x", "times", 9)


def test_the_real_size_of_a_sweep_is_counted_first(api, monkeypatch):
    monkeypatch.setattr("models.requests.sweep.sweep", None)  # nothing may be solved
    periods = "&".join(f"change={n}000..{n}500:phi:-1%25" for n in range(1, 21))
    refusal = api(f"relapse/sweep.csv?from=0&to=1&sweep.count=200&{periods}", 400)
    assert (refusal["field"], "limit is 2,000,000" in refusal["error"]) == ("values", True)
    chain = "\n".join(f"X{n} -> X{n + 1}; k*X{n}" for n in range(49)) + "\nk = 1; X0 = 1"
    fields = {"model": chain, "vary": "k", "sweep.count": 200}
    assert api("custom/sweep.json", 400, **fields)["field"] == "values"


@pytest.mark.parametrize(
    "fields",
    [{"brief.notes": "α" * 2_000}, {"model": f"{SIR}\n# {'long ' * 8_000}"}],
    ids=["notes", "model"],
)
def test_a_long_link_in_a_document_keeps_its_fields_from_the_server(client, fields):
    page = client.post("/api/custom/briefing.html", data=fields | {"samples": 10}).text
    book = client.post("/api/custom/workbook.xlsx", data=fields).data
    cells = openpyxl.load_workbook(io.BytesIO(book))["Citation"].values
    in_book = "".join(text for item, text in cells if item.startswith("Link"))
    in_page = re.search(r'href="([^"]*)', page)[1].replace("&amp;", "&")
    for link in map(urlsplit, (in_page, in_book)):
        assert (link.path, link.query) == ("/custom", "")
        assert fields.items() <= set(Query(link.fragment).pairs)


def test_a_short_link_keeps_its_query():
    assert page_link("http://host/x", Query("a=1")) == "http://host/x?a=1"
    assert page_link("http://host/x", Query()) == "http://host/x"


def test_scripts_keep_their_media_type_whatever_the_system_says(client):
    script = next((ROOT / "assets").glob("*.js")).name
    mimetypes.add_type("text/plain", ".js")
    static.fix_media_types()
    assert client.get(f"/assets/{script}").mimetype == "text/javascript"


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Überdosis in Köln", "cp1252"),
        ("Лечение зависимости в областных больницах", "cp1251"),
        ("Θεραπεία", "utf-8-sig"),
        ("Θεραπεία", "utf-16"),
        ("Θεραπεία", "utf-16-le"),
    ],
)
def test_a_scenario_file_saved_again_in_another_encoding(api, client, title, encoding):
    saved = client.post("/api/relapse/scenario.json", data={"brief.title": title}).text
    opened = api("open.json", data=(io.BytesIO(saved.encode(encoding)), "scenario.json"))
    assert Query(opened["query"]).text("brief.title") == title
    assert ["is a guess" in text for text in opened["warnings"]] == [True] * ("cp" in encoding)


@pytest.mark.parametrize("path", ["compare.csv?phi=0.004", "trajectory.csv?change=1e8:phi:1"])
def test_a_csv_of_plain_words_and_numbers_needs_no_byte_order_mark(client, path):
    assert client.get(f"/api/relapse/{path}").data.isascii()
