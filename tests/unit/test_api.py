import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from components.web.analyses import ANALYSES
from models.base import cache, limits
from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS
from tests.support import READINGS, SIR, random_fields

SMALL = {
    "sensitivity": "samples=30",
    "ensemble": "runs=5&order=1&t_end=20",
    "budget": "budget.total=10&budget.lever=pi:50:20&t_end=20&samples=10",
    "timing": "change=2..6:pi:50%25&t_end=20",
}


def test_models_are_listed(api):
    models = {model["id"]: model for model in api("models")["models"]}
    assert list(models) == list(PAPERS)
    assert [c["name"] for c in models["relapse"]["compartments"]] == ["S", "A", "R"]
    assert (
        models["relapse"]["parameters"][3] | {"name": "kappa", "default": 0.3111}
        == models["relapse"]["parameters"][3]
    )
    assert models["relapse"]["presets"][0]["id"] == "figure-1"


def test_the_contract(api):
    run = api("saturation/trajectory.json?times=40,4")
    assert (run["t"], run["series"]["A"]) == ([40, 4], pytest.approx([30.4752139, 43.6345913]))
    found = api("rehabilitation/equilibria.json")
    (point,) = found["equilibria"]
    assert (found["R0"], point["state"]["S"], point["stable"]) == (
        pytest.approx(0.0009 / 0.585),
        1,
        True,
    )
    assert point["eigenvalues"][2] == pytest.approx([-0.5841, 0])
    runs = api("fractional/sweep.json?vary=order&values=0.4,0.8")["runs"]
    assert [(run["value"], run["series"]["I"][-1]) for run in runs] == [
        (0.4, pytest.approx(3063.97, rel=1e-4)),
        (0.8, pytest.approx(329.132, rel=1e-3)),
    ]
    points = api("relapse/bifurcation.json?vary=kappa&from=0&to=1")["points"]
    assert [(p["kind"], round(p["R0"], 6)) for p in points] == [
        ("fold", 0.901403),
        ("transcritical", 1),
        ("fold", 1.025856),
    ]
    indices = api("education/sensitivity.json?samples=500&spread=0.1&seed=3")
    assert (indices["elasticity"]["N"], indices["prcc"]["N"]["value"]) == (
        pytest.approx(-1),
        pytest.approx(-0.92, abs=0.04),
    )
    chance = api("relapse/ensemble.json?population=1000000&runs=20&seed=1&dt=50")
    assert chance["p05"]["A"][-1] < chance["mean"]["A"][-1] == pytest.approx(0.1964, abs=0.003)
    assert chance["extinct"] == 0
    assert {"claim", "printed", "computed", "verdict", "note"} <= api("relapse/checks.json")[
        "checks"
    ][0].keys()
    assert api("custom/equilibria.json", model=SIR, affected="I")["R0"] == pytest.approx(3)


def test_equilibria_say_which_parameters_they_describe(api):
    before, after = (api(f"relapse/equilibria.json?change=9:kappa:0.2&at.time={t}") for t in (0, 9))
    assert [(r["parameters"]["kappa"], len(r["equilibria"])) for r in (before, after)] == [
        (0.3111, 3),
        (0.2, 1),
    ]


@pytest.mark.parametrize("analysis", sorted(ANALYSES.keys() - {"fit"}))
def test_every_analysis_comes_as_csv_and_by_post(client, analysis):
    query = SMALL.get(analysis, "")
    text = client.get(f"/api/saturation/{analysis}.csv?{query}").data.decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text))
    assert rows
    assert {len(row) for row in rows} == {len(header)}
    posted = client.post(f"/api/saturation/{analysis}.json", data=dict(Query(query).pairs))
    assert posted.json == client.get(f"/api/saturation/{analysis}.json?{query}").json


def test_csv_keeps_every_digit(client, api):
    last = client.get("/api/relapse/trajectory.csv").text.splitlines()[-1].split(",")
    assert float(last[2]) == api("relapse/trajectory.json")["series"]["A"][-1]


@pytest.mark.parametrize(
    ("path", "status", "field", "words"),
    [
        ("relaps/trajectory.json", 404, "model", "Did you mean relapse"),
        ("relapse/nothing.json", 404, "analysis", "trajectory"),
        ("relapse", 404, "request", "no such route"),
        ("relapse/trajectory.json?vary=nu", 400, "vary", "not a field"),
        ("relapse/trajectory.json?view=x", 400, "view", "Allowed"),
        ("relapse/trajectory.json?t_end=5&times=6", 400, "times", "horizon"),
        ("relapse/trajectory.json?t_end=1e12", 400, "t_end", "1e9"),
        ("relapse/trajectory.json?solver=abm5&h=1e-6", 400, "h", "limit is 500,000"),
        ("relapse/trajectory.json?solver=abm5&h=5000", 422, "h", "too coarse"),
        ("relapse/sweep.json?vary=nu&values=0,2", 400, "values", "0 to 1"),
        ("relapse/sweep.json?vary=nu&values=" + "0," * 300, 400, "values", "limit is 200"),
        ("relapse/bifurcation.json?from=0.4&to=0.2", 400, "to", "must rise"),
        ("relapse/sensitivity.json?samples=1e9", 400, "samples", "limit of 20,000"),
        ("relapse/sensitivity.json?spread=10", 400, "spread", "0.99"),
        ("relapse/ensemble.json?runs=2.5", 400, "runs", "whole number"),
        ("fractional/ensemble.json", 422, "order", "not offered below order 1"),
        ("custom/checks.json", 422, None, "no paper"),
        ("custom/equilibria.json?affected=Z", 400, "affected", "not a compartment"),
        ("relapse/fit.json", 400, "data", "Send the table"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_requests_name_the_field_and_the_cause(api, path, status, field, words):
    answer = api(path, status)
    assert (answer["field"], words in answer["error"]) == (field, True)


def test_oversized_and_misshapen_requests(client):
    large = client.post("/api/custom/trajectory.json", data={"model": "x" * limits.REQUEST_BYTES})
    assert (large.status_code, "2.5 MB" in large.json["error"]) == (413, True)
    assert client.post("/api/relapse/trajectory.json", json={"nu": 0}).status_code == 400
    assert client.post("/api/relapse/trajectory.json?nu=0", data={"nu": 1}).json["field"] == "nu"
    assert client.post("/_dash-update-component", json={"output": "x"}).status_code == 400
    assert [client.get(path).status_code for path in ("/relapse", "/nowhere", "/healthz")] == [
        200,
        404,
        200,
    ]


def test_an_unexpected_failure_shows_no_traceback(client, monkeypatch):
    monkeypatch.setattr("components.web.api.describe_model", None)
    response = client.get("/api/models")
    assert (response.status_code, response.json["error"]) == (
        500,
        "Something went wrong on the server. The cause is in its log.",
    )


def test_headers(client):
    page = client.get("/relapse")
    policy = page.headers["Content-Security-Policy"]
    assert "unsafe-eval" not in policy
    assert re.search(r"script-src 'self'( 'sha256-[^']+')+;", policy)
    assert policy.endswith("frame-ancestors 'self'")
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    assert "plotly" not in " ".join(re.findall(r'src="([^"]+)', page.text))


def test_scripts_are_compressed_once_and_cached_for_long(client, monkeypatch):
    scripts = re.findall(
        r'(?:src|href)="(/(?:assets|_dash-comp)[^"]+\.(?:js|css)[^"]*)', client.get("/").text
    )
    first = [client.get(path, headers={"Accept-Encoding": "br"}) for path in scripts]
    assert len(first) > 10
    assert all("max-age=31536000" in response.headers["Cache-Control"] for response in first)
    assert all(r.headers.get("Content-Encoding") == "br" or len(r.data) < 500 for r in first)
    monkeypatch.setattr("flask_compress.flask_compress._compress_data", None)
    assert [client.get(path, headers={"Accept-Encoding": "br"}).data for path in scripts] == [
        r.data for r in first
    ]


def numbers_in(value):
    if isinstance(value, dict):
        return numbers_in(list(value.values()))
    return [n for item in value for n in numbers_in(item)] if isinstance(value, list) else [value]


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_any_setting_of_the_controls_gives_sound_numbers_or_a_clear_error(client, name, reading):
    model, random, answered = load_scenario(name, reading).model, np.random.default_rng(9), 0
    nobody = {f"init.{each}": "0" for each in model.affected}
    cases = [{p.field: "0"} for p in model.parameters] + [
        nobody,
        {p.field: "0" for p in model.parameters},
    ]
    cases += [{f"init.{each}": "0" for each in model.compartment_names}]
    cases += [random_fields(model, random, 0.15) for _ in range(15)]
    amounts = {
        "trajectory": "series",
        "equilibria": "equilibria",
        "bifurcation": "branches",
        "ensemble": "mean",
    }
    for fields in cases:
        for analysis, key in amounts.items():
            query = Query(fields.items()).updated(Query(f"{reading}&{SMALL.get(analysis, '')}"))
            response = client.get(f"/api/{name}/{analysis}.json?{query}")
            if response.status_code != 200:
                assert response.status_code in (400, 422), (analysis, str(query))
                assert len(response.json["error"]) > 20
                continue
            answered += 1
            found = response.json[key]
            values = numbers_in(
                [item["state"] for item in found] if isinstance(found, list) else found
            )
            assert all(value is not None and value >= 0 for value in values), (analysis, str(query))
    assert answered > 3 * len(cases)


def test_results_are_the_same_under_threads_and_from_the_cache(client):
    paths = [
        f"/api/{name}/{analysis}.json?{reading}&mu=0.0{n}"
        for name, reading in READINGS
        for analysis in ("trajectory", "equilibria")
        for n in range(1, 9)
    ]
    cache.clear()
    alone = [client.get(path).data for path in paths]
    assert [client.get(path).data for path in paths] == alone
    cache.clear()
    with ThreadPoolExecutor(8) as pool:
        assert (
            list(pool.map(lambda path: client.application.test_client().get(path).data, paths))
            == alone
        )
