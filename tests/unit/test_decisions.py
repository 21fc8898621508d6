import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.analysis.levers import present_time, what_it_takes, with_lever
from models.analysis.summary import differences, summary
from models.analysis.trajectory import simulate
from models.base.query import Query
from models.catalogue import load_scenario
from models.requests.compare import read_comparison
from tests.page import Page
from tests.support import typed

HOSTILE = '=1+1 <script>alert(1)</script> "&'


def affected_in_the_end(scenario):
    end = 1e9 if scenario.model.id == "relapse" else 1e7
    states = simulate(replace(scenario, t_end=end, solver="auto"), np.array([end])).states
    return float(states[0] @ scenario.model.affected_mask) / sum(scenario.start)


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("saturation", ""),
        ("education", ""),
        ("fractional", "order=1"),
        ("rehabilitation", "rho=0.9"),
        ("relapse", ""),
        ("relapse", "kappa=0.34&change=60000:kappa:0.3"),
    ],
)
def test_each_answer_holds_just_either_side_of_it(name, query):
    scenario = load_scenario(name, query)
    result = what_it_takes(scenario, present_time(scenario))
    high = equilibria(Conditions.of(scenario, result.time)).stable[-1].state
    settled = replace(scenario.frozen_at(result.time), start=tuple(high.tolist()))
    assert any(need.needed for need in result.from_present)
    for base, time, needs in (
        (scenario, result.time, result.from_present),
        (settled, 0.0, result.established),
    ):
        for need in needs:

            def left(value, base=base, time=time, need=need):
                return affected_in_the_end(with_lever(base, time, need.parameter, value))

            if need.needed is None:
                assert min(map(left, need.tried)) > 1e-8
            else:
                margin = 0.003 * need.needed * np.sign(need.needed - need.present)
                assert left(need.needed + margin) < 1e-10 < 1e-8 < left(need.needed - margin)


def test_prevention_alone_cannot_end_it():
    needs = {
        need.parameter: need.needed
        for need in what_it_takes(load_scenario("saturation"), 0.0).from_present
    }
    assert (needs["alpha"], needs["beta"]) == (None, 0.0002012)


def test_established_addiction_needs_more_than_r0_below_one():
    (kappa,) = [
        n
        for n in what_it_takes(load_scenario("relapse"), 0.0).established
        if n.parameter == "kappa"
    ]
    assert kappa.r0 == pytest.approx(0.9014031, abs=3e-4)


def test_totals_have_their_closed_forms():
    result = summary(typed("S -> I; S\nI -> ; I  # overdose\nS = 100", "I", t_end=3))
    assert result["new_cases"] == pytest.approx(100 * (1 - np.exp(-3)))
    assert result["deaths"] == pytest.approx(100 * (1 - 4 * np.exp(-3)))
    assert (result["peak_time"], result["peak"]) == (
        pytest.approx(1, abs=1e-3),
        pytest.approx(100 / np.e),
    )
    assert summary(load_scenario("relapse"))["deaths"] is None


def test_pins_share_the_horizon_and_list_what_differs():
    query = Query(
        [
            ("t_end", "900"),
            ("compare.pin", "pin.name=Base"),
            ("compare.pin", "pin.name=Less&phi=0.004&change=5:gamma:100%25"),
        ]
    )
    base, less = read_comparison(load_scenario("relapse", query), query)
    assert (base.name, less.name, less.scenario.t_end) == ("Base", "Less", 900)
    assert differences(less.scenario, base.scenario) == [
        "relapse through contact φ 0.004 instead of 0.0044",
        "double treatment from time 5",
    ]


@pytest.fixture
def hostile_fields():
    pin = str(Query([("pin.name", HOSTILE)]))
    return {
        "change": "50:pi:50%",
        "compare.pin": pin,
        "brief.title": HOSTILE,
        "brief.notes": HOSTILE,
        "samples": "20",
    }


def test_the_briefing_is_one_inert_file_with_the_computed_findings(client, hostile_fields):
    response = client.post("/api/saturation/briefing.html", data=hostile_fields)
    assert (
        response.headers["Content-Disposition"] == "inline; filename=1-1-script-alert-1-script.html"
    )
    page = response.text
    assert "<script" not in page
    assert page.count("&lt;script&gt;") >= 4
    assert all(
        url.startswith("http://localhost/saturation?")
        for url in re.findall(r'(?:href|src)="([^"]*)', page)
    )
    for words in (
        "not a forecast",
        "<td>36 <",
        "28 people",
        "21% lower",
        "Gautama",
        "How sure is this?",
    ):
        assert words in page


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(client, hostile_fields):
    book = openpyxl.load_workbook(
        io.BytesIO(client.post("/api/saturation/workbook.xlsx", data=hostile_fields).data)
    )
    assert book.sheetnames == ["Summary", "Series", "Parameters", "Citation"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}
    assert [cell.value for cell in book["Summary"][2]][:3] == [
        HOSTILE,
        "R0 after any interventions",
        pytest.approx(24.8404347),
    ]
    assert [cell.value for cell in book["Series"][2]][1:5] == [0, 500, 100, 50]


def test_csv_cells_cannot_become_formulas(client, hostile_fields):
    del hostile_fields["samples"]
    assert (
        client.post("/api/saturation/compare.csv", data=hostile_fields)
        .text.splitlines()[1]
        .startswith("\"'=1+1")
    )


def test_shares_can_be_shown_as_people(client):
    rows = client.get("/api/relapse/compare.csv?show.people=1000").text.splitlines()
    name, value, unit = rows[4].split(",")[1:4]
    assert (name, float(value), unit) == (
        "Level at the horizon",
        pytest.approx(196.413337),
        "people",
    )


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("phi=0&change=12000:gamma:-100%25", "over 1,000 times as many"),
        ("phi=0.004&change=0:phi:0.006&t_end=30000", " times as many"),
    ],
)
def test_a_rise_from_next_to_nothing_is_no_percentage(link, words):
    page = Page("relapse", f"view=compare&{link}")
    shown = str(page.props) + page.charts["compare"]["description"]
    assert words in shown
    assert not re.search(r"\d,\d{3}%", shown)
